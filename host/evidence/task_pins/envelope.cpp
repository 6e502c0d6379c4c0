#include "evidence/task_pins/envelope.hpp"

#include <algorithm>
#include <cmath>

#include "model/tolerances/tolerances.hpp"

namespace laxity::task_pins {
namespace {

double nanoseconds(Duration span) { return static_cast<double>(span.count()); }

}  // namespace

Instant ArrivalLine::at(std::uint64_t job) const {
  return first + Duration(std::llround(static_cast<double>(job) * nanoseconds(period) * (1 + drift)));
}

bool Envelope::Drift::significant() const { return std::abs(value) > tolerance::drift_significance * error; }

void Envelope::add(Instant start) {
  if (count_ == 0) first_ = start;
  const auto job = static_cast<double>(count_++);
  const Point point{job, nanoseconds(start - first_) - job * nanoseconds(period_)};
  lateness_sum_ns_ += point.lateness_ns;
  while (hull_.size() >= 2) {
    const Point& a = hull_[hull_.size() - 2];
    const Point& b = hull_.back();
    if ((b.lateness_ns - a.lateness_ns) * (point.job - a.job) <
        (point.lateness_ns - a.lateness_ns) * (b.job - a.job)) {
      break;
    }
    hull_.pop_back();
  }
  hull_.push_back(point);
}

std::optional<Envelope::Drift> Envelope::drift(Duration resolution) const {
  if (count_ < tolerance::fewest_starts_to_fit) return std::nullopt;
  // The hull's edge under the middle job minimises the summed distance to the starts.
  const double last = hull_.back().job;
  const auto right = std::ranges::upper_bound(hull_, last / 2, {}, &Point::job);
  const Point& left = *(right - 1);
  const double slope = (right->lateness_ns - left.lateness_ns) / (right->job - left.job);
  const double scatter =
      lateness_sum_ns_ / static_cast<double>(count_) - (left.lateness_ns + slope * (last / 2 - left.job));
  return Drift{slope / nanoseconds(period_),
               std::max(scatter, nanoseconds(resolution) * tolerance::least_scatter.value()) /
                   (last * nanoseconds(period_))};
}

ArrivalLine Envelope::line(double drift) const {
  double earliest = 0;
  for (const Point& point : hull_) {
    earliest = std::min(earliest, point.lateness_ns - point.job * nanoseconds(period_) * drift);
  }
  return {first_ + Duration(std::llround(earliest)), period_, drift};
}

}  // namespace laxity::task_pins
