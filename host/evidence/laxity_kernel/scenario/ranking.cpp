#include "evidence/laxity_kernel/scenario/ranking.hpp"

#include <algorithm>
#include <numeric>
#include <set>

namespace laxity::scenario {
namespace {

using plan::Scheduler;
using wire::Level;

// Smaller is more urgent. Under EDF it orders the pre-emption levels.
struct Urgency {
  std::int64_t key = 0;      // a period, a deadline or a negated priority
  bool is_task = false;      // a server wins a tie with a task
  std::size_t position = 0;  // in the plan; zero for those that share a level when they tie
  auto operator<=>(const Urgency&) const = default;
};

Urgency of_server(const plan::Plan& plan, std::size_t number) {
  const plan::Server& server = plan.servers[number];
  if (server.kind == plan::ServerKind::slack) return {INT64_MIN, false, 0};
  if (plan.scheduler == Scheduler::fp) return {-static_cast<std::int64_t>(server.priority), false, number};
  return {server.period.count(), false, number};
}

Urgency of_task(const plan::Plan& plan, const analysis::Analysis& analysis, std::size_t number) {
  const plan::Task& task = plan.tasks[number];
  const analysis::ActorBounds& timing = analysis.actors[number];
  if (task.server) return of_server(plan, index(*task.server));
  if (plan.scheduler == Scheduler::fp) return {-static_cast<std::int64_t>(task.priority), true, 0};
  if (plan.scheduler == Scheduler::rm) return {timing.period.count(), true, number};
  if (plan.scheduler == Scheduler::dm) return {timing.deadline.count(), true, number};
  return {(timing.deadline - task.jitter).count(), true, 0};
}

// For each of `count` items, its place when they are sorted by the key, and then by number.
template <typename KeyOf>
std::vector<std::uint32_t> places(std::size_t count, KeyOf key_of) {
  std::vector<std::uint32_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, key_of);
  std::vector<std::uint32_t> result(count);
  for (std::uint32_t place = 0; place < count; ++place) result[order[place]] = place;
  return result;
}

void assign_levels(const plan::Plan& plan, const analysis::Analysis& analysis, Ranking& ranking) {
  std::set<Urgency> all;
  for (std::size_t task = 0; task < plan.tasks.size(); ++task) all.insert(of_task(plan, analysis, task));
  for (std::size_t server = 0; server < plan.servers.size(); ++server) all.insert(of_server(plan, server));
  const auto ranked = [&](const Urgency& urgency) {
    const auto level = static_cast<Level>(1 + std::distance(all.begin(), all.find(urgency)));
    return Ranking::Actor{plan.fixed_priority() ? level : Level::normal, level};
  };

  for (std::size_t task = 0; task < plan.tasks.size(); ++task) {
    ranking.actors.push_back(ranked(of_task(plan, analysis, task)));
  }
  for (const plan::Stream& stream : plan.streams) {
    const Level unserved =
        stream.service == plan::Stream::Service::immediate ? Level::immediate : Level::background;
    ranking.actors.push_back(stream.service == plan::Stream::Service::server
                                 ? ranked(of_server(plan, index(stream.server)))
                                 : Ranking::Actor{unserved, unserved});
  }
  for (std::size_t server = 0; server < plan.servers.size(); ++server) {
    ranking.servers.push_back(ranked(of_server(plan, server)).level);
  }
}

void assign_ceilings(const plan::Plan& plan, Ranking& ranking) {
  ranking.resources.resize(plan.resources.size());
  for (std::size_t task = 0; task < plan.tasks.size(); ++task) {
    const Level level =
        plan.protocol == plan::Protocol::npp ? Level::immediate : ranking.actors[task].preemption_level;
    const auto raise = [&](ResourceId id) {
      ranking.resources[index(id)].ceiling = std::min(ranking.resources[index(id)].ceiling, level);
    };
    for (const plan::Step& step : plan.tasks[task].body) {
      if (step.kind == plan::Step::Kind::lock) raise(step.resource);
      std::ranges::for_each(step.uses, raise);
    }
  }
  const auto order =
      places(plan.resources.size(), [&](std::size_t id) { return ranking.resources[id].ceiling; });
  for (std::size_t id = 0; id < order.size(); ++id) ranking.resources[id].place = order[id];
}

}  // namespace

Ranking rank(const plan::Plan& plan, const analysis::Analysis& analysis) {
  Ranking ranking;
  assign_levels(plan, analysis, ranking);
  assign_ceilings(plan, ranking);

  const auto deadline = [&](std::uint32_t id) {
    return plan.scheduler == Scheduler::edf && id < plan.tasks.size() ? analysis.actors[id].deadline
                                                                      : Duration{};
  };
  // Of two jobs with one deadline, the one with the longer relative deadline arrived first.
  const auto ties = places(plan.actor_count(), [&](std::uint32_t id) {
    const std::optional<ServerId> server = plan.server_of(ActorId{id});
    return std::pair{server ? index(*server) : plan.servers.size(), server ? Duration{} : -deadline(id)};
  });
  // Simultaneous releases go most urgent first: without pre-emption the first one released would start.
  // The members of one server go in the plan's order, which is their order in its queue.
  const auto turns = places(plan.actor_count(), [&](std::uint32_t id) {
    return std::pair{ranking.actors[id].level, plan.server_of(ActorId{id}) ? Duration{} : deadline(id)};
  });
  for (std::size_t id = 0; id < plan.actor_count(); ++id) {
    ranking.actors[id].tie = ties[id];
    ranking.actors[id].turn = turns[id];
  }
  return ranking;
}

}  // namespace laxity::scenario
