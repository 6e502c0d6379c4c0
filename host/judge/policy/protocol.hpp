// What the plan's locking protocol makes of who holds and who wants each resource.
#pragma once

#include "judge/tracker/tracker.hpp"

namespace laxity::judge {

class LockProtocol {
 public:
  LockProtocol(const Setting& setting, const Tracker& tracker);

  // Who must run while this job is the most urgent. `idle`: it sleeps, and lends its priority to no runnable
  // job.
  ActorId runner_for(ActorId actor) const { return locks_.any_held() ? runner_among_holders(actor) : actor; }
  // The held resource that keeps the actor from taking this one.
  std::optional<ResourceId> obstacle(ActorId actor, ResourceId wanted) const;

  // Why runner_for() is another job, as a clause.
  std::string explain(ActorId actor) const;
  // What the actor holds, as a clause. Empty if nothing.
  std::string explain_holdings(ActorId actor) const;
  // The unlock that woke the actor, as a clause. Empty if it has tried the lock since, or never slept.
  std::string explain_waking(ActorId actor) const;
  // The cycle of waits that closes if the actor waits for this resource, in words. Empty if there is none.
  std::string cycle_through(ActorId actor, ResourceId wanted) const;
  std::string name_of(ResourceId resource) const { return "'" + plan_.resources[index(resource)] + "'"; }

 private:
  ActorId runner_among_holders(ActorId actor) const;
  std::optional<ResourceId> ceiling_against(ActorId actor) const;
  std::optional<ResourceId> awaited(ActorId actor) const;
  bool was_woken(ActorId actor) const;
  bool ceilings_defer_jobs() const;
  std::string name_of(ActorId actor) const { return quoted_name(plan_, actor); }

  const plan::Plan& plan_;
  const bool transitive_;
  const Tracker& tracker_;
  const LockTable& locks_;
  const Priorities& priorities_;
  std::vector<Level> ceilings_;
};

}  // namespace laxity::judge
