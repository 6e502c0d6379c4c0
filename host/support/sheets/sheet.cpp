#include "support/sheets/sheet.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/text/code_page.hpp"
#include "support/text/csv.hpp"
#include "support/text/words.hpp"

namespace laxity::sheets {
namespace {

text::CsvReader open_csv(std::string_view bytes, const std::string& file_name, const RateHeader& rate,
                         std::string_view wanted) {
  const auto open = [&](Fit least) {
    return text::CsvReader(
        text::LineReader(bytes, file_name), [&](const auto& row) { return rate(row) >= least; }, wanted);
  };
  try {
    return open(Fit::whole);
  } catch (const InputError&) {
    return open(Fit::partial);
  }
}

}  // namespace

Row Row::of(int line, std::vector<std::string> texts) {
  Row row{line};
  for (std::size_t at = 0; at < texts.size(); ++at) {
    if (!texts[at].empty()) row.cells.push_back({at, std::move(texts[at])});
  }
  return row;
}

const Cell* Row::find(std::size_t column) const {
  const auto found = std::ranges::lower_bound(cells, column, {}, &Cell::column);
  return found != cells.end() && found->column == column ? &*found : nullptr;
}

std::string_view Row::text(std::size_t column) const {
  const Cell* const cell = find(column);
  return cell && cell->has_value() ? std::string_view(cell->text) : std::string_view();
}

std::vector<std::string> Row::texts() const {
  std::vector<std::string> all;
  for (const Cell& cell : cells) {
    if (!cell.has_value() || cell.column >= text::CsvReader::max_columns) continue;
    all.resize(cell.column);
    all.push_back(cell.text);
  }
  return all;
}

Place Sheet::place(const Row& row) const {
  if (!in_workbook) return {file, row.line};
  return {fmt::format("{}: sheet {}, row {}", file, text::quote(name), row.line)};
}

Place Sheet::place(const Row& row, std::size_t column) const {
  if (!in_workbook) return place(row);
  std::string letters;
  for (++column; column > 0; column = (column - 1) / 26)
    letters.insert(0, 1, static_cast<char>('A' + (column - 1) % 26));
  return {fmt::format("{}: sheet {}, cell {}{}", file, text::quote(name), letters, row.line)};
}

bool has_csv_header(std::string_view bytes, const RateHeader& rate) {
  try {
    open_csv(bytes, "", rate, "");
    return true;
  } catch (const InputError&) {
    return false;
  }
}

Sheet read_csv(std::string_view bytes, const std::string& file_name, const RateHeader& rate,
               std::string_view wanted) {
  text::refuse_other_code_pages(bytes, file_name);
  text::CsvReader csv = open_csv(bytes, file_name, rate, wanted);
  Sheet sheet{.file = file_name, .header = Row::of(csv.place().line, csv.header()), .captions = csv.titles()};
  if (csv.suggests_mark()) sheet.suggested_mark = csv.decimal_mark();
  while (const text::CsvReader::Row* row = csv.next()) {
    if (csv.place().line > max_rows)
      throw InputError(csv.place(), fmt::format("the table is longer than the limit of {} lines", max_rows));
    sheet.rows.push_back(Row::of(csv.place().line, *row));
  }
  return sheet;
}

}  // namespace laxity::sheets
