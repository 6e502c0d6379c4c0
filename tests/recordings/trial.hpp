// Simulates one firmware from a seed, records and judges it, and compares the verdict with the truth.
#pragma once

#include <cstdint>
#include <string>

#include "model/result/report.hpp"
#include "task_set.hpp"

namespace laxity::simulated {

struct Trial {
  plan::PinConvention pins{};
  Fault fault{};
  bool late = false;         // a job that arrived in the recording missed a deadline in it
  bool blameless = false;    // no job at all was late, and the priorities are the plan's
  bool comfortable = false;  // there is no fault, and each job had a fifth of its deadline to spare
  result::Verdict verdict{};
  std::string reason;

  bool false_pass() const { return late && verdict == result::Verdict::pass; }
  bool false_failure() const { return blameless && verdict == result::Verdict::fail; }
};

// With a folder, leaves the plan, the recording and the true jobs there.
Trial run_trial(std::uint64_t seed, const std::string& folder = {});

struct Tally {
  void add(const Trial& trial);

  std::uint64_t trials = 0;
  std::uint64_t false_passes = 0;
  std::uint64_t false_failures = 0;
  std::uint64_t late = 0;
  std::uint64_t late_and_failed = 0;
  std::uint64_t comfortable = 0;
  std::uint64_t comfortable_and_passed = 0;
};

}  // namespace laxity::simulated
