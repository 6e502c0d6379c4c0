// The target's time. The hardware timer has 32 bits; instants here count on past its wrap, so that
// no comparison needs to think about it.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>

namespace laxity::wire {

using TickRate = std::ratio<1, 84'000'000>;
using Ticks = std::chrono::duration<std::int64_t, TickRate>;
// Up to 51 s, where memory or a division counts.
using ShortTicks = std::chrono::duration<std::uint32_t, TickRate>;

// Both round a positive time to the nearest, and cannot overflow for any time that the kernel's queues hold.
using NanosecondsPerTick = std::ratio_divide<TickRate, std::nano>;
constexpr std::chrono::nanoseconds to_duration(Ticks ticks) {
  return std::chrono::nanoseconds{(2 * ticks.count() * NanosecondsPerTick::num + NanosecondsPerTick::den) /
                                  (2 * NanosecondsPerTick::den)};
}
constexpr Ticks to_ticks(std::chrono::nanoseconds time) {
  return Ticks{(time.count() * NanosecondsPerTick::den + NanosecondsPerTick::num / 2) /
               NanosecondsPerTick::num};
}
static_assert(to_duration(std::chrono::seconds{1}) == std::chrono::seconds{1});
static_assert(to_ticks(std::chrono::seconds{1}) == std::chrono::seconds{1});

struct TargetClock {
  using duration = Ticks;
};
using Time = std::chrono::time_point<TargetClock, Ticks>;

// The kernel's queues hold instants in 48 bits: 38 days.
inline constexpr Time end_of_time{Ticks{(std::int64_t{1} << 48) - 1}};

// With nothing due for this long the kernel makes an episode anyway, so a silent target is a dead one.
inline constexpr Ticks keepalive = std::chrono::seconds{1};

// However little is left of a budget, its job runs for this long, so that the kernel's own time cannot
// starve it. A timeline's piece gets as much on top, since it is charged a little more than it runs.
inline constexpr Ticks least_stretch = std::chrono::microseconds{5};

// A server pays for its own episodes. So that a job as long as the budget still fits, one that is due to
// finish within this time may run over.
inline constexpr Ticks longest_grace = std::chrono::microseconds{30};
constexpr Ticks grace_of(Ticks budget) { return std::min(budget / 8, longest_grace); }

}  // namespace laxity::wire
