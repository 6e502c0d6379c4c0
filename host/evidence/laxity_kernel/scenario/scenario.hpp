// A plan as the target takes it.
#pragma once

#include <memory>

#include "model/analysis/analysis.hpp"
#include "wire/scenario.hpp"

namespace laxity::scenario {

// What one of the scenario's interrupt entries stands for.
struct InterruptOrigin {
  std::optional<InterruptId> source;     // none: a stretch with interrupts masked
  std::optional<std::size_t> injection;  // its position in plan.injections; none: the source's own firings
};

// In the order of the scenario's entries: the plan's sources, and then its storms and maskings.
std::vector<InterruptOrigin> interrupt_origins(const plan::Plan& plan);

struct Scenario {
  std::vector<std::uint8_t> message;
  std::unique_ptr<wire::Scenario> decoded;  // as the target will read the message
  std::vector<InterruptOrigin> interrupts;
};

// Throws InputError, with the file and line, if the plan is more than the target can hold or time.
void check_fits(const plan::Plan& plan);

// The plan must pass check_fits(). Throws InputError if the whole is still too large.
// A calibration asks for deeper queues than its plan needs.
Scenario make_scenario(const plan::Plan& plan, const analysis::Analysis& analysis, int least_depth = 0);

// In place of an analysis: no bounds, no overheads and no table, and the periods that the plan names.
analysis::Analysis nominal_timing(const plan::Plan& plan);

// How the kernel will run a plan. Its costs depend on this, so it must be known before the analysis.
struct KernelSetup {
  bool plain = false;  // the short path
  int queue_depth = 0;
};

// The plan must pass check_fits().
KernelSetup kernel_setup(const plan::Plan& plan);

}  // namespace laxity::scenario
