// Tells the kinds of file apart, and finds the task table in those that have one.
#pragma once

#include <optional>

#include "model/plan/remarks.hpp"
#include "support/sheets/sheet.hpp"

namespace laxity::plan {

// The tables with headers like a task table's. Nothing for a file that can only be a YAML plan.
std::optional<std::vector<sheets::Sheet>> find_tables(std::string_view bytes, const std::string& file_name);
// Whether it has a period and an execution time, even if their headers are misspelt.
bool is_meant_as_task_table(const sheets::Sheet& sheet);
// `wanted` is the name of a sheet, a heading, or a header's line. Without it, there must be only one to
// choose.
sheets::Sheet choose_table(std::vector<sheets::Sheet> tables, const std::string& file_name,
                           const std::optional<std::string>& wanted, const Remarks& remarks);

// Whether the name's extension, in lower case, is in the list.
bool ends_in(const std::string& file_name, std::string_view extensions);
inline constexpr std::string_view yaml_extensions = ".yaml .yml .json";
inline constexpr std::string_view csv_extensions = ".csv .tsv";
inline constexpr std::string_view markdown_extensions = ".md .markdown";
inline constexpr std::string_view workbook_extensions = ".xlsx .xlsm .xls .xlsb .ods";

bool is_yaml_plan(std::string_view bytes);

}  // namespace laxity::plan
