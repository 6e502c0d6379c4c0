// How many critical sections a locking protocol lets block one job.
#pragma once

#include <optional>

#include "judge/tracker/job.hpp"

namespace laxity::judge {

// None if the plan's protocol promises nothing. `ranks` tell the tasks above the victim from those below.
std::optional<std::size_t> promised_sections(const plan::Plan& plan, const Ranks& ranks, ActorId victim);

}  // namespace laxity::judge
