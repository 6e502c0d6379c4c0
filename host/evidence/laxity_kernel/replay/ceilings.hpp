// Fixed limits on the kernel's timing. No measurement sets them, so no defect can raise them. They are
// about three times what the kernel needs on the model, which leaves room for silicon's flash.
#pragma once

#include "evidence/laxity_kernel/trace/reader.hpp"
#include "support/base/time.hpp"
#include "wire/scenario.hpp"

namespace laxity::replay {

// From an event's due time, or the end of the episode that held it up, to its own episode's entry.
inline constexpr Duration latency_ceiling = std::chrono::microseconds{5};
// How far a budget's charge may be from the time that the pins show.
inline constexpr Duration charge_ceiling = std::chrono::microseconds{8};

// No episode of the scenario is held to less.
Duration least_episode_ceiling(const wire::Scenario& scenario);
// Without an interrupt source's own cost.
Duration episode_ceiling(const wire::Scenario& scenario, const trace::Episode& episode);

}  // namespace laxity::replay
