// A limit counts if two jobs give it, so that one early or late job shifts no other.
#pragma once

#include <algorithm>
#include <limits>

namespace laxity::task_pins {

struct TwoLeast {
  static constexpr double none = std::numeric_limits<double>::infinity();

  void add(double value) {
    second = std::min(second, std::max(first, value));
    first = std::min(first, value);
  }
  void shift(double by) {
    first += by;
    second += by;
  }
  double second_or_only() const { return second == none ? first : second; }

  double first = none;
  double second = none;
};

}  // namespace laxity::task_pins
