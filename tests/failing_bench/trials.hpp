// Each way in which a bench can fail, tried at many instants on a plan that passes and one that fails.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace laxity::testing {

struct FaultResult {
  std::string fault;
  std::size_t harmless = 0;      // the same verdict, and the same jobs to within the uncertainty
  std::size_t inconclusive = 0;  // with the cause named
  std::size_t proven = 0;  // the cause is named, and the intact evidence already shows the plan's own failure
  std::string cause;       // as one run named it
  std::vector<std::string> wrong;
};

std::vector<std::string> fault_names();
FaultResult try_fault(const std::string& name, std::size_t instants);

}  // namespace laxity::testing
