// When an actor's jobs arrive and how long they run. Draws depend only on the actor's seed and the
// job's number, so a scenario of any length is small, and the host knows what the target will do.
#pragma once

#include "wire/scenario.hpp"

namespace laxity::wire {

// One job, and enough to find the next.
struct Job {
  Time arrival;
  Time release;  // end_of_time: there is no such job
  std::uint32_t number = 0;
  ShortTicks early_by{};
  std::uint32_t burst_left = 0;
  ShortTicks burst_gap{};
  std::uint32_t injection = 0;  // the first that is not for an earlier job

  bool exists() const { return release != end_of_time; }
};

class Script {
 public:
  Script() = default;
  Script(const Scenario& scenario, ThreadId id);

  const Actor& actor() const { return *actor_; }

  Job first() const;
  void advance(Job& job, Ticks period) const {
    ++job.number;
    if (irregular_) return advance_irregular(job, period);
    job.arrival = listed() ? listed_arrival(job.number) : job.arrival + period;
    job.release = job.arrival < scenario_->arrivals_end ? job.arrival : end_of_time;
  }
  void advance(Job& job) const { advance(job, actor_->period); }
  // Puts off a job that has not arrived yet.
  void postpone(Job& job, Time arrival) const;

  ShortTicks drawn_run(const Job& job) const;
  ShortTicks declared_wcet(const Job& job) const { return listed() ? jobs_[job.number].wcet : actor_->cost; }
  // What an overrun, or a long section on that resource, adds to the job.
  ShortTicks extra(const Job& job, Injection::Kind kind, std::uint32_t resource = 0) const;

 private:
  bool listed() const { return actor_->arrivals == Actor::Arrivals::listed; }
  Time listed_arrival(std::uint32_t number) const {
    return number < jobs_.size() ? jobs_[number].arrival : end_of_time;
  }
  void advance_irregular(Job& job, Ticks period) const;
  Ticks extra_gap(std::uint32_t number) const;
  void place(Job& job, Time planned) const;

  const Actor* actor_ = nullptr;
  const Scenario* scenario_ = nullptr;
  std::span<const ListedJob> jobs_;
  std::span<const Bin> bins_;
  std::span<const Injection> injections_;
  bool irregular_ = false;  // draws or injections move its jobs
};

}  // namespace laxity::wire
