// The calibration's own plans. Each drives one family of the kernel's paths, with periods that keep
// shifting against each other and against the analyzer's samples.
#pragma once

#include <map>
#include <vector>

#include "evidence/laxity_kernel/calibration/costs.hpp"
#include "model/plan/plan.hpp"

namespace laxity::calibration {

// The depth of the kernel's queues in every plan but the two that measure the cost of a level.
inline constexpr int family_depth = 5;
inline constexpr int shallow_depth = 2;
inline constexpr int deep_depth = 6;
inline constexpr std::int64_t family_tasks = 8;
inline constexpr std::int64_t family_streams = 4;
// How many more steps, or sections, the longer bodies of the family `own` have.
inline constexpr std::int64_t repeats = 8;

struct CalibrationPlan {
  Family family{};
  plan::Plan plan;
  int depth = family_depth;
  // Where a family measures jobs and not episodes: the tasks, and the cost that each one shows.
  std::map<ActorId, Kind> measured_tasks;
};

// One for each family but `kernel`. They can run in any order.
std::vector<CalibrationPlan> calibration_plans();

}  // namespace laxity::calibration
