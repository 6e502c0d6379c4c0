#include "evidence/laxity_kernel/replay/ceilings.hpp"

#include <algorithm>

namespace laxity::replay {

using namespace std::chrono_literals;

Duration least_episode_ceiling(const wire::Scenario& scenario) { return scenario.plain() ? 15us : 35us; }

Duration episode_ceiling(const wire::Scenario& scenario, const trace::Episode& episode) {
  using Scheduler = wire::Scenario::Scheduler;
  const auto actors = static_cast<std::int64_t>(scenario.actors.size);
  const bool plans = episode.finish || episode.event == wire::Event::release;

  Duration ceiling = least_episode_ceiling(scenario);
  if (scenario.resources.size > 0) ceiling += actors * (plans ? 1us : 3us);
  if (scenario.servers.size > 0) ceiling += actors * 500ns;
  if (scenario.scheduler == Scheduler::share) ceiling += actors * 6us;
  if (scenario.scheduler == Scheduler::timeline)
    ceiling += static_cast<std::int64_t>(scenario.table.size) * 10us;
  if (episode.event == wire::Event::change || episode.event == wire::Event::settle)
    ceiling += actors * (actors * 3us + 20us);
  for (const wire::Server& server : scenario.servers) {
    if (!plans || !server.looks_ahead()) continue;
    const bool steals = server.kind == wire::Server::Kind::slack;
    ceiling += (actors + 2) * (steals ? actors : std::min(server.steps, wire::most_shortening_steps)) * 3us;
  }
  return ceiling;
}

}  // namespace laxity::replay
