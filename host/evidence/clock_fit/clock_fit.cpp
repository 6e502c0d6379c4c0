#include "evidence/clock_fit/clock_fit.hpp"

#include <algorithm>
#include <cmath>

namespace laxity::clock_fit {
namespace {

constexpr double ns(Duration span) { return static_cast<double>(span.count()); }

template <typename TimePoint>
double ns(TimePoint time) {
  return static_cast<double>(time.time_since_epoch().count());
}

}  // namespace

ClockFit::ClockFit(std::uint64_t sample_rate_hz)
    : sample_(1e9 / static_cast<double>(sample_rate_hz)),
      noise_(tolerance::sampling_error_samples * sample_ + ns(tolerance::timestamp_jitter)) {}

bool ClockFit::add(capture::SampleTime sampled, Instant stamped) {
  const Point point{ns(sampled), ns(stamped)};
  if (!started_) {
    anchor_ = base_ = next_base_ = point;
    started_ = true;
    return true;
  }
  const double gap = point.sampled - anchor_.sampled;
  const double error = point.stamped - (anchor_.stamped + gap * rate_);
  const double error_bound = gap * rate_error_bound_;
  if (std::abs(error) > noise_ + error_bound) return false;

  // While the rate explains the gap, the anchor moves only a little, which averages out the sampling.
  // It never stays further than a sample from the evidence.
  const double kept = error_bound < sample_
                          ? std::clamp(error * tolerance::clock_fit_smoothing.value(), -sample_, sample_)
                          : 0;
  if (error_bound < sample_) worst_ = std::max(worst_, std::abs(error));
  anchor_ = {point.sampled, point.stamped - kept};

  if (point.sampled - next_base_.sampled > ns(tolerance::drift_baseline)) {
    base_ = next_base_;
    next_base_ = point;
  }
  const double per_baseline = 1 / (point.sampled - base_.sampled);
  if (noise_ * per_baseline < tolerance::crystal_drift.value()) {
    rate_ = (point.stamped - base_.stamped) * per_baseline;
    rate_error_bound_ = noise_ * per_baseline + tolerance::crystal_wander.value();
  }
  return true;
}

Instant ClockFit::map(capture::SampleTime sampled) const {
  return Instant{Duration{std::llrint(anchor_.stamped + (ns(sampled) - anchor_.sampled) * rate_)}};
}

double ClockFit::drift_ppm_until(capture::SampleTime sampled, Instant stamped) const {
  return ((ns(stamped) - anchor_.stamped) / (ns(sampled) - anchor_.sampled) - 1) * 1e6;
}

}  // namespace laxity::clock_fit
