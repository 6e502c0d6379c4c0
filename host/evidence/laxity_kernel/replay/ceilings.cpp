#include "evidence/laxity_kernel/replay/ceilings.hpp"

#include <algorithm>

#include "model/tolerances/tolerances.hpp"

namespace laxity::replay {

Duration least_episode_ceiling(const wire::Scenario& scenario) {
  return scenario.plain() ? tolerance::plain_episode : tolerance::general_episode;
}

Duration episode_ceiling(const wire::Scenario& scenario, const trace::Episode& episode) {
  using namespace tolerance;
  using Scheduler = wire::Scenario::Scheduler;
  const auto actors = static_cast<std::int64_t>(scenario.actors.size);
  const bool release_or_finish = episode.finish || episode.event == wire::Event::release;

  Duration ceiling = least_episode_ceiling(scenario);
  if (scenario.resources.size > 0)
    ceiling += actors * (release_or_finish ? chain_scan_per_actor : lock_scan_per_actor);
  if (scenario.servers.size > 0) ceiling += actors * server_scan_per_actor;
  if (scenario.scheduler == Scheduler::share) ceiling += actors * share_scan_per_actor;
  if (scenario.scheduler == Scheduler::timeline)
    ceiling += static_cast<std::int64_t>(scenario.table.size) * slot_scan_per_entry;
  if (episode.event == wire::Event::change || episode.event == wire::Event::settle)
    ceiling += actors * (actors * elastic_per_pair + elastic_per_actor);
  for (const wire::Server& server : scenario.servers) {
    if (!release_or_finish || !server.looks_ahead()) continue;
    const bool steals = server.kind == wire::Server::Kind::slack;
    ceiling += (actors + 2) * (steals ? actors : std::min(server.steps, wire::most_shortening_steps)) *
               look_ahead_per_visit;
  }
  return ceiling;
}

}  // namespace laxity::replay
