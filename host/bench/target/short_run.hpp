// Runs whose evidence is small enough to keep in memory.
#pragma once

#include <utility>

#include "bench/target/session.hpp"
#include "evidence/capture/pins_in_memory.hpp"
#include "evidence/laxity_kernel/cross_check/witnesses.hpp"
#include "evidence/laxity_kernel/scenario/scenario.hpp"

namespace laxity::target {

class ShortRun {
 public:
  ShortRun(bench::Bench& bench, const plan::Plan& plan, const Scenario& scenario,
           std::uint64_t sample_rate_hz);

  const std::optional<std::string>& failure() const { return failure_; }
  cross_check::Witnesses& witnesses() { return *witnesses_; }

 private:
  std::vector<std::uint8_t> bytes_;
  capture::PinsInMemory pins_;
  std::optional<std::string> failure_;
  std::optional<cross_check::Witnesses> witnesses_;
};

}  // namespace laxity::target
