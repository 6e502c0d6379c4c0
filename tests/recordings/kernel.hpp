// A preemptive kernel, written from the policies' definitions, that drives pins.
#pragma once

#include "task_set.hpp"

namespace laxity::simulated {

// For each task, the times at which each of its two pins changes. They begin inactive.
struct PinEdges {
  std::vector<Instant> job;
  std::vector<Instant> release;
};

// Sets each job's finish.
std::vector<PinEdges> run_kernel(TaskSet& set, Duration release_pulse);

}  // namespace laxity::simulated
