#pragma once

#include "model/plan/plan.hpp"

namespace laxity::plan {

// Refuses a slack stealer, a tbs with steps or run-time changes beside what their model leaves out.
void check_models(const Plan& plan);

}  // namespace laxity::plan
