#include "judge/verdict/statistics.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "model/tolerances/tolerances.hpp"

namespace laxity::judge {
namespace {

void raise_to(std::optional<Duration>& largest, Duration value) {
  if (!largest || value > *largest) largest = value;
}

}  // namespace

void LinearHistogram::add(Duration sample) {
  const auto bin = [&] { return (sample.count() >> shift_) - first_; };
  if (used_ == 0) first_ = sample.count();
  if (bin() < 0 || bin() >= bins) make_room(sample.count());
  ++counts_[static_cast<std::size_t>(bin())];
  used_ = std::max(used_, bin() + 1);
}

void LinearHistogram::make_room(std::int64_t sample) {
  const std::int64_t low = std::min(first_, sample >> shift_);
  const std::int64_t high = std::max(first_ + used_ - 1, sample >> shift_);
  int widen = 0;
  while ((high >> widen) - (low >> widen) >= bins) ++widen;
  std::array<std::uint64_t, bins> merged{};
  for (std::int64_t i = 0; i < used_; ++i) {
    merged[static_cast<std::size_t>(((first_ + i) >> widen) - (low >> widen))] +=
        counts_[static_cast<std::size_t>(i)];
  }
  counts_ = merged;
  shift_ += widen;
  first_ = low >> widen;
  used_ = (high >> widen) - first_ + 1;
}

result::Histogram LinearHistogram::result() const {
  if (used_ == 0) return {};
  return {Duration(first_ << shift_),
          Duration(std::int64_t{1} << shift_),
          {counts_.begin(), counts_.begin() + used_}};
}

void Percentiles::add(Duration sample) {
  constexpr int precision_bits = 9;
  const auto value = static_cast<std::uint64_t>(sample.count());
  const int shift = std::max(static_cast<int>(std::bit_width(value)) - precision_bits, 0);
  std::vector<Bucket>& octave = octaves_[static_cast<std::size_t>(shift)];
  if (octave.empty()) octave.resize(1U << precision_bits);
  Bucket& bucket = octave[value >> shift];
  ++bucket.count;
  bucket.largest = std::max(bucket.largest, sample);
  ++count_;
}

Duration Percentiles::at(std::uint64_t per_thousand) const {
  const std::uint64_t rank = (count_ * per_thousand + 999) / 1000;
  std::uint64_t so_far = 0;
  for (const auto& octave : octaves_) {
    for (const Bucket& bucket : octave) {
      so_far += bucket.count;
      if (so_far >= rank) return bucket.largest;
    }
  }
  return {};
}

result::Proportion confidence_interval(double share, double samples) {
  constexpr double z = tolerance::confidence_z;
  const double weight = z * z / samples;
  const double centre = (share + weight / 2) / (1 + weight);
  const double half = std::sqrt(weight * (share * (1 - share) + weight / 4)) / (1 + weight);
  return {share, std::clamp(centre - half, 0.0, share), std::clamp(centre + half, share, 1.0),
          tolerance::confidence.value()};
}

void ActorStatistics::count(result::Outcome outcome, bool unbounded) {
  ++result_.jobs;
  result_.missed += outcome == result::Outcome::missed;
  result_.skipped += outcome == result::Outcome::skipped;
  result_.aborted += outcome == result::Outcome::aborted;
  result_.unfinished += outcome == result::Outcome::unfinished;
  result_.unbounded += unbounded;
}

void ActorStatistics::measure(const result::JobRow& row) {
  result_.min_response = std::min(result_.min_response.value_or(row.response), row.response);
  raise_to(result_.max_response, row.response);
  raise_to(result_.max_blocking, row.blocking);
  raise_to(result_.max_execution, row.execution);
  histogram_.add(row.response);
  percentiles_.add(row.response);
  ++measured_;
  response_sum_ += static_cast<double>(row.response.count());
}

void ActorStatistics::note_deadline(Duration deadline, Duration response) {
  if (response > result_.max_response) result_.worst_deadline = deadline;
  result_.least_margin = std::min(result_.least_margin.value_or(Duration::max()), deadline - response);
}

void ActorStatistics::score(bool missed, Duration tardiness, bool backlog) {
  ++scored_;
  miss_run_ = missed ? miss_run_ + 1 : 0;
  if (missed) {
    ++misses_;
    squared_backlog_misses_ += static_cast<double>(2 * misses_in_backlog_++ + 1);
    result_.max_tardiness = std::max(result_.max_tardiness, tardiness);
    result_.longest_miss_run = std::max(result_.longest_miss_run, miss_run_);
  }
  if (!backlog) misses_in_backlog_ = 0;
}

// Misses within one backlog share a cause, so they count for fewer independent samples than their number.
result::Proportion ActorStatistics::met() const {
  const auto jobs = static_cast<double>(scored_);
  const auto misses = static_cast<double>(misses_);
  const double clustering = misses_ > 0 ? squared_backlog_misses_ / misses : 1;
  return confidence_interval(1 - misses / jobs, jobs / clustering);
}

result::ActorResult ActorStatistics::result() const {
  result::ActorResult result = result_;
  if (scored_ > 0) result.miss_ratio = static_cast<double>(misses_) / static_cast<double>(scored_);
  if (measured_ == 0) return result;
  result.mean_response = Duration(std::llround(response_sum_ / static_cast<double>(measured_)));
  result.p50 = percentiles_.at(500);
  result.p90 = percentiles_.at(900);
  result.p99 = percentiles_.at(990);
  result.p999 = percentiles_.at(999);
  result.responses = histogram_.result();
  return result;
}

}  // namespace laxity::judge
