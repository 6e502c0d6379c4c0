#pragma once

#include "model/plan/plan.hpp"

namespace laxity::plan {

// About how many records the target's trace has for the whole plan.
double trace_records(const Plan& plan);

}  // namespace laxity::plan
