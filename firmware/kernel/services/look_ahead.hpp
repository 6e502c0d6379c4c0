// What the periodic tasks still have to do, for the servers that plan around it. Times here are
// 32-bit distances from now, because the Cortex-M4 divides those in one instruction.
#pragma once

#include "kernel/thread.hpp"

namespace laxity::kernel {

// The declared work of the thread's oldest job that is still to run.
inline Ticks oldest_work(const Thread& thread) {
  return std::max(thread.actor().cost - thread.executed, Ticks{});
}

inline std::uint32_t short_period(const Thread& thread) {
  return static_cast<std::uint32_t>(thread.actor().period.count());
}

// How many of the instants first, first + period, ... come before `end`. They span under 2^32 ticks.
inline std::uint32_t count_before(Time first, std::uint32_t period, Time end) {
  KERNEL_ASSERT(period > 0 && end - first <= wire::ShortTicks::max());
  return end <= first ? 0 : static_cast<std::uint32_t>((end - first).count() - 1) / period + 1;
}

// The kernel's own time to allow for between now and `end`, beyond what the jobs' costs include.
inline Ticks kernel_time(const wire::Server& settings, Time now, Time end) {
  return settings.reserve + Ticks{std::max((end - now).count(), std::int64_t{0}) * settings.kernel_load >>
                                  wire::kernel_load_bits};
}

}  // namespace laxity::kernel
