#include "evidence/laxity_kernel/scenario/stored_scenario.hpp"

#include <algorithm>

namespace laxity::scenario {
namespace {

// Enough that no position in the one is out of range in the other.
bool has_the_shape_of(const plan::Plan& plan, const Scenario& scenario) {
  const wire::Scenario& sent = *scenario.decoded;
  if (sent.actors.size != plan.actor_count() || sent.resources.size != plan.resources.size() ||
      sent.servers.size != plan.servers.size() || sent.changes.size != plan.changes.size() ||
      sent.interrupts.size != scenario.interrupts.size()) {
    return false;
  }
  for (std::uint8_t id = 0; id < sent.actors.size; ++id) {
    const std::optional<ServerId> server = plan.server_of(ActorId{id});
    const bool draws = !plan.is_task(ActorId{id}) || plan.task(ActorId{id}).execution;
    const bool can_draw = sent.actors[id].arrivals == wire::Actor::Arrivals::listed ||
                          !sent.part(sent.bins, &wire::Actor::bins_end, wire::ThreadId{id}).empty();
    if (sent.actors[id].is_task != plan.is_task(ActorId{id}) || draws != can_draw ||
        sent.actors[id].server != (server ? index(*server) + 1 : 0)) {
      return false;
    }
  }
  using Scheduler = wire::Scenario::Scheduler;
  return (sent.scheduler == Scheduler::timeline) == (plan.scheduler == plan::Scheduler::timeline) &&
         (sent.scheduler == Scheduler::share) == (plan.scheduler == plan::Scheduler::share) &&
         (sent.scheduler == Scheduler::elastic) == !plan.changes.empty() &&
         (sent.scheduler != Scheduler::timeline || plan.table.empty() || plan.table == slot_table(sent));
}

}  // namespace

Scenario read_scenario(const plan::Plan& plan, std::string_view message, const std::string& file) {
  Scenario scenario{
      {message.begin(), message.end()}, std::make_unique<wire::Scenario>(), interrupt_origins(plan)};
  if (!wire::decode(scenario.message, *scenario.decoded))
    throw InputError(Place{file},
                     "is not a scenario that this version reads; a later Laxity may have made it");
  if (!has_the_shape_of(plan, scenario))
    throw InputError(Place{file}, "is not the scenario of the plan beside it");
  return scenario;
}

plan::SlotTable slot_table(const wire::Scenario& scenario) {
  plan::SlotTable table(scenario.slots);
  for (const wire::SlotEntry& entry : scenario.table)
    table.at(entry.slot).push_back(static_cast<ActorId>(entry.actor));
  return table;
}

std::optional<plan::Plan> pin_choices(const plan::Plan& plan, const analysis::Analysis& analysis,
                                      const wire::Scenario& scenario) {
  if (plan.scheduler == plan::Scheduler::timeline) {
    plan::Plan pinned = plan;
    pinned.table = slot_table(scenario);
    return pinned.table == analysis.table ? std::nullopt : std::optional{std::move(pinned)};
  }
  // With changes the kernel compresses the periods itself, and each job carries its own deadline.
  bool differs = false;
  for (std::size_t id = 0; id < plan.tasks.size() && plan.changes.empty(); ++id)
    differs |=
        plan.tasks[id].elastic && wire::to_ticks(analysis.actors[id].period) != scenario.actors[id].period;
  if (!differs) return std::nullopt;

  plan::Plan pinned = plan;
  for (std::size_t id = 0; id < plan.tasks.size(); ++id) {
    plan::Task& task = pinned.tasks[id];
    if (!task.elastic) continue;
    task.elastic.reset();
    task.period = wire::to_duration(scenario.actors[id].period);
    if (task.implicit_deadline) task.deadline = task.period;
  }
  return pinned;
}

}  // namespace laxity::scenario
