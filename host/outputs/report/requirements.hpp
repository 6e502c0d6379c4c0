#pragma once

#include <string>
#include <vector>

#include "outputs/report/summary.hpp"

namespace laxity::report {

struct Requirement {
  std::string id;
  Verdict verdict = Verdict::pass;
  Evidence evidence = Evidence::guaranteed;
  std::vector<std::string> tasks;
};

// In order of first mention. A requirement has the worst verdict and the weakest evidence of its tasks.
std::vector<Requirement> trace_requirements(const Summary& run);

}  // namespace laxity::report
