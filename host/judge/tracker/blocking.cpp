#include "judge/tracker/blocking.hpp"

#include <algorithm>

namespace laxity::judge {

using plan::Protocol;
using result::BlockingKind;

BlockingMeter::BlockingMeter(const plan::Plan& plan, const std::vector<ActorId>& pending,
                             const Priorities& priorities, const LockTable& locks)
    : plan_(plan),
      pending_(pending),
      priorities_(priorities),
      locks_(locks),
      blocked_(plan.actor_count()),
      users_(plan.resources.size()) {
  for (std::size_t i = 0; i < plan.tasks.size(); ++i) {
    for_each_lock(plan.tasks[i], [&](ResourceId resource, const std::vector<ResourceId>&) {
      users_[index(resource)].push_back(actor_at(i));
    });
  }
}

void BlockingMeter::oldest_ended(ActorId actor) {
  Blocked& blocked = blocked_[index(actor)];
  blocked.total = {};
  blocked.parts.clear();
  blocked.sections.clear();
}

bool BlockingMeter::ran(ActorId runner, Duration length) {
  const auto runner_rank = priorities_.rank(runner);
  if (!runner_rank) return false;
  bool any = false;
  for (const ActorId actor : pending_) {
    const auto& rank = priorities_.rank(actor);
    if (rank && *rank < *runner_rank) {
      charge(actor, runner, length);
      any = true;
    }
  }
  return any;
}

[[gnu::noinline]] void BlockingMeter::charge(ActorId victim, ActorId runner, Duration length) {
  Blocked& blocked = blocked_[index(victim)];
  const LockTable::Actor& holder = locks_.of(runner);
  blocked.total += length;

  // The instructions between an unlock and the switch belong to the section just left.
  if (holder.held.empty() && !blocked.parts.empty() && blocked.parts.back().holder == runner &&
      !holder_awaited_by(victim)) {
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
    if (blocked.sections.size() > 2 * blocked_.size()) return;
    section = blocked.sections.insert(section, {runner, holder.sections_entered});
  }
  section->time += length;
}

result::Breakdown::Blocking BlockingMeter::classify(ActorId victim, ActorId runner) const {
  const LockTable::Actor& waiter = locks_.of(victim);
  const std::vector<ResourceId>& held = locks_.of(runner).held;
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

std::optional<ActorId> BlockingMeter::holder_awaited_by(ActorId waiter) const {
  const auto& wanted = locks_.of(waiter).wanted;
  return wanted ? locks_.holder(*wanted) : std::nullopt;
}

// Follows the chain of holders. The count of steps ends it in a deadlock's cycle.
bool BlockingMeter::waits_for(ActorId victim, ActorId runner) const {
  std::optional<ActorId> link = holder_awaited_by(victim);
  for (std::size_t step = 0; link && step < locks_.resources(); ++step, link = holder_awaited_by(*link)) {
    if (link == runner) return true;
  }
  return false;
}

// Which of the runner's locks lets it go first: one that is waited for, else the outermost that the
// victim or a task known to be as urgent uses.
ResourceId BlockingMeter::contended_resource(ActorId victim, ActorId runner) const {
  const std::vector<ResourceId>& held = locks_.of(runner).held;
  if (held.size() == 1) return held.front();
  const auto as_urgent = [&](ActorId actor) {
    const std::optional<Rank>& rank = priorities_.last_ranks()[index(actor)];
    return rank && rank <= priorities_.rank(victim);
  };
  for (const ActorId actor : pending_) {
    if (holder_awaited_by(actor) == runner && as_urgent(actor)) return *locks_.of(actor).wanted;
  }
  for (const ResourceId resource : held) {
    if (std::ranges::any_of(users_[index(resource)], as_urgent)) return resource;
  }
  return held.back();
}

}  // namespace laxity::judge
