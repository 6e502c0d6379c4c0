#include "support/base/time.hpp"

#include <fmt/core.h>

#include <cmath>

namespace laxity {

std::string to_text(Duration span) {
  const double us = to_us(span);
  const double scale = std::abs(us) >= 1e6 ? 1e6 : std::abs(us) >= 1e3 ? 1e3 : 1;
  std::string number = fmt::format("{:.3f}", us / scale);
  number.erase(number.find_last_not_of('0') + 1);
  if (number.back() == '.') number.pop_back();
  return number + (scale == 1e6 ? " s" : scale == 1e3 ? " ms" : " us");
}

std::string to_text(Instant instant) { return to_text(instant.time_since_epoch()); }

}  // namespace laxity
