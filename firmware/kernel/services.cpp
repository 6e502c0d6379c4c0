#include "kernel/services.hpp"

namespace laxity::kernel {

// Alarms of one instant fire in the order in which they are added here: a late job is dropped before
// its successor arrives, a rate changes before it is used, and a slot or a poll sees what arrives with it.
Service* Services::build(Core& core) {
  using Scheduler = wire::Scenario::Scheduler;
  const wire::Scenario& scenario = *core.scenario;
  const auto thread_of = [&](const wire::Actor& actor) -> Thread& { return core.ready.threads()[actor.tie]; };
  const auto add_alarm = [&](wire::Event event, Thread& thread) {
    return core.alarms.add({event, static_cast<std::uint8_t>(thread.id), &thread});
  };

  for (const wire::Actor& actor : scenario.actors) {
    if (actor.lateness != wire::Actor::Lateness::abort && actor.skip == 0) continue;
    thread_of(actor).deadline_alarm = add_alarm(wire::Event::deadline, thread_of(actor));
  }
  Service* scheduler = nullptr;
  if (scenario.scheduler == Scheduler::elastic) scheduler = &scheduler_.emplace<Elastic>(core);
  for (std::uint8_t turn = 0; turn < scenario.actors.size; ++turn) {
    Thread& thread = thread_of(*std::ranges::find(scenario.actors, turn, &wire::Actor::turn));
    thread.release_alarm = add_alarm(wire::Event::release, thread);
    if (!thread.actor().absent) core.expect_release(thread);
  }
  if (scenario.scheduler == Scheduler::timeline) scheduler = &scheduler_.emplace<Timeline>(core);
  if (scenario.scheduler == Scheduler::share) scheduler = &scheduler_.emplace<Share>(core);
  Service* const skipping = scheduler ? scheduler : &scheduler_.emplace<Skipping>(core);
  Service& direct = direct_.emplace(core);

  std::array<Service*, std::tuple_size_v<decltype(servers_)>> servers{};
  Service* looks_ahead = nullptr;
  for (std::uint8_t number = 0; number < scenario.servers.size; ++number) {
    servers[number] = &build_server(core, number);
    if (scenario.servers[number].looks_ahead()) looks_ahead = servers[number];
  }

  for (const wire::Actor& actor : scenario.actors) {
    Service& service = actor.server > 0             ? *servers[actor.server - 1U]
                       : actor.is_task && scheduler ? *scheduler
                       : actor.skip > 0             ? *skipping
                                                    : direct;
    service.enrol(thread_of(actor));
    thread_of(actor).metered = scenario.meters(actor);
    thread_of(actor).budgeted = actor.server > 0 && scenario.servers[actor.server - 1U].has_budget();
  }
  return looks_ahead;
}

Service& Services::build_server(Core& core, std::uint8_t number) {
  const wire::Server& settings = core.scenario->servers[number];
  auto& storage = servers_[number];
  switch (settings.kind) {
    case wire::Server::Kind::sporadic:
      return storage.emplace<SporadicServer>(core, settings, number);
    case wire::Server::Kind::slack:
      return storage.emplace<SlackStealer>(core, settings, number);
    case wire::Server::Kind::tbs:
      return storage.emplace<TotalBandwidthServer>(core, settings, number);
    case wire::Server::Kind::cbs:
      return storage.emplace<ConstantBandwidthServer>(core, settings, number);
    case wire::Server::Kind::polling:
    case wire::Server::Kind::deferrable:
      break;
  }
  return storage.emplace<PeriodicServer>(core, settings, number);
}

}  // namespace laxity::kernel
