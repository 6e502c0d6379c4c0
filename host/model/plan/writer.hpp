#pragma once

#include <string>

#include "model/plan/plan.hpp"

namespace laxity::plan {

// An ordinary plan that reads back to the same one, with duration, grace and seed spelt out.
std::string to_yaml(const Plan& plan);

}  // namespace laxity::plan
