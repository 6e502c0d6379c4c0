// Users' text stays text. Each function also replaces bytes that are not UTF-8.
#pragma once

#include <string>
#include <string_view>

namespace laxity::report {

// Spells out control characters and those that reorder or break a line, as \x1b or \u202e.
std::string printable(std::string_view text);
// For the content and the quoted attributes of HTML and XML. Line feeds stay.
std::string escape_markup(std::string_view text);
// For one line or table cell.
std::string escape_markdown(std::string_view text);
// A whole cell, quoted if need be, and led by ' if a spreadsheet would take it for a formula.
std::string csv_cell(std::string_view text);
// A relative link to this path.
std::string escape_link(std::string_view path);
// Appends a JSON string with its quotes.
void append_json_string(std::string& out, std::string_view text);

}  // namespace laxity::report
