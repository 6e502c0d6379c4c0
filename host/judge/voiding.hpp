// Which bounds a broken assumption has voided, and until when.
#pragma once

#include <memory>
#include <vector>

#include "analysis/analysis.hpp"
#include "judge/job.hpp"

namespace laxity::judge {

class Voiding {
 public:
  Voiding(const plan::Plan& plan, const analysis::Analysis& analysis, const Queues& queues);

  void breached(const timeline::Breach& breach);
  void released(const timeline::Release& release) { actors_[index(release.actor)].next = release.job + 1; }
  void ran(ActorId actor, const timeline::Slice& slice);
  void budgeted(ServerId server, Duration budget, std::optional<Instant> deadline);
  // No job that a bound allows for was ready just before `time`.
  void idled(Instant time) {
    if (any_void_) end_busy_period(time);
  }

  // The breach that voids the job's bounds, or null.
  const timeline::Breach* breach_behind(ActorId actor, JobNumber job) const;
  // Whether anything but the actor's own drawn execution times has ever borne on it.
  bool disturbed(ActorId actor) const { return actors_[index(actor)].disturbed; }
  // Whether a storm or masking bears on the present busy period.
  bool environment_broken() const { return environment_broken_; }

 private:
  struct Actor {
    std::optional<ServerId> server;
    std::vector<ActorId> dependents;
    JobNumber next = 0;
    bool is_void = false;
    JobNumber void_below = 0;  // jobs that were pending when the busy period ended
    std::shared_ptr<const timeline::Breach> cause;
    bool disturbed = false;
  };
  struct Server {
    Instant last_run;
    Duration budget{};
    std::optional<Instant> deadline;
  };
  // A breach that may have been told before its busy period began.
  struct Open {
    std::shared_ptr<const timeline::Breach> breach;
    Instant until;
  };

  void spread(const std::shared_ptr<const timeline::Breach>& breach);
  void end_busy_period(Instant time);
  bool is_over(const Open& open, Instant time) const;
  bool has_recovered(ServerId server, Instant time) const;

  const plan::Plan& plan_;
  const analysis::Analysis& analysis_;
  const Queues& queues_;
  std::vector<Actor> actors_;
  std::vector<Server> servers_;
  std::vector<Open> open_;
  bool any_void_ = false;
  bool environment_broken_ = false;
};

}  // namespace laxity::judge
