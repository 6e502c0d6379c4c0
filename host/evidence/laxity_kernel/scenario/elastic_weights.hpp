// Elastic coefficients as the whole numbers with which the kernel compresses a set at run time.
#pragma once

#include <cstdint>
#include <vector>

#include "model/plan/plan.hpp"

namespace laxity::scenario {

// By task, with zero for a rigid one; none if the plan has no changes. Throws InputError if rounding
// would give a task another share than its coefficient does.
std::vector<std::uint32_t> elastic_weights(const plan::Plan& plan);

}  // namespace laxity::scenario
