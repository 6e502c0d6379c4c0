#include "judge/tracker/priorities.hpp"

#include <algorithm>

namespace laxity::judge {
namespace {

using events::Grant;
using plan::Scheduler;

// Whatever has a priority of its own: a server, or a task outside the servers.
struct Contender {
  std::int64_t measure = 0;  // smaller is more urgent
  bool is_server = false;
  std::size_t position = 0;
};

bool precedes(const Contender& one, const Contender& other, Scheduler scheduler) {
  if (one.measure != other.measure) return one.measure < other.measure;
  if (one.is_server != other.is_server) return one.is_server;
  const bool file_order_counts = one.is_server || scheduler == Scheduler::rm || scheduler == Scheduler::dm;
  return file_order_counts && one.position < other.position;
}

Contender server_contender(const plan::Plan& plan, ServerId id) {
  const plan::Server& server = plan.servers[index(id)];
  const std::int64_t measure =
      plan.scheduler == Scheduler::fp ? -static_cast<std::int64_t>(server.priority) : server.period.count();
  return {server.kind == plan::ServerKind::slack ? INT64_MIN : measure, true, index(id)};
}

Contender contender_for(const Setting& setting, ActorId actor) {
  const plan::Plan& plan = setting.plan;
  if (const std::optional<ServerId> server = plan.server_of(actor)) return server_contender(plan, *server);
  const plan::Task& task = plan.task(actor);
  const analysis::ActorBounds& timing = setting.analysis.actors[index(actor)];
  const Duration time = plan.scheduler == Scheduler::rm   ? timing.period
                        : plan.scheduler == Scheduler::dm ? timing.deadline
                                                          : timing.deadline - task.jitter;
  return {plan.scheduler == Scheduler::fp ? -static_cast<std::int64_t>(task.priority) : time.count(), false,
          index(actor)};
}

}  // namespace

Priorities::Priorities(const Setting& setting)
    : by_deadline_(setting.plan.scheduler == Scheduler::edf),
      actors_(setting.plan.actor_count()),
      ranks_(actors_.size()),
      last_ranks_(actors_.size()) {
  const plan::Plan& plan = setting.plan;
  std::vector<Contender> contenders;
  for (std::uint32_t id = 0; id < plan.servers.size(); ++id)
    contenders.push_back(server_contender(plan, ServerId{id}));
  for (std::size_t id = 0; id < plan.tasks.size(); ++id)
    contenders.push_back(contender_for(setting, actor_at(id)));

  for (std::size_t id = 0; id < actors_.size(); ++id) {
    Actor& actor = actors_[id];
    const std::optional<ServerId> server = plan.server_of(actor_at(id));
    if (!server && !plan.is_task(actor_at(id))) {
      const bool background = is_background(plan, actor_at(id));
      actor.band = background ? Band::background : Band::immediate;
      actor.level = Level{background ? INT32_MAX : -1};
      continue;
    }
    const Contender own = contender_for(setting, actor_at(id));
    actor.level = static_cast<Level>(std::ranges::count_if(
        contenders, [&](const Contender& other) { return precedes(other, own, plan.scheduler); }));
    if (server) actor.server = static_cast<std::uint32_t>(*server);
    actor.needs_grant = server || !plan.has_priorities();
  }
}

// A band is wider than any time in nanoseconds.
Rank Priorities::rank_in(Band band, std::int64_t value) {
  return Rank{static_cast<std::int64_t>(band) * (std::int64_t{1} << 60) + value};
}

std::optional<Urgency> Priorities::urgency_of(ActorId id, const Job& job) const {
  const Actor& actor = actors_[index(id)];
  const auto in_queue_order = [&](Band band, std::int64_t value) {
    return Urgency{rank_in(band, value), Urgency::no_server, job.queued_at, static_cast<std::uint32_t>(id)};
  };
  const auto level = static_cast<std::int64_t>(actor.level);
  if (!actor.grant) {
    if (actor.needs_grant) return std::nullopt;
    if (actor.band != Band::normal) return in_queue_order(actor.band, 0);
    return in_queue_order(job.release.optional ? Band::blue : Band::normal,
                          by_deadline_ ? job.release.deadline->time_since_epoch().count() : level);
  }
  switch (actor.grant->kind) {
    case Grant::Kind::withheld:
      break;
    case Grant::Kind::turn:
      return Urgency{};
    case Grant::Kind::level:
      return Urgency{rank_in(Band::normal, level), actor.server};
    case Grant::Kind::deadline:
      return Urgency{rank_in(Band::normal, actor.grant->deadline.time_since_epoch().count()),
                     actor.server,
                     {},
                     actor.grant->order};
    case Grant::Kind::background:
      return in_queue_order(Band::background, 0);
  }
  return std::nullopt;
}

bool Priorities::update(ActorId id, const Job* job) {
  Actor& actor = actors_[index(id)];
  std::optional<Rank>& rank = ranks_[index(id)];
  actor.urgency = job ? urgency_of(id, *job) : std::nullopt;
  if (!actor.urgency || (actor.grant && actor.grant->kind == Grant::Kind::turn)) {
    const bool changed = rank.has_value();
    rank.reset();
    return changed;
  }
  const bool changed = rank != actor.urgency->rank;
  last_ranks_[index(id)] = rank.emplace(actor.urgency->rank);
  return changed;
}

}  // namespace laxity::judge
