// A scenario as a run's folder keeps it: the message that was sent. The analysis chooses a part of it, and a
// later one may choose otherwise, so a run is judged by the message and not by a new choice.
#pragma once

#include "evidence/laxity_kernel/scenario/scenario.hpp"

namespace laxity::scenario {

// Throws InputError, which names `file`, unless the bytes are a whole scenario of this plan.
Scenario read_scenario(const plan::Plan& plan, std::string_view message, const std::string& file);

plan::SlotTable slot_table(const wire::Scenario& scenario);

// The plan with the scenario's slot table and elastic periods written into it. None if the analysis has
// chosen the same ones.
std::optional<plan::Plan> pin_choices(const plan::Plan& plan, const analysis::Analysis& analysis,
                                      const wire::Scenario& scenario);

}  // namespace laxity::scenario
