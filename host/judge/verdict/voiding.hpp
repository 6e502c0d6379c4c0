// Which bounds a broken assumption has voided, and until when.
#pragma once

#include <memory>
#include <vector>

#include "judge/tracker/job.hpp"
#include "model/analysis/analysis.hpp"

namespace laxity::judge {

class Voiding {
 public:
  Voiding(const plan::Plan& plan, const analysis::Analysis& analysis, const Queues& queues);

  // `foreseen`: the plan injects or expects it.
  void breached(const events::Breach& breach, bool foreseen);
  void released(const events::Release& release) { actors_[index(release.actor)].next = release.job + 1; }
  void ran(ActorId actor, const events::Slice& slice);
  void budgeted(ServerId server, Duration budget, std::optional<Instant> deadline);
  // The processor idled or ran background work, so no other job was ready.
  void idled(const events::Slice& slice) {
    if (any_void_) end_busy_period(slice);
  }
  // Under fixed priorities, a job that blocks nobody ends the busy period of every level above its own.
  void ran_unopposed(Instant time, const std::optional<Rank>& level, const Ranks& ranks) {
    if (any_void_ && plan_.fixed_priority()) end_levels_above(time, level, ranks);
  }

  // The breach that voids the job's bounds, or null.
  const events::Breach* breach_behind(const events::Release& job) const;
  // Whether anything but the actor's own drawn execution times has ever borne on it.
  bool disturbed(ActorId actor) const { return actors_[index(actor)].disturbed; }
  // Whether an assumption of its bounds was ever broken, even between its jobs; and by a breach that was not
  // foreseen.
  bool was_void(ActorId actor) const { return actors_[index(actor)].cause != nullptr; }
  bool was_void_by_surprise(ActorId actor) const { return actors_[index(actor)].by_surprise; }
  // Whether a storm or masking bears on the present busy period.
  bool environment_broken() const { return environment_broken_; }

 private:
  struct Actor {
    std::optional<ServerId> server;
    std::vector<ActorId> dependents;
    JobNumber next = 0;
    bool is_void = false;
    JobNumber void_below = 0;  // jobs that were pending when the busy period ended
    Instant void_before;       // and those that had arrived, but whose release was held up
    std::shared_ptr<const events::Breach> cause;
    bool disturbed = false;
    bool by_surprise = false;
    bool in_background = false;

    void restore(Instant time) {
      is_void = false;
      void_below = next;
      void_before = time;
    }
  };
  struct Server {
    Instant last_run;
    Duration budget{};
    std::optional<Instant> deadline;
  };
  // A breach that may have been reported before its busy period began.
  struct Open {
    std::shared_ptr<const events::Breach> breach;
    Instant until;
    bool foreseen = false;
  };

  void spread(const Open& open);
  void end_busy_period(const events::Slice& slice);
  void end_levels_above(Instant time, std::optional<Rank> level, const Ranks& ranks);
  void spread_open_breaches(Instant time);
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
