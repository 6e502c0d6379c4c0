// The calibration's own plans. Each drives one family of the kernel's paths, with periods that keep
// shifting against each other and against the analyzer's samples.
#pragma once

#include <array>

#include "evidence/laxity_kernel/calibration/costs.hpp"
#include "model/plan/plan.hpp"

namespace laxity::calibration {

// The depth of the kernel's queues in every plan but the two that measure the cost of a level.
inline constexpr int family_depth = 5;
inline constexpr int shallow_depth = 2;
inline constexpr int deep_depth = 6;
inline constexpr std::int64_t family_tasks = 8;
inline constexpr std::int64_t family_streams = 4;
// What each task of the family `own` measures, and how many steps or sections its body repeats.
inline constexpr std::array own_kinds{Kind::bare, Kind::steps, Kind::sections, Kind::drawn};
inline constexpr std::int64_t repeats = 8;

struct CalibrationPlan {
  Family family{};
  plan::Plan plan;
  int depth = family_depth;
};

std::vector<CalibrationPlan> calibration_plans();

}  // namespace laxity::calibration
