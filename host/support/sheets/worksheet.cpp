#include "support/sheets/worksheet.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "support/text/csv.hpp"
#include "support/text/number.hpp"
#include "support/text/unicode.hpp"
#include "support/text/words.hpp"

namespace laxity::sheets {
namespace {

// XFD1048576 is a sheet's last cell.
constexpr std::size_t sheet_columns = 16'384;
constexpr std::size_t sheet_rows = 1'048'576;

// A character that XML cannot hold is written as _x000D_.
std::string unescaped(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    const bool escape = text.size() >= 7 && text.starts_with("_x") && text[6] == '_';
    const std::uint32_t point =
        escape ? text::read_all_as<std::uint32_t>(text.substr(2, 4), 16).value_or(0) : 0;
    if (text::is_character(point)) {
      text::append_utf8(plain, point);
    } else {
      plain += text.front();
    }
    text.remove_prefix(text::is_character(point) ? 7 : 1);
  }
  return plain;
}

struct Address {
  std::size_t column = 0;
  int line = 0;
};

class WorksheetReader {
 public:
  WorksheetReader(Book& book, const RateHeader& rate, Sheet& sheet)
      : book_(book), rate_(rate), sheet_(sheet) {}

  bool read(std::string_view xml) {
    read_xml(xml, place(),
             {[&](const XmlElement& element) { opened(element); },
              [&](std::string_view name, const std::string& text) { return closed(name, text); }});
    spread_merged_cells();
    const auto header = find_header();
    if (header == rows_.end()) return false;
    for (auto title = rows_.begin(); title != header; ++title) {
      for (const Cell& cell : title->cells) sheet_.captions.push_back(cell.text);
    }
    if (header->cells.size() > text::CsvReader::max_columns)
      fail(fmt::format("the header has more columns than the limit of {}", text::CsvReader::max_columns));
    sheet_.header = std::move(*header);
    sheet_.rows.assign(std::make_move_iterator(header + 1), std::make_move_iterator(rows_.end()));
    return true;
  }

 private:
  struct OpenCell {
    std::size_t column = 0;
    std::string type;
    std::size_t style = 0;
    bool formula = false;
    std::optional<std::string> value;
  };

  Place place() const { return {fmt::format("{}: sheet {}", sheet_.file, text::quote(sheet_.name))}; }
  [[noreturn]] void fail(const std::string& cause) const { throw InputError(place(), cause); }

  std::vector<Row>::iterator find_header() {
    auto best = rows_.end();
    for (std::size_t at = 0; at < rows_.size() && at <= text::CsvReader::max_title_lines; ++at) {
      const auto row = rows_.begin() + static_cast<std::ptrdiff_t>(at);
      const Fit fit = rate_(row->texts());
      if (fit == Fit::whole) return row;
      if (fit == Fit::partial && best == rows_.end()) best = row;
    }
    return best;
  }

  int line_of(std::string_view digits) const {
    const std::size_t line = read_index(digits).value_or(0);
    if (line == 0 || line > sheet_rows)
      fail(fmt::format("is damaged: there is no row {}", text::quote(digits)));
    return static_cast<int>(line);
  }

  Address address_of(std::string_view reference) const {
    std::size_t column = 0;
    std::string_view rest = reference;
    for (; !rest.empty() && rest[0] >= 'A' && rest[0] <= 'Z' && column <= sheet_columns;
         rest.remove_prefix(1))
      column = column * 26 + static_cast<std::size_t>(rest[0] - 'A' + 1);
    if (column == 0 || column > sheet_columns)
      fail(fmt::format("is damaged: there is no cell {}", text::quote(reference)));
    return {column - 1, line_of(rest)};
  }

  // Rows and cells that do not say where they are follow the one before.
  void opened(const XmlElement& element) {
    const std::string_view name = element.name();
    if (name == "row" && element.parent() == "sheetData") {
      const std::string_view number = element.attribute("r");
      const int line = line_of(number.empty() ? std::to_string(row_.line + 1) : std::string(number));
      if (line <= row_.line) fail(fmt::format("is damaged: row {} is out of order", line));
      row_ = {.line = line, .hidden = element.flag("hidden")};
      next_column_ = 0;
    } else if (name == "c" && element.parent() == "row") {
      const std::string_view reference = element.attribute("r");
      const Address at = reference.empty() ? Address{next_column_, row_.line} : address_of(reference);
      if (at.column < next_column_ || at.column >= sheet_columns || at.line != row_.line)
        fail(fmt::format("is damaged: a cell of row {} is out of place", row_.line));
      cell_ = {at.column, std::string(element.attribute("t")),
               read_index(element.attribute("s")).value_or(0)};
      next_column_ = at.column + 1;
    } else if (name == "mergeCell") {
      const std::string_view range = element.attribute("ref");
      const std::size_t colon = range.find(':');
      spend(0);
      merged_.emplace_back(address_of(range.substr(0, colon)), address_of(range.substr(colon + 1)));
    } else if (cell_) {
      string_.opened(element);
    }
  }

  bool closed(std::string_view name, const std::string& text) {
    if (name == "row") return close_row();
    if (!cell_) return true;
    string_.closed(name, text);
    if (name == "f") cell_->formula = true;
    if (name == "v") cell_->value = unescaped(text::trim(text));
    if (name == "is") cell_->value = string_.take();
    if (name != "c") return true;
    Cell cell = value_of(*cell_);
    cell.column = std::exchange(cell_, std::nullopt)->column;
    if (cell.text.empty()) return true;
    spend(cell.text.size());
    row_.cells.push_back(std::move(cell));
    return true;
  }

  // A long sheet of something else, such as a log, is not read to its end.
  bool close_row() {
    if (row_.cells.empty()) return true;
    rows_.push_back({row_.line, std::exchange(row_.cells, {}), row_.hidden});
    if (std::ssize(rows_) > max_rows) fail(fmt::format("is longer than the limit of {} rows", max_rows));
    return rows_.size() != text::CsvReader::max_title_lines + 2 || find_header() != rows_.end();
  }

  Cell value_of(const OpenCell& cell) const {
    const auto fault = [](std::string cause) {
      return Cell{.text = std::move(cause), .kind = Cell::Kind::fault};
    };
    const std::string value = cell.value.value_or("");
    // Libraries that calculate nothing write no value, or 0.
    const bool missing = cell.type == "str" ? !cell.value : value.empty();
    if (cell.formula && (missing || (book_.uncalculated && value == "0")))
      return fault(
          "holds a formula that was never calculated; open the workbook in a spreadsheet and save it");
    if (value.empty() || cell.type == "str" || cell.type == "inlineStr") return {.text = value};
    if (cell.type == "e") return fault(fmt::format("holds the error {}", text::quote(value)));
    if (cell.type == "b") return {.text = value == "0" ? "false" : "true"};
    if (cell.type == "d") return NumberFormat("d").show(0);
    if (cell.type == "s") {
      const std::size_t index = read_index(value).value_or(SIZE_MAX);
      if (index >= book_.strings.size()) return fault("is damaged: its text is not in the workbook");
      return {.text = book_.strings[index]};
    }
    const auto number = text::read_all_as<double>(value);
    if (!number || !std::isfinite(*number))
      return fault(fmt::format("is damaged: {} is not a number", text::quote(value)));
    return (cell.style < book_.formats.size() ? book_.formats[cell.style] : NumberFormat()).show(*number);
  }

  // A merged cell's value holds for each of its rows, in its first column.
  void spread_merged_cells() {
    std::vector<std::pair<Row*, Cell>> added;
    for (const auto& [first, last] : merged_) {
      const auto top = std::ranges::lower_bound(rows_, first.line, {}, &Row::line);
      const Cell* const value =
          top != rows_.end() && top->line == first.line ? top->find(first.column) : nullptr;
      if (!value || last.column < first.column) continue;
      for (auto row = top; row != rows_.end() && row->line <= last.line; ++row) {
        for (std::size_t column = first.column; column <= last.column; ++column) {
          added.emplace_back(&*row, column == first.column ? *value : Cell{column, "", Cell::Kind::covered});
          spend(added.back().second.text.size());
        }
      }
    }
    if (added.empty()) return;
    for (auto& [row, cell] : added) row->cells.push_back(std::move(cell));
    for (Row& row : rows_) {
      std::ranges::reverse(row.cells);  // so that what a merge hides is the duplicate that goes
      std::ranges::stable_sort(row.cells, {}, &Cell::column);
      const auto same_column = [](const Cell& one, const Cell& other) { return one.column == other.column; };
      row.cells.erase(std::unique(row.cells.begin(), row.cells.end(), same_column), row.cells.end());
    }
  }

  void spend(std::size_t text_bytes) {
    if (++book_.cells > max_workbook_cells)
      fail(fmt::format("the workbook has more cells than the limit of {}", max_workbook_cells));
    if ((book_.text_bytes += text_bytes) > max_workbook_text_bytes)
      fail(fmt::format("the workbook has more text than the limit of {} bytes", max_workbook_text_bytes));
  }

  Book& book_;
  const RateHeader& rate_;
  Sheet& sheet_;
  std::vector<Row> rows_;
  std::vector<std::pair<Address, Address>> merged_;
  Row row_;
  std::size_t next_column_ = 0;
  std::optional<OpenCell> cell_;
  StringReader string_;
};

}  // namespace

void StringReader::opened(const XmlElement& element) {
  if (element.name() == "vertAlign") raised_ = element.attribute("val") == "superscript";
  if (element.name() == "rPh") phonetic_ = true;
}

void StringReader::closed(std::string_view name, std::string_view text) {
  if (name == "t" && !phonetic_) text_.append(unescaped(text), raised_);
  if (name == "r") raised_ = false;
  if (name == "rPh") phonetic_ = false;
}

std::optional<std::size_t> read_index(std::string_view digits) {
  return text::read_all_as<std::size_t>(digits);
}

bool read_worksheet(std::string_view xml, Book& book, const RateHeader& rate, Sheet& sheet) {
  return WorksheetReader(book, rate, sheet).read(xml);
}

}  // namespace laxity::sheets
