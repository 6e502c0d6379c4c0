// Unmarked text that is not UTF-8 is read as Windows-1252, which would garble the names of any other code
// page.
#pragma once

#include <string>
#include <string_view>

namespace laxity::text {

// Throws InputError at the first word that no Western language would spell. A guess: short words can slip by.
void refuse_other_code_pages(std::string_view bytes, const std::string& file_name);

}  // namespace laxity::text
