// Fits one clock to all periodic tasks. A rate is the length of a period in the recording over that in the
// plan.
#pragma once

#include <optional>
#include <vector>

#include "evidence/task_pins/sightings.hpp"

namespace laxity::task_pins {

struct RateRange {
  double low = 1;
  double high = 1;

  static constexpr RateRange around(double rate, double spread) { return {rate - spread, rate + spread}; }
  bool overlaps(RateRange other) const { return low <= other.high && other.low <= high; }
  double width() const { return high - low; }
};

struct MeasuredRate {
  RateRange mean;       // over the whole stretch
  double estimate = 1;  // of that
  RateRange moments;    // all that it was at any time
};

// For one task's arrivals. A wider range is safer for proving a job late, and a narrower one for noticing
// that it is.
struct Pace {
  double estimate = 1;
  RateRange possible;
  RateRange likely;
  double slip = 0;          // the share of the time by which the task falls behind the others
  bool off_period = false;  // it steadily keeps another period than the plan's
  bool far_off = false;     // by more than clocks or rounding explain
};

struct ClockFit {
  std::optional<MeasuredRate> rate;
  Pace clock;
  std::vector<Pace> tasks;
};

// None for too few. `error` is that of one edge.
std::optional<MeasuredRate> measure_rate(const Sightings& sightings, Duration period, Duration error);
// Before they are numbered: the rate nearest to the plan's that most gaps between them allow.
double rough_rate(const Sightings& sightings, Duration period, Duration error);

// `rates` are by task.
ClockFit fit_clock(const std::vector<std::optional<MeasuredRate>>& rates);

}  // namespace laxity::task_pins
