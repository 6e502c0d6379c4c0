// Cuts a plan down to the least that still shows a finding.
#pragma once

#include <functional>

#include "run/engine/rig.hpp"
#include "run/repro/symptom.hpp"

namespace laxity::repro {

struct Shrunk {
  plan::Plan plan;
  std::uint64_t trials = 0;
  bool minimal = false;  // no single cut is left to try; false if the search was stopped or ran out of trials
};

struct ShrinkOptions {
  std::uint64_t trial_limit = 2000;
  std::function<void(const Shrunk& so_far)> progress;
};

// Every cut is tried on the bench. None if the plan itself does not show the symptom there.
std::optional<Shrunk> shrink(const plan::Plan& plan, const Symptom& symptom, engine::Rig& rig,
                             const ShrinkOptions& options = {});

}  // namespace laxity::repro
