// Maps the analyzer's clock onto the target's, from the instants that both have seen. It follows the
// slow wander of two crystals, and notices any jump.
#pragma once

#include "evidence/capture/pins.hpp"

#include "model/tolerances/tolerances.hpp"

namespace laxity::clock_fit {

class ClockFit {
 public:
  explicit ClockFit(std::uint64_t sample_rate_hz);

  // Takes in one more instant. False, and nothing changes, if the two times cannot be the same one.
  [[nodiscard]] bool add(capture::SampleTime sampled, Instant stamped);
  Instant map(capture::SampleTime sampled) const;

  // Positive if the target's clock is the faster.
  double drift_ppm() const { return (rate_ - 1) * 1e6; }
  // The same over the stretch since the last instant, if this were the next.
  double drift_ppm_until(capture::SampleTime sampled, Instant stamped) const;
  Duration worst_disagreement() const { return Duration{static_cast<std::int64_t>(worst_)}; }

 private:
  struct Point {
    double sampled = 0;  // nanoseconds
    double stamped = 0;
  };

  double sample_;
  double noise_;
  bool started_ = false;
  Point anchor_;
  Point base_;       // the rate is measured from here
  Point next_base_;  // and from here once the baseline is long enough
  double rate_ = 1;
  double rate_error_bound_ = tolerance::crystal_drift.value();
  double worst_ = 0;
};

}  // namespace laxity::clock_fit
