// How long one of the kernel's episodes may take.
#pragma once

#include "evidence/laxity_kernel/trace/reader.hpp"
#include "support/base/time.hpp"
#include "wire/scenario.hpp"

namespace laxity::replay {

// No episode of the scenario is held to less.
Duration least_episode_ceiling(const wire::Scenario& scenario);
// Without an interrupt source's own cost.
Duration episode_ceiling(const wire::Scenario& scenario, const trace::Episode& episode);

}  // namespace laxity::replay
