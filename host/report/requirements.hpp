#pragma once

#include <string>
#include <vector>

#include "report/summary.hpp"

namespace laxity::report {

struct Requirement {
  std::string id;
  Verdict verdict = Verdict::pass;
  std::vector<std::string> tasks;
};

// In order of first mention. A requirement has the worst verdict of its tasks.
std::vector<Requirement> trace_requirements(const Summary& run);

}  // namespace laxity::report
