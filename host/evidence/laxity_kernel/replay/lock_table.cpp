#include "evidence/laxity_kernel/replay/lock_table.hpp"

#include <fmt/core.h>

#include <utility>

namespace laxity::replay {

using events::LockEvent;
using plan::Protocol;

LockTable::LockTable(Model& model)
    : model_(model),
      holders_(model.plan.resources.size()),
      ceilings_(model.plan.resources.size(), model.plan.protocol == Protocol::npp ? INT32_MIN : INT32_MAX),
      wanted_(model.actors.size()),
      woken_for_(model.actors.size()) {
  for (std::size_t task = 0; task < model.plan.tasks.size(); ++task) {
    for (const plan::Step& step : model.plan.tasks[task].body) {
      for (const ResourceId used :
           step.kind == plan::Step::Kind::lock ? std::vector{step.resource} : step.uses) {
        ceilings_[index(used)] = std::min(ceilings_[index(used)], model.actors[task].priority);
      }
    }
  }
}

void LockTable::acquired(const Actor& actor, ResourceId resource) {
  const Actor*& holder = holders_[index(resource)];
  if (holder) {
    model_.violation(&actor, fmt::format("mutual exclusion is broken: {} took the lock {} while {} held it",
                                         model_.name_of(actor), name_of(resource), model_.name_of(*holder)));
    released(*holder, resource);
  } else if (const auto other = obstacle(actor, resource)) {
    model_.violation(
        &actor, fmt::format("{} took the lock {}, though it is not above the ceiling of {}, which {} holds",
                            model_.name_of(actor), name_of(resource), name_of(*other),
                            model_.name_of(*holders_[index(*other)])));
  }
  holder = &actor;
  ++held_;
  wanted_[index(actor.id)] = woken_for_[index(actor.id)] = std::nullopt;
  model_.observer.locked(model_.seen, actor.id, resource, LockEvent::acquired);
}

void LockTable::refused(const Actor& actor, ResourceId resource) {
  if (!obstacle(actor, resource)) {
    return model_.violation(
        &actor, fmt::format("{} was refused the lock {}, which is free, and which no ceiling forbids it",
                            model_.name_of(actor), name_of(resource)));
  }
  wanted_[index(actor.id)] = resource;
  woken_for_[index(actor.id)].reset();
  model_.observer.locked(model_.seen, actor.id, resource,
                         holders_[index(resource)] ? LockEvent::refused_held : LockEvent::refused_ceiling);
}

void LockTable::released(const Actor& actor, ResourceId resource) {
  if (holders_[index(resource)] != &actor) {
    return model_.violation(&actor, fmt::format("{} gave up the lock {}, which it did not hold",
                                                model_.name_of(actor), name_of(resource)));
  }
  holders_[index(resource)] = nullptr;
  --held_;
  for (std::size_t waiter = 0; model_.plan.protocol == Protocol::none && waiter < wanted_.size(); ++waiter) {
    if (wanted_[waiter] == resource) woken_for_[waiter] = std::exchange(wanted_[waiter], std::nullopt);
  }
  model_.observer.locked(model_.seen, actor.id, resource, LockEvent::released);
}

void LockTable::abandon(const Actor& actor) {
  wanted_[index(actor.id)] = woken_for_[index(actor.id)] = std::nullopt;
  for (std::uint32_t resource = 0; resource < holders_.size(); ++resource) {
    if (holders_[resource] == &actor) released(actor, ResourceId{resource});
  }
}

bool LockTable::ceilings_defer_jobs() const {
  const Protocol protocol = model_.plan.protocol;
  return protocol == Protocol::npp || protocol == Protocol::ipcp || protocol == Protocol::srp;
}

// Of the resources that others hold, the one with the most urgent ceiling, unless the actor is above it.
std::optional<ResourceId> LockTable::ceiling_against(const Actor& actor) const {
  std::optional<ResourceId> highest;
  for (std::uint32_t resource = 0; resource < holders_.size(); ++resource) {
    if (!holders_[resource] || holders_[resource] == &actor || actor.priority < ceilings_[resource]) continue;
    if (!highest || ceilings_[resource] < ceilings_[index(*highest)]) highest = ResourceId{resource};
  }
  return highest;
}

std::optional<ResourceId> LockTable::obstacle(const Actor& actor, ResourceId wanted) const {
  if (model_.plan.protocol == Protocol::pcp) {
    if (const auto ceiling = ceiling_against(actor)) return ceiling;
  }
  return holders_[index(wanted)] ? std::optional{wanted} : std::nullopt;
}

std::optional<ResourceId> LockTable::awaited(const Actor& actor) const {
  const std::optional<ResourceId> wanted = wanted_[index(actor.id)];
  return wanted ? obstacle(actor, *wanted) : std::nullopt;
}

const Actor& LockTable::runner_among_holders(const Actor& actor) const {
  const auto ceiling = ceilings_defer_jobs() ? ceiling_against(actor) : std::nullopt;
  const Actor* runner = ceiling ? holders_[index(*ceiling)] : &actor;
  for (std::size_t links = 0; links < holders_.size(); ++links) {
    const auto resource = awaited(*runner);
    if (!resource) break;
    runner = holders_[index(*resource)];
  }
  return *runner;
}

std::string LockTable::explain(const Actor& actor) const {
  const Actor& runner = runner_for(actor);
  if (ceilings_defer_jobs() && ceiling_against(actor)) {
    return fmt::format("{} holds the lock {}, whose ceiling keeps {} from running", model_.name_of(runner),
                       name_of(*ceiling_against(actor)), model_.name_of(actor));
  }
  const ResourceId first = *awaited(actor);
  const Actor& holder = *holders_[index(first)];
  return fmt::format("{} inherits the priority of {}, which waits for the lock {}{}", model_.name_of(runner),
                     model_.name_of(actor), name_of(first),
                     &holder == &runner ? "" : ", transitively through " + model_.name_of(holder));
}

std::string LockTable::explain_holdings(const Actor& actor) const {
  const auto held = std::ranges::find(holders_, &actor);
  if (held == holders_.end()) return {};
  return fmt::format(
      "; it holds the lock {}, which gives it no inherited priority or ceiling that is high enough",
      name_of(static_cast<ResourceId>(held - holders_.begin())));
}

std::string LockTable::explain_waking(const Actor& actor) const {
  const std::optional<ResourceId> resource = woken_for_[index(actor.id)];
  return resource ? fmt::format("; the lock {} that it slept on was freed, so a wake-up was lost",
                                name_of(*resource))
                  : "";
}

std::string LockTable::cycle_through(const Actor& actor) const {
  std::vector<std::pair<ResourceId, const Actor*>> links;
  for (const Actor* waiter = &actor; links.empty() || waiter != &actor; waiter = links.back().second) {
    const auto resource = awaited(*waiter);
    if (!resource || links.size() == holders_.size()) return {};
    links.emplace_back(*resource, holders_[index(*resource)]);
  }
  std::string cycle = model_.name_of(actor);
  for (const auto& [resource, holder] : links) {
    cycle += fmt::format(" waits for {}, held by {}{}", name_of(resource), model_.name_of(*holder),
                         holder == &actor ? "" : ", which");
  }
  return cycle;
}

}  // namespace laxity::replay
