#include "evidence/capture/csv_rows.hpp"

#include <fmt/core.h>

#include <utility>

#include "support/text/words.hpp"

namespace laxity::capture {
namespace {

text::LineReader lines_below_header(const OpenText& open, const text::CsvReader& csv) {
  text::LineReader lines = open();
  while (lines.place().line < csv.place().line && lines.next()) {
  }
  return lines;
}

// Without the empty ones at the end.
void split_at_commas(std::string_view line, std::vector<std::string_view>& pieces) {
  pieces.clear();
  for (std::size_t start = 0; start < line.size() && pieces.size() <= text::CsvReader::max_cells;) {
    const std::size_t end = std::min(line.find(',', start), line.size());
    pieces.push_back(line.substr(start, end - start));
    start = end + 1;
  }
  while (!pieces.empty() && text::trim(pieces.back()).empty()) pieces.pop_back();
}

bool is_split_number(std::string_view whole, std::string_view fraction) {
  const std::string_view digits = strip(whole, " +-");
  return !digits.empty() && strip(digits, "0123456789").empty() &&
         fraction.find_first_of("0123456789") == 0 && fraction.find('.') == fraction.npos;
}

}  // namespace

// A cell too many could also be a pin without a label. So some fraction must be more than a 0 or a 1.
BareCommas find_bare_commas(const OpenText& open, const CsvLayout& layout) {
  constexpr int lines_looked_at = 256;
  if (!layout.time_position || layout.header_is_data) return BareCommas::none;
  const text::CsvReader csv = find_csv_header(open());
  if (!csv.suggests_mark() || csv.decimal_mark() != text::DecimalMark::point) return BareCommas::none;
  const std::size_t width = csv.header().size();
  text::LineReader lines = lines_below_header(open, csv);
  BareCommas found = BareCommas::none;
  std::vector<std::string_view> pieces;
  for (int count = 0; count < lines_looked_at && found == BareCommas::none; ++count) {
    const auto line = lines.next();
    if (!line || line->find('"') != line->npos) break;
    split_at_commas(*line, pieces);
    if (is_comment(*line) || (pieces.size() != width + 1 && pieces.size() != 2 * width)) continue;
    const bool all = pieces.size() == 2 * width;
    const std::size_t time = *layout.time_position * (all ? 2 : 1);
    if (!is_split_number(pieces[time], pieces[time + 1])) break;
    if (pieces[time + 1] != "0" && pieces[time + 1] != "1")
      found = all ? BareCommas::in_all : BareCommas::in_time;
  }
  return found;
}

CsvRows::CsvRows(const OpenText& open, const CsvLayout& layout, BareCommas commas)
    : layout_(layout),
      commas_(commas),
      csv_(find_csv_header(open())),
      header_is_due_(layout.header_is_data),
      units_are_due_(layout.units_follow_header) {
  if (commas != BareCommas::none) bare_lines_ = lines_below_header(open, csv_);
}

const CsvRow* CsvRows::next() {
  for (;;) {
    const CsvRow* const row = std::exchange(header_is_due_, false) ? &csv_.header()
                              : bare_lines_                        ? next_joined()
                                                                   : csv_.next();
    if (!row || (!std::exchange(units_are_due_, false) && !holds_no_data(*row))) return row;
  }
}

const CsvRow* CsvRows::next_joined() {
  do {
    const auto line = bare_lines_->next();
    if (!line) return nullptr;
    split_at_commas(is_comment(*line) ? "" : *line, pieces_);
  } while (pieces_.empty());
  joined_.resize(width());
  if (units_are_due_) return &joined_;
  // A whole time may come without a comma.
  const bool all = commas_ == BareCommas::in_all;
  const std::size_t spare = all ? width() : pieces_.size() > width() ? 1 : 0;
  if (pieces_.size() != width() + spare) {
    throw InputError(
        place(), fmt::format("the row has {} cells for {} columns, so it is unclear which of its commas mark "
                             "decimals; save the file with decimal points or with semicolons",
                             pieces_.size(), width()));
  }
  for (std::size_t position = 0, piece = 0; position < width(); ++position) {
    std::string& cell = joined_[position] = text::trim(pieces_[piece++]);
    if (!all && (spare == 0 || position != layout_.time_position)) continue;
    if (!is_split_number(cell, pieces_[piece]))
      throw InputError(place(), fmt::format("{} and {} are not the parts of one number with a decimal comma",
                                            text::quote(cell), text::quote(pieces_[piece])));
    cell.append(",").append(text::trim(pieces_[piece++]));
  }
  return &joined_;
}

// sigrok-cli prints analog values, as "A0: 1.5 V DC", between its rows. A spreadsheet's #VALUE! is no remark.
// Keysight fills the screen's width with times, also where nothing was acquired.
bool CsvRows::holds_no_data(const CsvRow& row) const {
  const std::string& first = row.front();
  if (first.size() > 1 &&
      (is_comment(first) || (layout_.is_from(Exporter::sigrok) && first.find(": ") != first.npos)))
    return true;
  return layout_.is_from(Exporter::oscilloscope) &&
         std::ranges::all_of(layout_.columns,
                             [&](const CsvLayout::Column& column) { return row[column.position].empty(); });
}

}  // namespace laxity::capture
