#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace laxity::plan {

// "a SimSo file" and the like, for another tool's description of a task set.
std::optional<std::string_view> foreign_format(std::string_view bytes);
// Throws InputError for such a file, and for any other XML.
void refuse_foreign_format(std::string_view bytes, const std::string& file_name);

}  // namespace laxity::plan
