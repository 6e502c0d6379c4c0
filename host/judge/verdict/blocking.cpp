#include "judge/verdict/blocking.hpp"

#include <algorithm>

namespace laxity::judge {

using events::LockEvent;
using plan::Protocol;
using result::BlockingKind;

BlockingTracker::BlockingTracker(const plan::Plan& plan)
    : plan_(plan),
      actors_(plan.actor_count()),
      ranks_(plan.actor_count()),
      known_ranks_(plan.actor_count()),
      holders_(plan.resources.size()),
      users_(plan.resources.size()) {
  for (std::size_t i = 0; i < plan.tasks.size(); ++i) {
    for_each_lock(plan.tasks[i], [&](ResourceId resource, const std::vector<ResourceId>&) {
      users_[index(resource)].push_back(actor_at(i));
    });
  }
}

void BlockingTracker::oldest_ended(ActorId actor, bool more_pending) {
  Actor& state = actors_[index(actor)];
  while (!state.held.empty()) locked(actor, state.held.back(), LockEvent::released);
  state.wanted.reset();
  state.blocked.total = {};
  state.blocked.parts.clear();
  state.blocked.sections.clear();
  if (!more_pending) std::erase(pending_, actor);
}

void BlockingTracker::ranked(ActorId actor, std::optional<events::Rank> rank) {
  // A job that stood aside, as for its budget, may rightly be blocked anew.
  if (rank != ranks_[index(actor)]) actors_[index(actor)].blocked.sections.clear();
  if (!rank) return ranks_[index(actor)].reset();
  ranks_[index(actor)] = *rank;
  known_ranks_[index(actor)] = *rank;
}

void BlockingTracker::locked(ActorId actor, ResourceId resource, LockEvent event) {
  Actor& state = actors_[index(actor)];
  if (event == LockEvent::acquired) {
    if (state.held.empty()) ++state.sections_entered;
    state.held.push_back(resource);
    state.wanted.reset();
    holders_[index(resource)] = actor;
  } else if (event == LockEvent::released) {
    std::erase(state.held, resource);
    holders_[index(resource)].reset();
  } else {
    state.wanted = resource;
    state.refused_by_ceiling = event == LockEvent::refused_ceiling;
  }
}

bool BlockingTracker::ran(ActorId runner, Duration length) {
  const auto runner_rank = ranks_[index(runner)];
  if (!runner_rank) return false;
  bool any = false;
  for (const ActorId actor : pending_) {
    const auto& rank = ranks_[index(actor)];
    if (rank && *rank < *runner_rank) {
      charge(actor, runner, length);
      any = true;
    }
  }
  return any;
}

void BlockingTracker::charge(ActorId victim, ActorId runner, Duration length) {
  Blocked& blocked = actors_[index(victim)].blocked;
  const Actor& holder = actors_[index(runner)];
  blocked.total += length;

  // The instructions between an unlock and the switch belong to the section just left.
  if (holder.held.empty() && !blocked.parts.empty() && blocked.parts.back().holder == runner &&
      !waits_for_held_resource(victim)) {
    blocked.parts.back().time += length;
    return;
  }
  const auto part = classify(victim, runner);
  auto same_part = std::ranges::find_if(blocked.parts, [&](const auto& other) {
    return other.holder == runner && other.resource == part.resource && other.kind == part.kind;
  });
  if (same_part == blocked.parts.end()) same_part = blocked.parts.insert(same_part, part);
  same_part->time += length;

  if (holder.held.empty() || plan_.protocol == Protocol::none) return;
  auto section = std::ranges::find_if(blocked.sections, [&](const Blocked::Section& other) {
    return other.holder == runner && other.serial == holder.sections_entered;
  });
  if (section == blocked.sections.end()) {
    // More than any protocol allows are enough to prove the point.
    if (blocked.sections.size() > 2 * actors_.size()) return;
    section = blocked.sections.insert(section, {runner, holder.sections_entered});
  }
  section->time += length;
}

result::Breakdown::Blocking BlockingTracker::classify(ActorId victim, ActorId runner) const {
  const Actor& waiter = actors_[index(victim)];
  const std::vector<ResourceId>& held = actors_[index(runner)].held;
  if (!plan_.preemptive) return {runner, std::nullopt, BlockingKind::non_preemptive};
  if (waits_for(victim, runner)) return {runner, waiter.wanted, BlockingKind::direct};
  if (held.empty() || plan_.protocol == Protocol::none) {
    return {runner, waiter.wanted, BlockingKind::inversion};
  }
  if (plan_.protocol == Protocol::npp) return {runner, held.front(), BlockingKind::non_preemptive};
  const bool by_ceiling = plan_.protocol == Protocol::ipcp || plan_.protocol == Protocol::srp ||
                          (waiter.wanted && waiter.refused_by_ceiling);
  return {runner, contended_resource(victim, runner),
          by_ceiling ? BlockingKind::ceiling : BlockingKind::push_through};
}

bool BlockingTracker::waits_for_held_resource(ActorId victim) const {
  const auto& wanted = actors_[index(victim)].wanted;
  return wanted && holders_[index(*wanted)];
}

// Follows the chain of holders. The count of steps ends it in a deadlock's cycle.
bool BlockingTracker::waits_for(ActorId victim, ActorId runner) const {
  for (std::size_t step = 0; step < holders_.size() && waits_for_held_resource(victim); ++step) {
    victim = *holders_[index(*actors_[index(victim)].wanted)];
    if (victim == runner) return true;
  }
  return false;
}

// Which of the runner's locks lets it go first: one that is waited for, else the outermost that the
// victim or a task known to be as urgent uses.
ResourceId BlockingTracker::contended_resource(ActorId victim, ActorId runner) const {
  const std::vector<ResourceId>& held = actors_[index(runner)].held;
  if (held.size() == 1) return held.front();
  const auto as_urgent = [&](ActorId actor) {
    return known_ranks_[index(actor)] && *known_ranks_[index(actor)] <= *ranks_[index(victim)];
  };
  for (const ActorId actor : pending_) {
    const auto& wanted = actors_[index(actor)].wanted;
    if (wanted && holders_[index(*wanted)] == runner && as_urgent(actor)) return *wanted;
  }
  for (const ResourceId resource : held) {
    if (std::ranges::any_of(users_[index(resource)], as_urgent)) return resource;
  }
  return held.back();
}

}  // namespace laxity::judge
