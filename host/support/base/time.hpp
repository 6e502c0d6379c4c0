#pragma once

#include <chrono>
#include <cstdint>
#include <string>

namespace laxity {

using Duration = std::chrono::duration<std::int64_t, std::nano>;

// A run's own clock. It starts at the instant from which the plan counts its offsets.
struct RunClock {
  using duration = Duration;
};
using Instant = std::chrono::time_point<RunClock, Duration>;

constexpr double to_us(Duration span) { return static_cast<double>(span.count()) / 1e3; }
constexpr double to_us(Instant instant) { return to_us(instant.time_since_epoch()); }

// For people: three decimals at most in the unit that fits, as "447.1 us" or "12.5 ms".
std::string to_text(Duration span);
std::string to_text(Instant instant);

}  // namespace laxity
