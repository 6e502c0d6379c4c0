// One actor's figures, gathered job by job in bounded memory.
#pragma once

#include <array>
#include <vector>

#include "model/result/report.hpp"

namespace laxity::judge {

// Equal bins that widen as the range of the samples grows.
class LinearHistogram {
 public:
  void add(Duration sample);
  result::Histogram result() const;

 private:
  static constexpr std::int64_t bins = 64;
  void make_room(std::int64_t sample);

  std::array<std::uint64_t, bins> counts_{};
  int shift_ = 0;           // a bin is 2^shift ns wide
  std::int64_t first_ = 0;  // the first bin starts at first << shift
  std::int64_t used_ = 0;
};

// A percentile is a sample, never below the exact one and at most 0.4% above it.
class Percentiles {
 public:
  void add(Duration sample);
  Duration at(std::uint64_t per_thousand) const;

 private:
  struct Bucket {
    std::uint64_t count = 0;
    Duration largest{};
  };
  std::array<std::vector<Bucket>, 64> octaves_;
  std::uint64_t count_ = 0;
};

// Wilson's score interval, at 99.9%.
result::Proportion confidence_interval(double share, double samples);

class ActorStatistics {
 public:
  void count(result::Outcome outcome, bool unbounded);
  void measure(const result::JobRow& row);
  // Before measure(), for a task whose deadline changes.
  void note_deadline(Duration deadline, Duration response);
  // A job whose deadline is decided. `backlog`: a later job was waiting behind it.
  void score(bool missed, Duration tardiness, bool backlog);

  const result::ActorResult& so_far() const { return result_; }
  std::uint64_t miss_run() const { return miss_run_; }
  std::uint64_t scored() const { return scored_; }
  std::uint64_t misses() const { return misses_; }
  result::Proportion met() const;
  result::ActorResult result() const;

 private:
  result::ActorResult result_;
  LinearHistogram histogram_;
  Percentiles percentiles_;
  std::uint64_t measured_ = 0;
  double response_sum_ = 0;
  std::uint64_t scored_ = 0;
  std::uint64_t misses_ = 0;
  std::uint64_t miss_run_ = 0;
  std::uint64_t misses_in_backlog_ = 0;
  double squared_backlog_misses_ = 0;  // summed over the backlogs
};

}  // namespace laxity::judge
