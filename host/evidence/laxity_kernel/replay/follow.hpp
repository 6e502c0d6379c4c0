#pragma once

#include <functional>

#include "evidence/capture/pins.hpp"
#include "evidence/laxity_kernel/trace/reader.hpp"
#include "model/analysis/analysis.hpp"
#include "model/events/observer.hpp"

namespace laxity::replay {

struct Evidence {
  std::function<std::span<const std::uint8_t>()> uart;  // the next batch; empty at the end
  capture::PinSource& pins;
  trace::Nonce nonce{};
  std::uint64_t sample_rate_hz = 0;
};

struct Summary {
  bool complete = false;  // the evidence is intact up to the target's own end of the run
  bool target_reset = false;
  Instant end;
  std::uint64_t decisions = 0;  // each checked against the policy
  std::uint64_t trace_bytes = 0;
  double drift_ppm = 0;
  Duration worst_disagreement{};  // between pins and trace, after the fit
  Duration longest_episode{};     // with interrupts masked
};

// Joins pins and trace, checks every decision against the plan's policy, and tells the observer what
// happened. A deterministic function of its arguments, in constant memory.
Summary follow(const plan::Plan& plan, const analysis::Analysis& analysis, const Evidence& evidence,
               events::Observer& observer);

}  // namespace laxity::replay
