// A table of plain text, drawn for a terminal or as Markdown.
#pragma once

#include <string>
#include <vector>

namespace laxity::report {

struct Table {
  using Row = std::vector<std::string>;
  Row header;
  std::string alignment;  // 'l' or 'r' for each column
  std::vector<Row> rows;

  std::string to_terminal() const;
  std::string to_markdown() const;
};

}  // namespace laxity::report
