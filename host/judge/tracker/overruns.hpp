// Finds the jobs that run, or hold a lock, for longer than the plan declares.
#pragma once

#include "judge/tracker/breaches.hpp"
#include "judge/tracker/setting.hpp"

namespace laxity::judge {

// Of an actor's oldest job.
struct Progress {
  Duration execution{};
  Duration shown_running{};  // with the tail chains
  std::int64_t interruptions = 0;
  std::optional<Instant> start;
  Instant last_ran;
  // For evidence without switches.
  ActorId overlaps = events::idle;        // a job that was under way too, and may have run in its place
  ActorId passed_over_by = events::idle;  // a less urgent job that began while this one waited to
};

class OverrunCheck {
 public:
  OverrunCheck(const Setting& setting, ReportBreach report);

  // A scripted overrun is known at the release, before it can delay anyone.
  void released(ActorId actor, JobNumber job, const events::ScriptedJob& script) const;
  void ran(const Job& job, const Progress& progress, Instant now) {
    if (job.runs_own_code && actors_[index(job.release.actor)].measured) measure(job, progress, now);
  }
  void lock_used(const events::LockUse& use, const Job& job, const Progress& progress);
  void oldest_ended(ActorId actor) { actors_[index(actor)].oldest = {}; }

 private:
  enum class Reported { nothing, injection, job };
  struct Actor {
    bool measured = false;
    Duration longest_locking_call{};
    struct {
      int body_locks = 0;                      // that its steps hold
      std::optional<Duration> called_section;  // the execution time at which a function took a lock
      Reported reported = Reported::nothing;
    } oldest;
  };

  void report_long_sections(ActorId actor, JobNumber job) const;
  void measure(const Job& job, const Progress& progress, Instant now);
  std::optional<Duration> hidden_time(ActorId actor, Duration since_start) const;

  const Setting& setting_;
  ReportBreach report_;
  std::vector<Actor> actors_;
};

}  // namespace laxity::judge
