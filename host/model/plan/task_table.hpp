// A spreadsheet's task table, as the plan that lists the same tasks.
#pragma once

#include <string>
#include <string_view>

#include "support/text/yaml.hpp"

namespace laxity::plan {

bool has_table_header(std::string_view bytes);
text::YamlValue parse_task_table(std::string_view bytes, const std::string& file_name);

}  // namespace laxity::plan
