// Buttazzo, Lipari and Abeni's elastic tasks.
#pragma once

#include <vector>

#include "model/analysis/overheads.hpp"
#include "model/plan/plan.hpp"

namespace laxity::analysis {

// The utilisation that the tasks outside servers may have, with their inflated wcets: the plan's target
// less its servers and interrupt sources.
double elastic_capacity(const plan::Plan& plan, const Overheads& overheads);

// Each task's period at time 0. If the target is out of reach they are the longest allowed.
struct Compression {
  std::vector<Duration> periods;
  bool fits = true;
};
Compression initial_periods(const plan::Plan& plan, const Overheads& overheads);

// Each task's utilisation on the ideal machine, at time 0 and after each change. Zero while it is absent.
std::vector<std::vector<double>> utilizations_by_phase(const plan::Plan& plan);

}  // namespace laxity::analysis
