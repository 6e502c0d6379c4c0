// A periodic task that falls silent has stopped, or its wire has come off: the pins cannot tell which. Nor do
// they show how the job before the first one fared.
#pragma once

#include <deque>

#include "evidence/task_pins/jobs.hpp"

namespace laxity::task_pins {

// `duration` is the plan's, at which a firmware may stop. `chosen_begin`: the user has left out what came
// before.
void look_for_silences(std::deque<TaskEvidence>& tasks, Duration duration, bool chosen_begin, Notes& notes);

}  // namespace laxity::task_pins
