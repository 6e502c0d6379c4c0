// A logic analyzer with a clock that drifts and wanders, wires that pick up glitches, and a sample rate of
// its own.
#pragma once

#include <optional>
#include <utility>

#include "evidence/capture/recording.hpp"
#include "kernel.hpp"

namespace laxity::simulated {

struct Analyzer {
  Duration sample{};
  double drift = 0;
  double wander = 0;  // the amplitude of the rate's swing
  Duration wander_period{};
  int glitches = 0;
  Duration glitch_width{};
  std::optional<Duration> min_pulse;  // if the user knows of the glitches
  Duration release_pulse{};
};

Analyzer draw_analyzer(plan::Dice& dice, const TaskSet& set);

// Has the channels t0, r0, t1, r1 and so on.
class SimulatedRecording final : public capture::Recording {
 public:
  SimulatedRecording(const TaskSet& set, const std::vector<PinEdges>& pins, const Analyzer& analyzer,
                     plan::Dice& dice);

  const std::vector<std::string>& channels() const override { return names_; }
  std::span<const capture::Edge> next() override { return std::exchange(unread_, {}); }
  capture::Picoseconds end() const override { return end_; }
  capture::Picoseconds resolution() const override { return sample_; }

  std::string as_vcd() const;

 private:
  std::vector<std::string> names_;
  std::vector<capture::Edge> edges_;
  std::span<const capture::Edge> unread_;
  Duration end_{};
  Duration sample_{};
};

}  // namespace laxity::simulated
