#include "outputs/report/table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "outputs/report/escape.hpp"

namespace laxity::report {
namespace {

// fmt pads by the columns that a terminal gives each character, so its padding tells the width.
std::size_t display_width(const std::string& text) {
  const std::size_t padding = fmt::format("{:<{}}", text, text.size()).size() - text.size();
  return text.size() - padding;
}

std::string markdown_row(const Table::Row& row) {
  std::string line = "|";
  for (const std::string& cell : row) line += ' ' + (cell == "-" ? cell : escape_markdown(cell)) + " |";
  return line + '\n';
}

}  // namespace

std::string Table::to_terminal() const {
  std::vector<Row> lines{header};
  lines.insert(lines.end(), rows.begin(), rows.end());
  std::vector<std::size_t> widths(header.size());
  for (Row& line : lines) {
    for (std::size_t column = 0; column < line.size(); ++column) {
      line[column] = printable(line[column]);
      widths[column] = std::max(widths[column], display_width(line[column]));
    }
  }
  std::string out;
  for (const Row& line : lines) {
    for (std::size_t column = 0; column < line.size(); ++column) {
      const std::string padding(widths[column] - display_width(line[column]), ' ');
      out += (alignment[column] == 'r' ? padding + line[column] : line[column] + padding) + "  ";
    }
    out.erase(out.find_last_not_of(' ') + 1);
    out += '\n';
  }
  return out;
}

std::string Table::to_markdown() const {
  std::string out = markdown_row(header) + '|';
  for (std::size_t column = 0; column < header.size(); ++column) {
    out += alignment[column] == 'r' ? "--:|" : "---|";
  }
  out += '\n';
  for (const Row& row : rows) out += markdown_row(row);
  return out;
}

}  // namespace laxity::report
