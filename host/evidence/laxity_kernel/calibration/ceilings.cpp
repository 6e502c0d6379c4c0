#include <fmt/core.h>

#include "evidence/laxity_kernel/calibration/calibration.hpp"
#include "model/tolerances/tolerances.hpp"

namespace laxity::calibration {
namespace {

Duration ceiling_of(Cost cost) {
  using namespace tolerance;
  switch (cost.family) {
    case Family::kernel:
      return cost.kind == Kind::frame ? frame_cost : switch_cost;
    case Family::preempted:
    case Family::not_preempted:
      return switch_cost;
    case Family::own:
      return cost.kind == Kind::bare ? bare_job_cost : job_steps_cost;
    case Family::shallow:
      return shallow_queue_cost;
    case Family::deep:
      return deep_queue_cost;
    case Family::pip:
    case Family::pcp:
    case Family::srp:
      return lock_protocol_cost;
    case Family::slack:
      return slack_cost;
    case Family::share:
      return share_cost;
    case Family::elastic:
      return cost.kind == Kind::change   ? elastic_change_cost
             : cost.kind == Kind::settle ? elastic_settle_cost
                                         : other_episode_cost;
    case Family::tbs_step:
      return tbs_step_cost;
    default:
      return other_episode_cost;
  }
}

}  // namespace

std::vector<events::Finding> check_ceilings(const Calibration& calibration) {
  std::vector<events::Finding> findings;
  for (const auto& [cost, time] : calibration.costs.all()) {
    if (time <= ceiling_of(cost)) continue;
    findings.push_back(
        {events::Finding::Kind::policy_violation,
         fmt::format("the calibration measured {} for the kernel's cost '{}', whose ceiling is {}: the "
                     "kernel keeps interrupts masked too long, and bounds built on that would hide it",
                     to_text(time), to_string(cost), to_text(ceiling_of(cost)))});
  }
  return findings;
}

Calibration at_ceilings(Calibration calibration) {
  for (const Cost cost : every_cost()) calibration.costs.note(cost, ceiling_of(cost));
  return calibration;
}

}  // namespace laxity::calibration
