#pragma once

#include <chrono>
#include <cstdint>

namespace laxity::emulator {

// True time since the board was powered.
using BoardTime = std::chrono::duration<std::int64_t, std::pico>;
using Cycles = std::int64_t;

// From `time` on, pin PCn has the level of bit n.
struct PinLevels {
  BoardTime time{};
  std::uint8_t code = 0;
  friend bool operator==(const PinLevels&, const PinLevels&) = default;
};

// value * numerator / denominator for operands that are not negative, with no overflow on the way.
constexpr std::int64_t scale_down(std::int64_t value, std::int64_t numerator, std::int64_t denominator) {
  return static_cast<std::int64_t>(__int128{value} * numerator / denominator);
}
constexpr std::int64_t scale_up(std::int64_t value, std::int64_t numerator, std::int64_t denominator) {
  return static_cast<std::int64_t>((__int128{value} * numerator + denominator - 1) / denominator);
}

}  // namespace laxity::emulator
