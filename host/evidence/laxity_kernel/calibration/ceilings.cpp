#include <fmt/core.h>

#include "evidence/laxity_kernel/calibration/calibration.hpp"

namespace laxity::calibration {
namespace {

using namespace std::chrono_literals;

// Each is two to three times what the kernel needs on the model, which leaves room for silicon's flash.
Duration ceiling_of(Cost cost) {
  constexpr Duration usual = 30us;
  switch (cost.family) {
    case Family::kernel:
      return cost.kind == Kind::frame ? 4us : 2us;
    case Family::preempted:
    case Family::disturbed:
      return 2us;
    case Family::own:
      return cost.kind == Kind::bare ? 3us : 15us;
    case Family::shallow:
      return 6us;
    case Family::deep:
      return 9us;
    case Family::pip:
    case Family::pcp:
    case Family::srp:
      return 10us;
    case Family::slack:
      return 250us;
    case Family::share:
      return 100us;
    case Family::elastic:
      return cost.kind == Kind::change ? 400us : cost.kind == Kind::settle ? 100us : usual;
    case Family::tbs_step:
      return 50us;
    default:
      return usual;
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
  for (std::size_t family = 0; family <= index(Family::elastic); ++family) {
    for (std::size_t kind = 0; kind <= index(Kind::entry_and_exit); ++kind) {
      const Cost cost{static_cast<Family>(family), static_cast<Kind>(kind)};
      calibration.costs.note(cost, ceiling_of(cost));
    }
  }
  return calibration;
}

}  // namespace laxity::calibration
