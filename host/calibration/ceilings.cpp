#include <fmt/core.h>

#include "calibration/calibration.hpp"

namespace laxity::calibration {
namespace {

using namespace std::chrono_literals;

// Each is two to three times what the kernel needs on the model, which leaves room for silicon's flash.
Duration ceiling_of(std::string_view name) {
  constexpr std::pair<std::string_view, Duration> by_prefix[] = {{"switch", 2us},
                                                                 {"preempted.", 2us},
                                                                 {"disturbed.", 2us},
                                                                 {"frame", 4us},
                                                                 {"own.bare", 3us},
                                                                 {"own.", 15us},
                                                                 {"shallow.", 6us},
                                                                 {"deep.", 9us},
                                                                 {"pip.", 10us},
                                                                 {"pcp.", 10us},
                                                                 {"srp.", 10us},
                                                                 {"slack.", 250us},
                                                                 {"share.", 100us},
                                                                 {"elastic.change", 400us},
                                                                 {"elastic.settle", 100us},
                                                                 {"tbs_step.", 50us}};
  for (const auto& [prefix, ceiling] : by_prefix) {
    if (name.starts_with(prefix)) return ceiling;
  }
  return 30us;
}

}  // namespace

std::vector<timeline::Finding> check_ceilings(const Calibration& calibration) {
  std::vector<timeline::Finding> findings;
  for (const auto& [name, cost] : calibration.costs) {
    if (cost <= ceiling_of(name)) continue;
    findings.push_back(
        {timeline::Finding::Kind::policy_violation,
         fmt::format("the calibration measured {} for the kernel's cost '{}', whose ceiling is {}: the "
                     "kernel keeps interrupts masked too long, and bounds built on that would hide it",
                     to_text(cost), name, to_text(ceiling_of(name)))});
  }
  return findings;
}

}  // namespace laxity::calibration
