// Narrows the arrivals of a periodic task by what its jobs say about each other. They lie one period apart,
// as far as the clock can be trusted, so each job's limits carry over to the others with a growing allowance.
#pragma once

#include "evidence/task_pins/clock.hpp"

namespace laxity::task_pins {

// The sightings must be numbered. Sets their arrivals, and returns how many are far off the grid.
std::uint64_t narrow_arrivals(Sightings& sightings, Duration period, const Pace& pace, Duration error);

}  // namespace laxity::task_pins
