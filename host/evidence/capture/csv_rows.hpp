// The rows of a CSV recording that hold data, with a cell for each column.
#pragma once

#include "evidence/capture/csv_layout.hpp"

namespace laxity::capture {

// Some programs write decimal commas between cells that commas part, so that such a number takes two cells.
enum class BareCommas { none, in_time, in_all };
BareCommas find_bare_commas(const OpenText& open, const CsvLayout& layout);

class CsvRows {
 public:
  // The layout must outlive this.
  CsvRows(const OpenText& open, const CsvLayout& layout, BareCommas commas);

  // Null at the end, and valid until the next call.
  const CsvRow* next();
  const Place& place() const { return bare_lines_ ? bare_lines_->place() : csv_.place(); }
  std::size_t width() const { return csv_.header().size(); }
  text::DecimalMark suggested_mark() const { return csv_.decimal_mark(); }

 private:
  const CsvRow* next_joined();
  bool holds_no_data(const CsvRow& row) const;

  const CsvLayout& layout_;
  BareCommas commas_;
  text::CsvReader csv_;
  bool header_is_due_;
  bool units_are_due_;
  std::optional<text::LineReader> bare_lines_;
  std::vector<std::string_view> pieces_;
  CsvRow joined_;
};

}  // namespace laxity::capture
