// How long less urgent jobs can run inside one busy window.
#pragma once

#include <vector>

#include "model/analysis/analysis.hpp"
#include "model/analysis/model.hpp"

namespace laxity::analysis {

// How a task's jobs can stand to the window. Under EDF both can be true.
struct Standing {
  bool inside = false;  // they can be among the window's urgent jobs
  bool below = false;   // one that is less urgent can have started before the window
};

struct Blocking {
  Tally tally;
  std::vector<Blocker> blockers;
  // Plain semaphores: an urgent job can sleep while any amount of less urgent work runs.
  bool inversion = false;
};

// `standings` has one for each task.
Blocking worst_blocking(const Model& model, const std::vector<Standing>& standings, Effort& effort);

}  // namespace laxity::analysis
