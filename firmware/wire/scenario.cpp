#include "wire/scenario.hpp"

#include <algorithm>

namespace laxity::wire {
namespace {

bool is_instant(Time time) { return time >= Time{} && time <= end_of_time; }
bool is_span(Ticks ticks) { return is_instant(Time{ticks}); }

template <typename Items, typename Item>
bool is_permutation(const Items& items, std::uint8_t Item::*place) {
  std::uint64_t taken = 0;
  for (const Item& item : items) {
    if (item.*place >= items.size) return false;
    taken |= std::uint64_t{1} << item.*place;
  }
  return taken == (std::uint64_t{1} << items.size) - 1;
}

bool divides(const Scenario& scenario, std::uint16_t Actor::*end, std::size_t size) {
  std::size_t before = 0;
  for (const Actor& actor : scenario.actors) {
    if (actor.*end < before || actor.*end > size) return false;
    before = actor.*end;
  }
  return true;
}

bool body_is_safe(const Scenario& scenario, ThreadId id) {
  const bool listed = scenario.actors[index(id)].arrivals == Actor::Arrivals::listed;
  return std::ranges::all_of(scenario.part(scenario.steps, &Actor::steps_end, id), [&](const Step& step) {
    if (step.kind == Step::Kind::drawn)
      return listed || !scenario.part(scenario.bins, &Actor::bins_end, id).empty();
    return (step.kind != Step::Kind::lock && step.kind != Step::Kind::unlock) ||
           step.value < scenario.resources.size;
  });
}

bool actor_is_safe(const Scenario& scenario, const Actor& actor) {
  const bool weighed = scenario.scheduler == Scenario::Scheduler::share && actor.is_task;
  const bool elastic = scenario.scheduler == Scenario::Scheduler::elastic && actor.is_task;
  const bool looked_ahead_at = actor.is_task && std::ranges::any_of(scenario.servers, &Server::looks_ahead);
  return is_instant(actor.first_arrival) && is_span(actor.period) && is_span(actor.deadline) &&
         ((actor.arrivals == Actor::Arrivals::listed && !actor.is_task) || actor.period > Ticks{}) &&
         actor.server <= scenario.servers.size && actor.skip != 1 && (!weighed || actor.weight > 0) &&
         (!elastic || (actor.nominal_period > Ticks{} && actor.max_period >= actor.nominal_period)) &&
         (!looked_ahead_at || actor.period <= look_ahead_limit);
}

bool server_is_safe(const Server& server) {
  return server.kind == Server::Kind::slack || (server.budget > Ticks{} && server.period >= server.budget);
}

bool scheduler_is_safe(const Scenario& scenario) {
  const auto is_task = [&](ThreadId id) {
    return index(id) < scenario.actors.size && scenario.actors[index(id)].is_task;
  };
  switch (scenario.scheduler) {
    case Scenario::Scheduler::timeline:
      return scenario.quantum > Ticks{} && scenario.table.size > 0 &&
             std::ranges::all_of(scenario.table, [&](const SlotEntry& entry) {
               return entry.slot < scenario.slots && is_task(entry.actor);
             });
    case Scenario::Scheduler::share:
      return scenario.quantum > Ticks{};
    case Scenario::Scheduler::elastic:
      return std::ranges::all_of(scenario.changes, [&](const Change& change) {
        return is_instant(change.at) && is_task(change.actor) &&
               (change.kind != Change::Kind::period || change.period > Ticks{});
      });
    case Scenario::Scheduler::priority:
      break;
  }
  return true;
}

}  // namespace

bool Scenario::plain() const {
  return scheduler == Scheduler::priority && !non_preemptive && servers.size == 0 && interrupts.size == 0 &&
         injections.size == 0 && bins.size == 0 && std::ranges::all_of(actors, [](const Actor& actor) {
           return actor.arrivals == Actor::Arrivals::periodic && actor.extra_gap == Ticks{} &&
                  actor.jitter == Ticks{} && actor.lateness == Actor::Lateness::run_on && actor.skip == 0;
         });
}

bool Scenario::meters(const Actor& actor) const {
  if (actor.server > 0) return servers[actor.server - 1U].kind != Server::Kind::tbs;
  return actor.is_task && (scheduler == Scheduler::timeline || scheduler == Scheduler::share ||
                           std::ranges::any_of(servers, &Server::looks_ahead));
}

std::size_t Scenario::alarm_count() const {
  const auto deadlines = std::ranges::count_if(
      actors, [](const Actor& actor) { return actor.lateness == Actor::Lateness::abort || actor.skip > 0; });
  const std::size_t of_scheduler = scheduler == Scheduler::elastic    ? 2
                                   : scheduler == Scheduler::timeline ? 1
                                                                      : 0;
  return actors.size + static_cast<std::size_t>(deadlines) + servers.size + interrupts.size + of_scheduler +
         1;
}

bool is_safe(const Scenario& scenario) {
  if (scenario.version != protocol_version || !divides(scenario, &Actor::steps_end, scenario.steps.size) ||
      !divides(scenario, &Actor::jobs_end, scenario.jobs.size) ||
      !divides(scenario, &Actor::bins_end, scenario.bins.size) ||
      !divides(scenario, &Actor::injections_end, scenario.injections.size)) {
    return false;
  }
  for (std::uint8_t id = 0; id < scenario.actors.size; ++id) {
    if (!actor_is_safe(scenario, scenario.actors[id]) || !body_is_safe(scenario, ThreadId{id})) return false;
  }
  return is_instant(scenario.origin) && is_instant(scenario.arrivals_end) && is_instant(scenario.run_end) &&
         scenario.queue_depth >= 1 && scenario.queue_depth <= max_queue_depth &&
         scenario.alarm_count() <= std::size_t{1} << scenario.queue_depth &&
         is_permutation(scenario.actors, &Actor::tie) && is_permutation(scenario.actors, &Actor::turn) &&
         is_permutation(scenario.resources, &Resource::place) && scheduler_is_safe(scenario) &&
         std::ranges::all_of(scenario.servers, server_is_safe) &&
         std::ranges::all_of(scenario.jobs, is_instant, &ListedJob::arrival) &&
         std::ranges::all_of(scenario.bins, [](const Bin& bin) { return bin.low <= bin.high; }) &&
         std::ranges::all_of(scenario.interrupts, [](const Interrupt& source) {
           return is_instant(source.first) && is_span(source.gap);
         });
}

}  // namespace laxity::wire
