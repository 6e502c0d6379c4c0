#include "model/analysis/load.hpp"

#include <cmath>
#include <numeric>

#include "model/analysis/job_cost.hpp"

namespace laxity::analysis {
namespace {

// Above the rounding error of a sum of utilisations.
constexpr double rate_error = 1e-11;

double long_run_cost(const Load& load, const Overheads& overheads) {
  return nanoseconds(load.cost + frame_share(load.episodes, overheads));
}

// `lead` is how long before a window a job can arrive and still count in it.
void add_periodic(Envelope& envelope, const Load& load, Duration lead, const Overheads& overheads) {
  const double cost = long_run_cost(load, overheads);
  const double rate = cost / nanoseconds(load.period);
  envelope.rate += load.skip == 0 ? rate : rate * (load.skip - 1) / load.skip;
  envelope.burst += rate * nanoseconds(std::max(lead, Duration::zero())) + (load.skip == 0 ? 0 : cost);
}

}  // namespace

Duration scale(Duration time, std::int64_t numerator, std::int64_t denominator) {
  const __int128_t scaled = static_cast<__int128_t>(time.count()) * numerator / denominator;
  return scaled < forever.count() ? Duration{static_cast<std::int64_t>(scaled)} : forever;
}

Duration scale_up(Duration time, std::int64_t numerator, std::int64_t denominator) {
  const bool whole = static_cast<__int128_t>(time.count()) * numerator % denominator == 0;
  return std::min(forever, scale(time, numerator, denominator) + (whole ? Duration{} : tick));
}

Duration from_nanoseconds(double count) {
  return count < nanoseconds(forever) ? Duration{static_cast<std::int64_t>(std::ceil(count))} : forever;
}

// Each count up to 64 has a row; past that a row stands for the next 3% of counts.
ArrivalTable::ArrivalTable(const std::vector<plan::AperiodicJob>& jobs) : rows_(1) {
  std::vector<Duration> work_before{Duration::zero()};
  for (const plan::AperiodicJob& job : jobs) {
    work_before.push_back(std::min(forever, work_before.back() + job.wcet));
  }
  for (std::size_t fewest = 1; fewest <= jobs.size();) {
    const std::size_t most = std::min(jobs.size(), fewest + (fewest < 64 ? 0 : fewest / 32));
    Row row{.from = forever, .jobs = static_cast<std::int64_t>(most)};
    for (std::size_t first = 0; first + fewest <= jobs.size(); ++first) {
      row.from = std::min(row.from, jobs[first + fewest - 1].at - jobs[first].at + tick);
      row.work = std::max(row.work, work_before[std::min(first + most, jobs.size())] - work_before[first]);
    }
    rows_.push_back(row);
    fewest = most + 1;
  }
}

std::vector<ArrivalTable::Row>::const_iterator ArrivalTable::after(Duration window) const {
  return std::upper_bound(rows_.begin() + 1, rows_.end(), window,
                          [](Duration length, const Row& row) { return length < row.from; });
}

Duration ArrivalTable::next_step(Duration window) const {
  const auto next = after(window);
  return next == rows_.end() ? 2 * forever : next->from;
}

Duration Load::next_step(Duration window) const {
  if (listed != nullptr) return listed->next_step(window + jitter) - jitter;
  return released(window) * period - jitter + tick;
}

Duration Load::last_step(Duration window) const {
  if (listed != nullptr) return listed->at(window + jitter).from - jitter;
  return next_step(window) - period;
}

void Envelope::add_released(const Load& load, const Overheads& overheads) {
  if (load.listed == nullptr) return add_periodic(*this, load, load.period + load.jitter, overheads);
  burst += static_cast<double>(load.released(forever)) * long_run_cost(load, overheads) +
           nanoseconds(load.listed_work(forever));
}

void Envelope::add_due(const Load& load, const Overheads& overheads) {
  add_periodic(*this, load, load.period - load.first_due(), overheads);
}

Duration Envelope::time_for(double work) const {
  if (work + burst <= 0) return {};
  if (rate == 0) return from_nanoseconds(work + burst);
  const double spare = 1 - rate - rate_error;
  return spare > 0 ? from_nanoseconds((work + burst) / spare) : forever;
}

Envelope released_envelope(std::initializer_list<Loads> groups, const Overheads& overheads) {
  Envelope envelope{.burst = nanoseconds(overheads.frame)};
  for (const Loads loads : groups) {
    for (const Load& load : loads) envelope.add_released(load, overheads);
  }
  return envelope;
}

Duration common_multiple(Duration first, Duration second) {
  if (first >= forever || second >= forever) return forever;
  return scale(first, second.count(), std::gcd(first.count(), second.count()));
}

Duration hyperperiod(std::initializer_list<Loads> groups, const Overheads& overheads) {
  if (overheads.frame > Duration::zero()) return forever;
  Duration cycle = tick;
  for (const Loads loads : groups) {
    for (const Load& load : loads) {
      if (load.listed != nullptr) return forever;
      cycle = common_multiple(cycle, scale(load.period, std::max(load.skip, 1U), 1));
    }
  }
  return cycle;
}

}  // namespace laxity::analysis
