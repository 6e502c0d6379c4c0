// What one cell of a task table says.
#pragma once

#include <string>
#include <string_view>

#include "model/plan/table_header.hpp"

namespace laxity::plan {

// Nothing, dashes or n/a.
bool is_blank(std::string_view cell);
// Starts with a number, perhaps after a sign such as ≤.
bool holds_number(std::string_view cell);
// Or is a workbook's cell whose value cannot be read.
bool may_hold_number(const sheets::Cell* cell);

// "3 (highest)", without any footnote's mark.
struct Noted {
  std::string_view value;
  std::string_view note;
};
Noted split_note(std::string_view cell);

// A time or a rate as it is printed.
struct Printed {
  bool is_rate = false;
  double value = 0;  // in seconds or hertz
  double step = 0;   // what its last digit is worth

  // Throws InputError.
  static Printed of(std::string_view quantity, text::DecimalMark mark);
  double period() const { return is_rate ? 1 / value : value; }
  // Whether one is the other, or its reciprocal, but for the digits that were cut off.
  bool agrees_with(const Printed& other) const;
};

// A cell of a column of times or rates. What cannot be read safely throws an InputError that has no place.
struct QuantityCell {
  enum class Bound { exact, about, at_most, at_least };
  Bound bound = Bound::exact;
  std::string number;
  std::string range_end;  // the 3 of "2-3 ms"
  std::string unit;       // empty if the cell has none
  std::string note;

  explicit QuantityCell(std::string_view cell);

  std::string text() const { return unit.empty() ? number : number + " " + unit; }
  bool is_rate() const { return text::rate_unit(unit).has_value(); }
  // Leaves the end of a range that is the worst case.
  void settle_range(const Column& column, text::DecimalMark mark);
  // Refuses a bound that says too little, such as a least execution time.
  void check_bound(const Column& column) const;
  // Refuses a note that may change the value. Gives the times and rates in it, all of which agree.
  std::vector<std::string> check_note(const Column& column, text::DecimalMark mark) const;
};

}  // namespace laxity::plan
