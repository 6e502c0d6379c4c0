// Finds each job's nominal arrival, the jobs that come early or are released late, and those that are
// missing.
#pragma once

#include "judge/tracker/breaches.hpp"
#include "judge/tracker/setting.hpp"

namespace laxity::judge {

class ArrivalCheck {
 public:
  ArrivalCheck(const Setting& setting, ReportBreach report);

  // Returns the job's nominal arrival.
  Instant arrive(const events::Activation& activation, JobNumber job);
  // Since when no job has come, if a periodic one should have by `now` and the source does not look for that.
  std::optional<Instant> silent_since(ActorId actor, Instant now) const;
  // Leaving out a job that was under way when the evidence began.
  bool any_arrived(ActorId actor) const { return actors_[index(actor)].last.has_value(); }
  // After a gap in the evidence.
  void forget();

 private:
  void check_estimate(const events::Activation& activation, JobNumber job, std::optional<Instant> before);

  struct Actor {
    bool checked = false;
    bool sporadic = false;
    std::optional<Instant> watched_from;  // for silences
    Duration period{};
    Duration jitter{};
    Duration clock_error{};       // in one period
    Duration longest_gap{};       // between nominal arrivals, by the evidence's clock
    std::optional<Instant> last;  // arrival if it is known, or else release
    Instant last_nominal;
    Duration last_leeway{};  // how much earlier than its estimate the last job can have arrived
  };

  const Duration tolerance_;
  const bool periods_change_;
  ReportBreach report_;
  std::vector<Actor> actors_;
};

}  // namespace laxity::judge
