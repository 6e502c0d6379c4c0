#pragma once

#include <cmath>
#include <cstdint>

#include "bench/emulator/board_time.hpp"
#include "support/base/time.hpp"

namespace laxity::emulator {

// A logic analyzer's clock, which takes sample 0 at `start`. With a positive drift it runs fast.
class SampleClock {
 public:
  SampleClock(BoardTime start, std::uint64_t nominal_hz, double drift_ppm)
      : start_(start),
        nominal_hz_(static_cast<std::int64_t>(nominal_hz)),
        true_millihertz_(std::llround(static_cast<double>(nominal_hz) * (1e3 + drift_ppm / 1e3))) {}

  // The first sample that sees what happened at `time`.
  std::int64_t first_sample_from(BoardTime time) const {
    return time <= start_ ? 0 : scale_up((time - start_).count(), true_millihertz_, std::femto::den);
  }

  // When the analyzer believes that it took a sample, to the nearest nanosecond.
  Duration nominal_time(std::int64_t sample) const {
    return Duration((scale_down(sample, 2 * std::nano::den, nominal_hz_) + 1) / 2);
  }

 private:
  BoardTime start_;
  std::int64_t nominal_hz_;
  std::int64_t true_millihertz_;
};

}  // namespace laxity::emulator
