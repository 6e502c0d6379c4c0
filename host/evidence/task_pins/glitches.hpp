// Removes the pulses that are too short to be the firmware's.
#pragma once

#include "evidence/task_pins/levels.hpp"

namespace laxity::task_pins {

// Those shorter than `min_pulse`, of either level. Without it, the spikes on a wire whose other pulses are
// long. Sets each wire's `blind` and the `edge_error`.
void remove_glitches(Levels& levels, const Wiring& wiring, std::optional<Duration> min_pulse);

// On a task's pin, a slightly longer pulse can be a job, and a short break can be the end of one job and the
// start of the next. So those are left at first, and removed by this if the jobs do not add up.
void remove_suspect_pulses(Levels& levels, WireId wire);

}  // namespace laxity::task_pins
