#pragma once

#include <string>
#include <string_view>

#include "support/sheets/sheet.hpp"

namespace laxity::sheets {

// What a workbook's number format adds to a number's meaning: a unit, a percentage or a date. The digits that
// it hides are kept.
class NumberFormat {
 public:
  NumberFormat() = default;
  // Such as `0.0 "ms"`.
  explicit NumberFormat(std::string_view code);
  // One of those that a workbook names by number only.
  static NumberFormat built_in(std::size_t id);

  Cell show(double value) const;

 private:
  void add_literal(std::string_view text);
  void add_digit();
  void read_brackets(std::string_view inside);

  std::string before_;
  std::string after_;
  bool has_digits_ = false;
  bool percent_ = false;
  bool date_ = false;
  bool distorts_ = false;  // shows another number than the cell holds, or picks its unit by the value
};

}  // namespace laxity::sheets
