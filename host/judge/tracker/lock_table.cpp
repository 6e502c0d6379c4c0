#include "judge/tracker/lock_table.hpp"

#include "support/base/assert.hpp"

namespace laxity::judge {

void LockTable::take(ActorId id, ResourceId resource) {
  LAXITY_ASSERT(!holder(resource));
  Actor& actor = actors_[index(id)];
  if (actor.held.empty()) ++actor.sections_entered;
  actor.held.push_back(resource);
  holders_[index(resource)] = id;
  ++held_;
  stop_waiting(id);
}

void LockTable::free(ActorId id, ResourceId resource) {
  LAXITY_ASSERT(holder(resource) == id);
  std::erase(actors_[index(id)].held, resource);
  holders_[index(resource)].reset();
  --held_;
  if (waiters_ == 0) return;
  for (Actor& waiter : actors_) waiter.freed_since |= waiter.wanted == resource;
}

void LockTable::refuse(ActorId id, ResourceId resource) {
  Actor& actor = actors_[index(id)];
  if (!actor.wanted) ++waiters_;
  actor.wanted = resource;
  actor.refused_by_ceiling = !holder(resource);
  actor.freed_since = false;
}

void LockTable::stop_waiting(ActorId id) {
  Actor& actor = actors_[index(id)];
  if (!actor.wanted) return;
  --waiters_;
  actor.wanted.reset();
  actor.freed_since = false;
}

}  // namespace laxity::judge
