// Who holds and who wants each resource.
#pragma once

#include "judge/tracker/job.hpp"

namespace laxity::judge {

class LockTable {
 public:
  struct Actor {
    std::vector<ResourceId> held;  // outermost first
    std::uint64_t sections_entered = 0;
    std::optional<ResourceId> wanted;  // refused, and not taken since
    bool refused_by_ceiling = false;   // it was free then
    bool freed_since = false;
  };

  explicit LockTable(const plan::Plan& plan) : actors_(plan.actor_count()), holders_(plan.resources.size()) {}

  // The resource must be free.
  void take(ActorId actor, ResourceId resource);
  // The actor must hold it.
  void free(ActorId actor, ResourceId resource);
  void refuse(ActorId actor, ResourceId resource);
  void stop_waiting(ActorId actor);

  const Actor& of(ActorId actor) const { return actors_[index(actor)]; }
  std::optional<ActorId> holder(ResourceId resource) const { return holders_[index(resource)]; }
  std::size_t resources() const { return holders_.size(); }
  bool any_held() const { return held_ > 0; }

 private:
  std::vector<Actor> actors_;
  std::vector<std::optional<ActorId>> holders_;
  int held_ = 0;
  int waiters_ = 0;
};

}  // namespace laxity::judge
