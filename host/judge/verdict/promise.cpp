#include "judge/verdict/promise.hpp"

#include <algorithm>

namespace laxity::judge {
namespace {

// min(n, m). A less urgent job runs only while it holds a lock that a job as urgent as the victim waits
// for, perhaps through nested locks. It took that lock before the victim came, so each blocking section
// has a task and a lock of its own.
std::size_t sections_under_inheritance(const plan::Plan& plan, const Ranks& ranks, ActorId victim) {
  // Under EDF any other task can be on either side, and so can one whose rank is not known yet.
  const auto unordered = [&](std::size_t task) {
    return !plan.fixed_priority() || !ranks[task] || !ranks[index(victim)];
  };
  const auto below = [&](std::size_t task) { return ranks[task] > ranks[index(victim)]; };

  std::vector<bool> wanted(plan.resources.size());
  const auto is_wanted = [&](ResourceId resource) -> bool { return wanted[index(resource)]; };
  for (bool grew = true; grew;) {
    grew = false;
    for (std::size_t task = 0; task < plan.tasks.size(); ++task) {
      for_each_lock(plan.tasks[task], [&](ResourceId resource, const std::vector<ResourceId>& around) {
        if (is_wanted(resource)) return;
        if (unordered(task) || !below(task) || std::ranges::any_of(around, is_wanted)) {
          wanted[index(resource)] = grew = true;
        }
      });
    }
  }

  std::size_t tasks = 0;
  std::vector<bool> blocking(plan.resources.size());
  for (std::size_t task = 0; task < plan.tasks.size(); ++task) {
    if (actor_at(task) == victim || !(unordered(task) || below(task))) continue;
    bool blocks = false;
    for_each_lock(plan.tasks[task], [&](ResourceId resource, const std::vector<ResourceId>&) {
      if (is_wanted(resource)) blocking[index(resource)] = blocks = true;
    });
    tasks += blocks ? 1 : 0;
  }
  return std::min(tasks, static_cast<std::size_t>(std::count(blocking.begin(), blocking.end(), true)));
}

// Under EDF a job with jitter can have a high preemption level and a late deadline. It can then lock on
// top of another holder, and still be less urgent than the victim. Without jitter no job can do both.
std::size_t holders_that_can_stack(const plan::Plan& plan, ActorId victim) {
  std::size_t holders = 0;
  for (std::size_t task = 0; task < plan.tasks.size() && !plan.fixed_priority(); ++task) {
    const plan::Task& other = plan.tasks[task];
    if (actor_at(task) != victim && other.locks() && other.jitter > Duration{}) ++holders;
  }
  return holders;
}

}  // namespace

std::optional<std::size_t> promised_sections(const plan::Plan& plan, const Ranks& ranks, ActorId victim) {
  using plan::Protocol;
  if (!plan.preemptive || plan.protocol == Protocol::none) return std::nullopt;
  if (plan.protocol == Protocol::npp) return 1;
  // A server can wake with a deadline nearer than its preemption level implies, and so go ahead of two
  // holders. Under SRP both then block it, and the jobs behind it.
  const bool levels_mislead = !plan.fixed_priority() && !plan.servers.empty();
  if (plan.protocol == Protocol::pip || levels_mislead)
    return sections_under_inheritance(plan, ranks, victim);
  return 1 + holders_that_can_stack(plan, victim);
}

}  // namespace laxity::judge
