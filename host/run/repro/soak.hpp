// Runs many random plans, to find where the kernel, the analysis and the judge disagree.
#pragma once

#include <atomic>
#include <functional>
#include <map>

#include "bench/drivers/fixture.hpp"
#include "model/plan/generator.hpp"
#include "run/repro/symptom.hpp"

namespace laxity::repro {

// What must never happen on a sound kernel and bench, whatever the load.
struct Alarm {
  std::uint64_t seed = 0;
  plan::Family family{};
  std::string kind;  // a finding's, or "inconclusive"
  std::string message;
  plan::Plan plan;
};

struct SoakTally {
  std::uint64_t plans = 0;
  std::uint64_t jobs = 0;
  std::uint64_t overloaded = 0;  // plans that missed a hard deadline by their own load, or all but did
  std::uint64_t alarms = 0;
  SoakTally& operator+=(const SoakTally& other);
};

struct SoakOptions {
  std::uint64_t first_seed = 1;
  std::uint64_t count = 1;
  std::optional<plan::Family> family;  // none: each in turn
  unsigned threads = 1;
  const std::atomic<bool>* stop = nullptr;
  // These are called by one thread at a time.
  std::function<void(const Alarm&)> alarm;
  std::function<void(std::uint64_t plans_done)> progress;
};

// Throws BenchError if the bench cannot be opened or calibrated.
std::map<plan::Family, SoakTally> soak(const bench::Fixture& fixture, const SoakOptions& options);

}  // namespace laxity::repro
