// Who has the processor, as far as the pins show.
#pragma once

#include "evidence/task_pins/runs.hpp"

namespace laxity::task_pins {

// Lasts until the next one. The last one marks the end.
struct Turn {
  Instant begin;
  ActorId task = events::idle;
};

// A `running` pin says so itself. Of the other active pins, the job that started last is taken to run. Counts
// each task's `overlaps` that are longer than `skew`.
Spool<Turn> timeline_of(std::vector<TaskRuns>& tasks, const Firmware& firmware, const Stretch& stretch,
                        Duration skew);

}  // namespace laxity::task_pins
