#pragma once

#include <chrono>

#include "support/base/time.hpp"

namespace laxity::bench {

using WallClock = std::chrono::steady_clock;
using Deadline = WallClock::time_point;

inline Deadline after(Duration time) { return WallClock::now() + time; }
inline bool passed(Deadline deadline) { return WallClock::now() >= deadline; }

// How long a tool or a device may stay silent before it counts as hung.
inline constexpr Duration default_timeout = std::chrono::seconds{15};

}  // namespace laxity::bench
