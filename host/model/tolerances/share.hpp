#pragma once

#include <numeric>

#include "support/base/time.hpp"

namespace laxity::tolerance {

// An exact fraction, so that a share of a time is the same on every host.
struct Share {
  std::int64_t numerator = 0;
  std::int64_t denominator = 1;

  constexpr Duration of(Duration whole) const { return whole * numerator / denominator; }
  constexpr double value() const { return static_cast<double>(numerator) / static_cast<double>(denominator); }
  constexpr double ppm() const {
    return static_cast<double>(numerator) * 1e6 / static_cast<double>(denominator);
  }
};

constexpr Share operator""_ppm(unsigned long long parts) {
  constexpr std::int64_t million = 1'000'000;
  const std::int64_t common = std::gcd(static_cast<std::int64_t>(parts), million);
  return {static_cast<std::int64_t>(parts) / common, million / common};
}
constexpr Share operator""_percent(unsigned long long percent) { return operator""_ppm(percent * 10'000); }
constexpr Share operator""_percent(long double percent) {
  return operator""_ppm((static_cast<unsigned long long>(percent * 20'000) + 1) / 2);
}

}  // namespace laxity::tolerance
