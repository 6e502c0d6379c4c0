// Drives each task to its worst case on the bench.
#pragma once

#include <functional>

#include "run/engine/rig.hpp"
#include "run/repro/symptom.hpp"

namespace laxity::repro {

struct WorstCase {
  std::optional<Duration> response;  // the longest measured; none if no trial ran a job of the task
  std::optional<Duration> bound;
  plan::Plan plan;  // that got there

  std::optional<double> reach() const {
    return response && bound ? std::optional(to_us(*response) / to_us(*bound)) : std::nullopt;
  }
};

struct Hunt {
  // The first trial that failed, passed a bound or lost its evidence with this symptom.
  struct Failure {
    Symptom symptom;
    std::string message;
    plan::Plan plan;
  };
  std::vector<WorstCase> tasks;  // by ActorId
  std::vector<Failure> failures;
  result::Verdict verdict = result::Verdict::pass;  // the worst of all trials
  std::string doubt;                                // why it is inconclusive, if no failure says
  std::string overrun;                              // the first broken assumption of any trial
  std::uint64_t trials = 0;
};

struct HuntOptions {
  std::uint64_t trials_per_task = 60;
  bool keep_offsets = false;  // for firmware that really starts its tasks as the plan says
  std::function<void(double fraction)> progress;
};

// Starts from each task's critical instant, and searches offsets from there with the plan's seed.
Hunt hunt(const plan::Plan& plan, engine::Rig& rig, const HuntOptions& options = {});

}  // namespace laxity::repro
