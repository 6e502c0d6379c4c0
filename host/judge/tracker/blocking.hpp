// Measures blocking: the time in which a job is its actor's oldest while a job of lower base priority runs.
#pragma once

#include <optional>
#include <vector>

#include "judge/tracker/lock_table.hpp"
#include "judge/tracker/priorities.hpp"
#include "model/result/report.hpp"

namespace laxity::judge {

// What an actor's oldest job has suffered so far.
struct Blocked {
  // One outermost critical section of a less urgent job.
  struct Section {
    ActorId holder{};
    std::uint64_t serial = 0;
    Duration time{};
  };
  Duration total{};
  std::vector<result::Breakdown::Blocking> parts;
  std::vector<Section> sections;  // since its rank last changed
};

class BlockingMeter {
 public:
  // `pending` lists the actors that have a pending job.
  BlockingMeter(const plan::Plan& plan, const std::vector<ActorId>& pending, const Priorities& priorities,
                const LockTable& locks);

  void oldest_ended(ActorId actor);
  // A job that has not competed for a while, as for want of budget, may rightly be blocked anew.
  void rank_changed(ActorId actor) { blocked_[index(actor)].sections.clear(); }
  // Returns whether the runner kept any job waiting.
  bool ran(ActorId runner, Duration length);

  const Blocked& blocked(ActorId actor) const { return blocked_[index(actor)]; }

 private:
  void charge(ActorId victim, ActorId runner, Duration length);
  result::Breakdown::Blocking classify(ActorId victim, ActorId runner) const;
  std::optional<ActorId> holder_awaited_by(ActorId waiter) const;
  bool waits_for(ActorId victim, ActorId runner) const;
  ResourceId contended_resource(ActorId victim, ActorId runner) const;

  const plan::Plan& plan_;
  const std::vector<ActorId>& pending_;
  const Priorities& priorities_;
  const LockTable& locks_;
  std::vector<Blocked> blocked_;
  std::vector<std::vector<ActorId>> users_;  // by resource
};

}  // namespace laxity::judge
