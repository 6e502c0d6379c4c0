// Builds the scenarios that the analysis takes for a task's worst.
#pragma once

#include <vector>

#include "model/analysis/analysis.hpp"

namespace laxity::repro {

// When each source of work sets in, counted from the critical instant.
struct Phasing {
  struct Source {
    Duration arrival{};   // of its first job
    Duration held_to{};   // jitter holds back each job that arrives before this, and no other
    bool blocks = false;  // it is to be just inside its section at the instant
    void shift(Duration by) {
      arrival += by;
      held_to += by;
    }
  };
  std::vector<Source> sources;  // by ActorId, then the interrupts
  Duration window{};            // for how long arrivals go on
};

// The plan with every job at its wcet, every source at its highest rate, nothing injected, and no failure
// expected.
plan::Plan at_full_demand(plan::Plan plan);

// The phasings to start from, most promising first. `analysis` is of `plan`, with its explanation.
std::vector<Phasing> critical_instants(const plan::Plan& plan, const analysis::Analysis& analysis,
                                       ActorId task);

// `plan` is at full demand. The result keeps all that the analysis assumes.
plan::Plan arrange(const plan::Plan& plan, const Phasing& phasing);

}  // namespace laxity::repro
