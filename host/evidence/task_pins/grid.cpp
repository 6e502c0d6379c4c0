#include "evidence/task_pins/grid.hpp"

#include "evidence/task_pins/two_least.hpp"
#include "model/tolerances/tolerances.hpp"

namespace laxity::task_pins {
namespace {

Instant instant_at(double nanoseconds) {
  const double limit = -in_ns(long_ago);
  return Instant{Duration{std::llround(std::clamp(nanoseconds, -limit, limit))}};
}

class Grid {
 public:
  Grid(Sightings& sightings, Duration period, const Pace& pace, Duration error)
      : jobs_(sightings), period_(in_ns(period)), pace_(pace), error_(in_ns(error)) {}

  std::uint64_t narrow() {
    find_early_jobs();
    find_latest();
    find_earliest();
    estimate();
    return off_grid_;
  }

 private:
  static constexpr double none = TwoLeast::none;

  // Calls use(job's position, the job, what earlier jobs say, what later ones say) with the least of the
  // others' limits, each carried over by the slots between them. A slot adds `ahead` going forward, and
  // `behind` going back.
  template <typename Limit, typename Use>
  void carry_over(Limit limit_of, double ahead, double behind, Use use) {
    Spool<TwoLeast> from_earlier;
    TwoLeast least;
    std::int64_t slot = 0;
    for (std::size_t i = 0; i < jobs_.size(); ++i) {
      const Sighting job = jobs_[i];
      least.shift(static_cast<double>(job.slot - std::exchange(slot, job.slot)) * ahead);
      from_earlier.push_back(least);
      least.add(limit_of(i, job));
    }
    least = {};
    for (std::size_t i = jobs_.size(); i-- > 0;) {
      Sighting job = jobs_[i];
      least.shift(static_cast<double>(std::exchange(slot, job.slot) - job.slot) * behind);
      const double own = limit_of(i, job);
      use(i, job, from_earlier[i], least);
      jobs_.set(i, job);
      least.add(own);
    }
  }

  // Calls visit(other job, periods from it to this one).
  template <typename Visit>
  void for_neighbours(std::size_t job, std::size_t reach, Visit visit) const {
    const std::int64_t slot = jobs_[job].slot;
    for (std::size_t i = job - std::min(job, reach); i < std::min(jobs_.size(), job + reach + 1); ++i) {
      const Sighting other = jobs_[i];
      if (i != job) visit(other, static_cast<double>(slot - other.slot));
    }
  }

  void find_early_jobs() {
    constexpr std::size_t reach = tolerance::early_job_neighbours;
    std::uint64_t early = 0;
    bool all_leave_grid = true;
    for (std::size_t i = 0; i < jobs_.size(); ++i) {
      const double latest = in_ns(jobs_[i].latest) + error_;
      int neighbours = 0;
      int against = 0;
      bool leaves_grid = false;
      for_neighbours(i, reach, [&](const Sighting& other, double periods) {
        const double rate = periods > 0 ? pace_.likely.low : pace_.likely.high;
        const bool contradicts = in_ns(other.earliest) + periods * period_ * rate > latest;
        ++neighbours;
        against += contradicts;
        leaves_grid |= contradicts && periods > 0;
      });
      if (neighbours < 2 || against < tolerance::early_job_majority.value() * neighbours) continue;
      jobs_.change(i, [](Sighting& job) { job.early = true; });
      ++early;
      // If the first jobs look early, the task may as well have slipped after them.
      all_leave_grid &= leaves_grid;
    }
    // If several look early, all the others may be late instead.
    early_job_is_an_exception_ = early == 1 && all_leave_grid && jobs_.size() >= reach;
  }

  // No job starts before it arrives, so each start limits the arrivals of the others.
  void find_latest() {
    const auto start_of = [](std::size_t, const Sighting& job) {
      return job.early ? none : in_ns(job.latest);
    };
    const double ahead = period_ * pace_.possible.high;
    const double behind = -period_ * pace_.possible.low;
    // If later jobs alone contradict earlier ones, the grid itself may have moved forward.
    int contradicted = 0;
    carry_over(start_of, ahead, behind,
               [&](std::size_t, const Sighting& job, const TwoLeast& earlier, const TwoLeast& later) {
                 contradicted += in_ns(job.earliest) > later.second + error_ &&
                                 in_ns(job.earliest) <= earlier.first + error_;
               });
    carry_over(start_of, ahead, behind,
               [&](std::size_t, Sighting& job, const TwoLeast& earlier, const TwoLeast& later) {
                 double latest = std::min(earlier.second, std::max(earlier.first, later.first));
                 if (contradicted < 2 && later.second >= in_ns(job.earliest))
                   latest = std::min(latest, later.second);
                 // A difference within the sampling is none.
                 if (latest + error_ < in_ns(job.latest)) job.arrival.latest = instant_at(std::ceil(latest));
               });
  }

  // A job that came to an idle processor limits the others' arrivals from below, unless it came late.
  void find_earliest() {
    const auto is_exception = [&](const Sighting& job) { return job.early && early_job_is_an_exception_; };
    Spool<char> punctual;
    for (std::size_t i = 0; i < jobs_.size(); ++i) punctual.push_back(0);
    carry_over([&](std::size_t, const Sighting& job) { return is_exception(job) ? none : in_ns(job.latest); },
               period_ * pace_.likely.high, -period_ * pace_.likely.low,
               [&](std::size_t i, const Sighting& job, const TwoLeast& earlier, const TwoLeast& later) {
                 const double delay = in_ns(job.earliest) - std::min(earlier.first, later.first) - error_;
                 const bool late = delay > 0;
                 off_grid_ += delay > tolerance::slot_error.value() * period_;
                 punctual.set(i, !late && !is_exception(job) && is_limit(job.earliest));
               });
    const auto negated_limit = [&](std::size_t i, const Sighting& job) {
      return punctual[i] ? -in_ns(job.earliest) : none;
    };
    carry_over(negated_limit, -period_ * pace_.likely.low, period_ * pace_.likely.high,
               [&](std::size_t i, Sighting& job, TwoLeast all, const TwoLeast& later) {
                 for (const double limit : {later.first, later.second, negated_limit(i, job)}) all.add(limit);
                 Instant earliest = instant_at(std::floor(-all.second_or_only()));
                 if (in_ns(earliest) > in_ns(job.latest) + error_) earliest = job.earliest;
                 const double behind = static_cast<double>(job.slot) * period_ * pace_.slip;
                 job.arrival.earliest =
                     std::min(earliest, job.arrival.latest) - Duration{std::llround(behind)};
               });
  }

  // As late as the nearby starts allow.
  void estimate() {
    constexpr std::size_t reach = 16;
    for (std::size_t i = 0; i < jobs_.size(); ++i) {
      double estimate = in_ns(jobs_[i].latest);
      for_neighbours(i, reach, [&](const Sighting& other, double periods) {
        if (!other.early)
          estimate = std::min(estimate, in_ns(other.latest) + periods * period_ * pace_.estimate);
      });
      jobs_.change(i, [&](Sighting& job) {
        job.arrival.estimate = std::clamp(instant_at(estimate), job.arrival.earliest, job.arrival.latest);
      });
    }
  }

  Sightings& jobs_;
  const double period_;
  const Pace& pace_;
  const double error_;
  bool early_job_is_an_exception_ = false;
  std::uint64_t off_grid_ = 0;
};

}  // namespace

std::uint64_t narrow_arrivals(Sightings& sightings, Duration period, const Pace& pace, Duration error) {
  return Grid(sightings, period, pace, error).narrow();
}

}  // namespace laxity::task_pins
