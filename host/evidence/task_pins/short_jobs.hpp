// A run can be less than a job: a glitch, or the first part of a job whose rest passes for the next one's.
#pragma once

#include "evidence/task_pins/jobs.hpp"

namespace laxity::task_pins {

// Widens the ends of such jobs, or reports a gap. `glitches_removed`: the user has given a least pulse width.
void doubt_short_jobs(TaskEvidence& evidence, bool glitches_removed);

}  // namespace laxity::task_pins
