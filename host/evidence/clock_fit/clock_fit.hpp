// Maps the analyzer's clock onto the target's, from the instants that both have seen. It follows the
// slow wander of two crystals, and notices any jump.
#pragma once

#include "evidence/capture/pins.hpp"

namespace laxity::clock_fit {

class ClockFit {
 public:
  // Past this, one of the two is no crystal, or not set to the rate that it claims.
  static constexpr double most_drift_ppm = 500;

  explicit ClockFit(std::uint64_t sample_rate_hz);

  // Takes in one more instant. False, and nothing changes, if the two times cannot be the same one.
  [[nodiscard]] bool add(capture::SampleTime seen, Instant stamped);
  Instant map(capture::SampleTime seen) const;

  // Positive if the target's clock is the faster.
  double drift_ppm() const { return (rate_ - 1) * 1e6; }
  // The same over the stretch since the last instant, if this were the next.
  double drift_ppm_until(capture::SampleTime seen, Instant stamped) const;
  Duration worst_disagreement() const { return Duration{static_cast<std::int64_t>(worst_)}; }

 private:
  struct Point {
    double seen = 0;  // nanoseconds
    double stamped = 0;
  };

  double sample_;
  double noise_;
  bool started_ = false;
  Point anchor_;
  Point base_;       // the rate is measured from here
  Point next_base_;  // and from here once the baseline is long enough
  double rate_ = 1;
  double rate_doubt_ = most_drift_ppm * 1e-6;
  double worst_ = 0;
};

}  // namespace laxity::clock_fit
