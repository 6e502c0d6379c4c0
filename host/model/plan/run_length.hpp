// How long a plan runs, and what falls within that time.
#pragma once

#include <optional>
#include <span>

#include "model/plan/plan.hpp"

namespace laxity::plan {

// Nothing if it is above max_time.
std::optional<Duration> hyperperiod(std::span<const Task> tasks);

// Three hyperperiods up to 10 s, but enough for two of each period and for all that the plan lists.
// The whole 10 s for an overload whose first miss may come later than that.
Duration default_duration(const Plan& plan);
// Enough for the backlog at the end of the plan's duration to drain, with room to spare.
Duration default_grace(const Plan& plan);

// Refuses an injection, change or expectation that a run might end without reaching.
void check_reached(const Plan& plan);

}  // namespace laxity::plan
