// Runs whose evidence is small enough to keep in memory.
#pragma once

#include <utility>

#include "bench/target/session.hpp"
#include "evidence/laxity_kernel/cross_check/witnesses.hpp"
#include "evidence/laxity_kernel/scenario/scenario.hpp"

namespace laxity::target {

class ShortRun : capture::PinSink, capture::PinSource {
 public:
  ShortRun(bench::Bench& bench, const plan::Plan& plan, const Scenario& scenario,
           std::uint64_t sample_rate_hz);

  const std::optional<std::string>& failure() const { return failure_; }
  cross_check::Witnesses& witnesses() { return *witnesses_; }

 private:
  void write(std::span<const capture::PinChange> changes) override {
    changes_.insert(changes_.end(), changes.begin(), changes.end());
  }
  void finish(capture::SampleTime /*end*/) override { unread_changes_ = changes_; }
  std::span<const capture::PinChange> next() override { return std::exchange(unread_changes_, {}); }

  std::vector<std::uint8_t> bytes_;
  std::vector<capture::PinChange> changes_;
  std::span<const capture::PinChange> unread_changes_;
  std::optional<std::string> failure_;
  std::optional<cross_check::Witnesses> witnesses_;
};

}  // namespace laxity::target
