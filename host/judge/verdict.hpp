// From findings to the verdict and its reason.
#pragma once

#include <string>
#include <vector>

#include "report/report.hpp"

namespace laxity::judge {

// The evidence is intact, yet cannot tell whether one of the actor's hard jobs met its deadline.
struct Doubt {
  ActorId actor{};
  std::string reason;
};

// Sets the report's verdict and reason, and each actor's verdict, from its findings and results.
void give_verdict(report::Report& report, bool complete, const std::vector<Doubt>& doubts);

}  // namespace laxity::judge
