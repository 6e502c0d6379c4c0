// Fits arrivals under a periodic task's starts. No job starts before it arrives, so the arrivals lie on a
// line below all the starts, and the starts' lower convex hull is all that need be kept.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "support/base/time.hpp"

namespace laxity::task_pins {

// Job k arrives at first + k * period * (1 + drift).
struct ArrivalLine {
  Instant first;
  Duration period{};
  double drift = 0;

  Instant at(std::uint64_t job) const;
};

class Envelope {
 public:
  struct Drift {
    double value = 0;  // the share by which the recorded period is longer than the nominal one
    double error = 0;  // how much of that the scatter of the starts could account for
    bool significant() const;
  };

  explicit Envelope(Duration period) : period_(period) {}

  void add(Instant start);
  // Of the line that is nearest to the starts on average. None for too few.
  std::optional<Drift> drift(Duration resolution) const;
  // The latest line of that drift that has no job start before it arrives.
  ArrivalLine line(double drift) const;

 private:
  struct Point {
    double job = 0;
    double lateness_ns = 0;  // against the first start plus whole nominal periods
  };

  Duration period_;
  Instant first_;
  std::uint64_t count_ = 0;
  double lateness_sum_ns_ = 0;
  std::vector<Point> hull_;
};

}  // namespace laxity::task_pins
