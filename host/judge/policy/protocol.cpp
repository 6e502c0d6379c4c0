#include "judge/policy/protocol.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace laxity::judge {

using plan::Protocol;

LockProtocol::LockProtocol(const Setting& setting, const Tracker& tracker)
    : plan_(setting.plan),
      transitive_(setting.source.kernel.inheritance == events::KernelProfile::Inheritance::transitive),
      tracker_(tracker),
      locks_(tracker.locks()),
      priorities_(tracker.priorities()),
      ceilings_(plan_.resources.size(), Level{plan_.protocol == Protocol::npp ? INT32_MIN : INT32_MAX}) {
  for (std::size_t task = 0; task < plan_.tasks.size(); ++task) {
    for_each_lock(plan_.tasks[task], [&](ResourceId resource, const std::vector<ResourceId>&) {
      ceilings_[index(resource)] = std::min(ceilings_[index(resource)], priorities_.level(actor_at(task)));
    });
  }
}

bool LockProtocol::ceilings_defer_jobs() const {
  return plan_.protocol == Protocol::npp || plan_.protocol == Protocol::ipcp ||
         plan_.protocol == Protocol::srp;
}

// Of the resources that others hold, the one with the most urgent ceiling, unless the actor is above it.
std::optional<ResourceId> LockProtocol::ceiling_against(ActorId actor) const {
  std::optional<ResourceId> highest;
  for (std::uint32_t resource = 0; resource < ceilings_.size(); ++resource) {
    const std::optional<ActorId> holder = locks_.holder(ResourceId{resource});
    if (!holder || holder == actor || priorities_.level(actor) < ceilings_[resource]) continue;
    // These two raise the holder's priority, which keeps nobody out while it is suspended.
    if ((plan_.protocol == Protocol::ipcp || plan_.protocol == Protocol::npp) &&
        tracker_.is_suspended(*holder))
      continue;
    if (!highest || ceilings_[resource] < ceilings_[index(*highest)]) highest = ResourceId{resource};
  }
  return highest;
}

std::optional<ResourceId> LockProtocol::obstacle(ActorId actor, ResourceId wanted) const {
  if (plan_.protocol == Protocol::pcp) {
    if (const auto ceiling = ceiling_against(actor)) return ceiling;
  }
  return locks_.holder(wanted) ? std::optional{wanted} : std::nullopt;
}

// Freeing a plain semaphore wakes its waiters, and each must try again before it sleeps again.
bool LockProtocol::was_woken(ActorId actor) const {
  return plan_.protocol == Protocol::none && locks_.of(actor).freed_since;
}

std::optional<ResourceId> LockProtocol::awaited(ActorId actor) const {
  const std::optional<ResourceId> wanted = locks_.of(actor).wanted;
  return wanted && !was_woken(actor) ? obstacle(actor, *wanted) : std::nullopt;
}

[[gnu::noinline]] ActorId LockProtocol::runner_among_holders(ActorId actor) const {
  const auto ceiling = ceilings_defer_jobs() ? ceiling_against(actor) : std::nullopt;
  ActorId runner = ceiling ? *locks_.holder(*ceiling) : actor;
  // The count of links also ends the walk in a deadlock's cycle.
  const std::size_t most_links = plan_.protocol == Protocol::none ? 0 : transitive_ ? ceilings_.size() : 1;
  for (std::size_t links = 0; const auto resource = awaited(runner); ++links) {
    if (links == most_links) return events::idle;
    runner = *locks_.holder(*resource);
  }
  return runner;
}

std::string LockProtocol::explain(ActorId actor) const {
  const ActorId runner = runner_for(actor);
  if (ceilings_defer_jobs() && ceiling_against(actor)) {
    return fmt::format("{} holds the lock {}, whose ceiling keeps {} from running", name_of(runner),
                       name_of(*ceiling_against(actor)), name_of(actor));
  }
  const ResourceId first = *awaited(actor);
  const ActorId holder = *locks_.holder(first);
  return fmt::format("{} inherits the priority of {}, which waits for the lock {}{}", name_of(runner),
                     name_of(actor), name_of(first),
                     holder == runner ? "" : ", transitively through " + name_of(holder));
}

std::string LockProtocol::explain_holdings(ActorId actor) const {
  const std::vector<ResourceId>& held = locks_.of(actor).held;
  if (held.empty()) return {};
  return fmt::format(
      "; it holds the lock {}, which gives it no inherited priority or ceiling that is high enough",
      name_of(std::ranges::min(held)));
}

std::string LockProtocol::explain_waking(ActorId actor) const {
  if (!was_woken(actor)) return {};
  return fmt::format("; the lock {} that it slept on was freed, so a wake-up was lost",
                     name_of(*locks_.of(actor).wanted));
}

std::string LockProtocol::cycle_through(ActorId actor, ResourceId wanted) const {
  std::vector<ResourceId> links;
  for (auto resource = obstacle(actor, wanted);; resource = awaited(*locks_.holder(*resource))) {
    if (!resource || links.size() == ceilings_.size()) return {};
    links.push_back(*resource);
    if (locks_.holder(*resource) == actor) break;
  }
  std::string cycle = name_of(actor);
  for (const ResourceId resource : links) {
    const ActorId holder = *locks_.holder(resource);
    cycle += fmt::format(" waits for {}, held by {}{}", name_of(resource), name_of(holder),
                         holder == actor ? "" : ", which");
  }
  return cycle;
}

}  // namespace laxity::judge
