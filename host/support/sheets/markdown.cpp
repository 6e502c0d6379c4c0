// A renderer drops the cells beyond a header, and shows the rows after a stray blank line as prose. Here both
// are kept, since a table must not lose a row or a cell unnoticed.
#include "support/sheets/markdown.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "support/sheets/markdown_cell.hpp"
#include "support/text/code_page.hpp"
#include "support/text/csv.hpp"
#include "support/text/words.hpp"

namespace laxity::sheets {
namespace {

constexpr std::size_t max_tables = 256;
constexpr std::size_t max_header_cells = 100'000;  // of all tables, whether they fit or not

// Blanks out code fences and comments, and drops the marks of block quotes.
class VisibleLines {
 public:
  std::string next(std::string_view line) {
    line = text::trim(line);
    while (!in_comment_ && line.starts_with('>')) line = text::trim(line.substr(1));
    if (!fence_.empty()) {
      if (line.starts_with(fence_) && line.find_first_not_of(fence_[0]) == std::string_view::npos)
        fence_.clear();
      return {};
    }
    if (!in_comment_ && (line.starts_with("```") || line.starts_with("~~~"))) {
      const std::string_view marks = line.substr(0, line.find_first_not_of(line[0]));
      if (line.find('`', marks.size()) == std::string_view::npos) fence_ = marks;
      if (!fence_.empty()) return {};
    }
    return std::string(text::trim(without_comments(line)));
  }

 private:
  // Only a comment that starts a line can go on to the next.
  std::string without_comments(std::string_view line) {
    std::string shown;
    while (true) {
      const std::size_t start = in_comment_ ? 0 : line.find("<!--");
      if (start == std::string_view::npos) return shown += line;
      const std::size_t end = line.find("-->", start);
      in_comment_ = end == std::string_view::npos && start == 0 && shown.empty();
      if (end == std::string_view::npos) return in_comment_ ? shown : shown += line;
      shown += line.substr(0, start);
      line.remove_prefix(end + 3);
    }
  }

  std::string fence_;
  bool in_comment_ = false;
};

bool is_delimiter_row(std::string_view line) {
  return line.find('|') != std::string_view::npos && line.find('-') != std::string_view::npos &&
         line.find_first_not_of("|-: \t") == std::string_view::npos;
}

// Stops one cell past the limit.
std::vector<std::string> cells_of(std::string_view line) {
  if (line.starts_with('|')) line.remove_prefix(1);
  std::vector<std::string> cells;
  std::string cell;
  for (std::size_t at = 0; at < line.size() && cells.size() <= text::CsvReader::max_columns; ++at) {
    const bool parts = line[at] == '|';
    if (line.substr(at).starts_with("\\|")) ++at;
    if (!parts) cell += line[at];
    if (parts || at + 1 == line.size()) cells.push_back(rendered_text(text::trim(std::exchange(cell, {}))));
  }
  return cells;
}

class MarkdownReader {
 public:
  MarkdownReader(const std::string& file_name, const RateHeader& rate) : file_(file_name), rate_(rate) {}

  void take(const std::string& line, const std::string& next, int number) {
    const bool has_pipe = line.find('|') != std::string::npos;
    const bool follows_row = std::exchange(after_row_, false);
    if (line.empty()) return;
    if (is_delimiter_row(line)) {
      after_row_ = true;
    } else if (has_pipe && is_delimiter_row(next) && !is_more_of_table(line)) {
      start_table(line, number);
    } else if (has_pipe && open_ && (follows_row || line.starts_with('|') || is_more_of_table(line))) {
      add_row(line, number);
    } else if (line.starts_with('#')) {
      start_section(
          text::trim(std::string_view(line).substr(std::min(line.find_first_not_of('#'), line.size()))));
    } else if (!has_pipe && prose_.size() < text::CsvReader::max_title_lines) {
      prose_.push_back(rendered_text(std::string_view(line).substr(0, longest_prose)));
    }
  }

  std::vector<Sheet> finish() {
    start_section("");
    return std::move(tables_);
  }

 private:
  static constexpr std::size_t longest_prose = 1000;

  // As wide as the open table, and with a number in it, so no header.
  bool is_more_of_table(const std::string& line) const {
    if (!open_) return false;
    const std::vector<std::string> cells = cells_of(line);
    return cells.size() == width_ && std::ranges::any_of(cells, text::starts_with_number);
  }

  void start_section(std::string_view heading) {
    for (; first_of_section_ < tables_.size(); ++first_of_section_)
      tables_[first_of_section_].captions = prose_;
    prose_.clear();
    heading_ = rendered_text(heading.substr(0, longest_prose));
    open_ = false;
  }

  void start_table(const std::string& line, int number) {
    std::vector<std::string> header = cells_of(line);
    if ((header_cells_ += header.size()) > max_header_cells)
      throw InputError({file_, number},
                       fmt::format("the tables have more headers than the limit of {}", max_header_cells));
    open_ = rate_(header) != Fit::none;
    if (!open_) return;
    if (tables_.size() == max_tables)
      throw InputError({file_, number}, fmt::format("too many tables: the limit is {}", max_tables));
    width_ = header.size();
    tables_.push_back({.file = file_, .name = heading_, .header = checked_row(std::move(header), number)});
  }

  void add_row(const std::string& line, int number) {
    if (++rows_ > max_rows)
      throw InputError({file_, number},
                       fmt::format("the tables are longer than the limit of {} rows", max_rows));
    if (Row row = checked_row(cells_of(line), number); !row.cells.empty())
      tables_.back().rows.push_back(std::move(row));
    after_row_ = true;
  }

  Row checked_row(std::vector<std::string> cells, int number) const {
    if (cells.size() <= text::CsvReader::max_columns) return Row::of(number, std::move(cells));
    throw InputError({file_, number}, fmt::format("the row has more cells than the limit of {}",
                                                  text::CsvReader::max_columns));
  }

  const std::string& file_;
  const RateHeader& rate_;
  std::vector<Sheet> tables_;
  std::string heading_;
  std::vector<std::string> prose_;
  std::size_t first_of_section_ = 0;
  bool open_ = false;  // the last table takes further rows
  bool after_row_ = false;
  std::size_t width_ = 0;
  std::size_t header_cells_ = 0;
  int rows_ = 0;
};

}  // namespace

std::vector<Sheet> read_markdown(std::string_view bytes, const std::string& file_name,
                                 const RateHeader& rate) {
  text::refuse_other_code_pages(bytes, file_name);
  text::LineReader lines(bytes, file_name);
  VisibleLines visible;
  MarkdownReader reader(file_name, rate);
  std::string line;
  int number = 0;
  while (const auto written = lines.next()) {
    std::string next = visible.next(*written);
    reader.take(line, next, number++);
    line = std::move(next);
  }
  reader.take(line, "", number);
  return reader.finish();
}

}  // namespace laxity::sheets
