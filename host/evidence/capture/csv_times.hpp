// The time of each row of a CSV recording.
#pragma once

#include "evidence/capture/csv_layout.hpp"

namespace laxity::capture {

struct HeldRow {
  CsvRow cells;
  int line = 0;
};

// Takes the rows in order. A copy of one that has taken none serves for another pass.
class RowClock {
 public:
  // The first rows show how the times are written. `rate_hz` is the one in force, and the layout must outlive
  // this.
  RowClock(const CsvLayout& layout, std::span<const HeldRow> first_rows, text::DecimalMark suggested,
           std::optional<double> rate_hz, const Place& place);

  Picoseconds take(const CsvRow& row, const Place& place);
  std::uint64_t rows() const { return rows_; }
  // For a file without a time column, in which the last sample lasts as long as the others.
  Picoseconds time_after_last_row(const Place& place) const;

  // Whether times are worked out from the rate, rather than read.
  bool counts_samples() const { return counts_samples_; }
  text::DecimalMark mark() const { return mark_; }
  // The last digit's worth, if the times so far were all printed to the same place.
  std::optional<Picoseconds> printed_precision() const;

 private:
  void learn_marks(std::span<const HeldRow> first_rows);
  void learn_rounded_period(std::span<const HeldRow> first_rows, double rate_hz, const Place& place);
  std::string_view ungrouped(std::string_view cell);
  Picoseconds read(std::string_view cell, const Place& place);
  void note_decimals(std::string_view number);

  const CsvLayout* layout_;
  TimeLabel label_;
  text::DecimalMark mark_;
  bool groups_with_other_mark_ = false;
  std::optional<double> rounded_period_;
  bool counts_samples_;
  Timebase samples_;
  std::uint64_t rows_ = 0;
  Picoseconds last_{};
  std::optional<std::size_t> decimals_;
  std::string digits_;
};

}  // namespace laxity::capture
