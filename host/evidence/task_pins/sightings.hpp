// What one release pulse, or one start, says about its job's arrival.
#pragma once

#include <cmath>

#include "evidence/task_pins/runs.hpp"

namespace laxity::task_pins {

struct Arrival {
  Instant earliest;
  Instant estimate;
  Instant latest;
};

struct Sighting {
  Instant earliest;
  Instant latest;
  bool fresh = true;                          // no earlier job of its task was still waiting
  std::int64_t slot = 0;                      // the number of its period
  bool early = false;                         // most of its neighbours say that its period had not begun
  Arrival arrival{earliest, latest, latest};  // with what the other jobs add
};

using Sightings = Spool<Sighting>;

// Times that are scaled by a clock's rate are worked out in nanoseconds.
constexpr double in_ns(Duration span) { return static_cast<double>(span.count()); }
constexpr double in_ns(Instant time) { return in_ns(time.time_since_epoch()); }
inline Duration scaled(Duration span, double factor) { return Duration{std::llround(in_ns(span) * factor)}; }

}  // namespace laxity::task_pins
