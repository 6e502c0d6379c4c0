// From findings to the verdict and its reason.
#pragma once

#include <string>
#include <vector>

#include "judge/verdict/guarantee.hpp"
#include "model/result/report.hpp"

namespace laxity::judge {

// The evidence is intact, yet does not show that the actor passes.
struct Doubt {
  enum class Kind {
    left_open_by_plan,  // a finish that is too close to call, or a task with no arrival
    unproven,
  };
  ActorId actor{};
  Kind kind = Kind::unproven;
  std::string reason;
};

// Sets the report's verdict and reason, and each actor's gap and verdict, from its findings and results.
void give_verdict(result::Report& report, const std::vector<Assurance>& assurances,
                  std::vector<Doubt> doubts);

}  // namespace laxity::judge
