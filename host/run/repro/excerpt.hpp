// A stretch of a run as a plan of its own, which starts at time zero.
#pragma once

#include <vector>

#include "model/events/jobs.hpp"
#include "model/plan/plan.hpp"

namespace laxity::repro {

// Notes what each job of a run really did, random draws included.
class JobLog final : public events::JobObserver {
 public:
  struct Job {
    Duration arrival{};
    Duration release_delay{};
    Duration execution{};
    bool ended = false;
  };

  explicit JobLog(std::size_t actors) : jobs_(actors), oldest_(actors) {}

  // By job number.
  const std::vector<Job>& jobs_of(ActorId actor) const { return jobs_[index(actor)]; }
  // The start of the busy period that has this time in it.
  Duration busy_since(Duration time) const;

  void ran(const events::Slice& slice) override;
  void released(const events::Release& release) override;
  void ended(Instant time, ActorId actor, JobNumber job, events::Ending ending) override;

 private:
  std::vector<std::vector<Job>> jobs_;
  std::vector<std::size_t> oldest_;  // each actor's first job that has not ended
  std::size_t pending_ = 0;
  std::vector<Duration> busy_starts_;
};

// A draw depends on the job's number, so an excerpt that starts later draws anew unless they are pinned:
// as jitter and overrun injections, and as listed aperiodic jobs.
enum class Draws { anew, pinned };

// The jobs that arrived from `begin` on and before `end`, with their injections. `log` is of a run of `plan`.
plan::Plan excerpt(const plan::Plan& plan, const JobLog& log, Duration begin, Duration end, Draws draws);

// Servers, slots and skips count from time zero. An excerpt keeps their phase if it begins at a
// multiple of this. None if no multiple is within the plan.
std::optional<Duration> phase_grid(const plan::Plan& plan);

}  // namespace laxity::repro
