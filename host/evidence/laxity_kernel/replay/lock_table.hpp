// Who holds and who wants each resource, and what the plan's protocol makes of that.
#pragma once

#include "evidence/laxity_kernel/replay/model.hpp"

namespace laxity::replay {

class LockTable {
 public:
  explicit LockTable(Model& model);

  void acquired(const Actor& actor, ResourceId resource);
  void refused(const Actor& actor, ResourceId resource);
  void released(const Actor& actor, ResourceId resource);
  void abandon(const Actor& actor);

  bool holds_any(const Actor& actor) const { return held_ > 0 && std::ranges::count(holders_, &actor) > 0; }
  // Under plain semaphores a waiting job is out of the running.
  bool sleeps(const Actor& actor) const {
    return held_ > 0 && model_.plan.protocol == plan::Protocol::none && wanted_[index(actor.id)].has_value();
  }
  // Who must run while this job is the most urgent.
  const Actor& runner_for(const Actor& actor) const {
    return held_ == 0 ? actor : runner_among_holders(actor);
  }
  // Why that is another job, as a clause.
  std::string explain(const Actor& actor) const;
  // What the actor holds, as a clause. Empty if nothing.
  std::string explain_holdings(const Actor& actor) const;
  // The unlock that woke the actor, as a clause. Empty if it has tried the lock since, or never slept.
  std::string explain_waking(const Actor& actor) const;
  // The cycle of waits through this actor, in words. Empty if there is none.
  std::string cycle_through(const Actor& actor) const;

 private:
  const Actor& runner_among_holders(const Actor& actor) const;
  std::optional<ResourceId> ceiling_against(const Actor& actor) const;
  std::optional<ResourceId> obstacle(const Actor& actor, ResourceId wanted) const;
  std::optional<ResourceId> awaited(const Actor& actor) const;
  bool ceilings_defer_jobs() const;
  std::string name_of(ResourceId resource) const {
    return "'" + model_.plan.resources[index(resource)] + "'";
  }

  Model& model_;
  std::vector<const Actor*> holders_;
  std::vector<int> ceilings_;
  std::vector<std::optional<ResourceId>> wanted_;
  std::vector<std::optional<ResourceId>> woken_for_;  // until it tries again
  int held_ = 0;
};

}  // namespace laxity::replay
