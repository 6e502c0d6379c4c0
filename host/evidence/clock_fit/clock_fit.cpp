#include "evidence/clock_fit/clock_fit.hpp"

#include <algorithm>
#include <cmath>

namespace laxity::clock_fit {
namespace {

// How much the way from the pin's store to the timer's reading may vary, as with a cold flash cache.
constexpr double stamp_jitter_ns = 300;
constexpr double wander = 2e-6;
constexpr double baseline_ns = 10e9;

template <typename TimePoint>
double ns(TimePoint time) {
  return static_cast<double>(time.time_since_epoch().count());
}

}  // namespace

ClockFit::ClockFit(std::uint64_t sample_rate_hz)
    : sample_(1e9 / static_cast<double>(sample_rate_hz)), noise_(2 * sample_ + stamp_jitter_ns) {}

bool ClockFit::add(capture::SampleTime seen, Instant stamped) {
  const Point point{ns(seen), ns(stamped)};
  if (!started_) {
    anchor_ = base_ = next_base_ = point;
    started_ = true;
    return true;
  }
  const double gap = point.seen - anchor_.seen;
  const double error = point.stamped - (anchor_.stamped + gap * rate_);
  const double doubt = gap * rate_doubt_;
  if (std::abs(error) > noise_ + doubt) return false;

  // While the rate explains the gap, the anchor moves only a little, which averages out the sampling.
  // It never stays further than a sample from the evidence.
  const double kept = doubt < sample_ ? std::clamp(error * 7 / 8, -sample_, sample_) : 0;
  if (doubt < sample_) worst_ = std::max(worst_, std::abs(error));
  anchor_ = {point.seen, point.stamped - kept};

  if (point.seen - next_base_.seen > baseline_ns) {
    base_ = next_base_;
    next_base_ = point;
  }
  const double per_baseline = 1 / (point.seen - base_.seen);
  if (noise_ * per_baseline < most_drift_ppm * 1e-6) {
    rate_ = (point.stamped - base_.stamped) * per_baseline;
    rate_doubt_ = noise_ * per_baseline + wander;
  }
  return true;
}

Instant ClockFit::map(capture::SampleTime seen) const {
  return Instant{Duration{std::llrint(anchor_.stamped + (ns(seen) - anchor_.seen) * rate_)}};
}

double ClockFit::drift_ppm_until(capture::SampleTime seen, Instant stamped) const {
  return ((ns(stamped) - anchor_.stamped) / (ns(seen) - anchor_.seen) - 1) * 1e6;
}

}  // namespace laxity::clock_fit
