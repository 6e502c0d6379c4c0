// A plan as the target takes it.
#pragma once

#include <memory>

#include "analysis/analysis.hpp"
#include "wire/scenario.hpp"

namespace laxity::target {

constexpr wire::Ticks to_ticks(Duration time) { return wire::Ticks{(time.count() * 21 + 125) / 250}; }
static_assert(to_ticks(std::chrono::seconds{1}) == std::chrono::seconds{1});

// What one of the scenario's interrupt entries stands for.
struct InterruptOrigin {
  std::optional<InterruptId> source;  // none: a stretch with interrupts masked
  bool injected = false;
};

struct Scenario {
  std::vector<std::uint8_t> message;
  std::unique_ptr<wire::Scenario> decoded;  // as the target will read the message
  std::vector<InterruptOrigin> interrupts;
};

// The plan must pass check_fits(). Throws InputError if the whole is still too large.
// A calibration asks for deeper queues than its plan needs.
Scenario make_scenario(const plan::Plan& plan, const analysis::Analysis& analysis, int least_depth = 0);

// The kernel's costs grow with this.
int queue_depth(const plan::Plan& plan);

}  // namespace laxity::target
