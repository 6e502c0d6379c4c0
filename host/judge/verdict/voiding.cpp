#include "judge/verdict/voiding.hpp"

#include <algorithm>

#include "model/plan/keys.hpp"

namespace laxity::judge {
namespace {

using events::Breach;

// The processor may idle between the firings of a storm, and the next regular one is still too early.
Instant end_of_disturbance(const plan::Plan& plan, Instant time) {
  Instant end = time;
  for (const plan::Injection& injection : plan.injections) {
    if (injection.kind != plan::Injection::Kind::storm || Instant(injection.at) > time) continue;
    const Duration regular_gap = plan.interrupts[index(injection.interrupt)].min_gap;
    end = std::max(end, Instant(injection.at + injection.amount * injection.count + regular_gap));
  }
  return end;
}

}  // namespace

Voiding::Voiding(const plan::Plan& plan, const analysis::Analysis& analysis, const Queues& queues)
    : plan_(plan),
      analysis_(analysis),
      queues_(queues),
      actors_(plan.actor_count()),
      servers_(plan.servers.size()) {
  for (std::size_t i = 0; i < actors_.size(); ++i) {
    actors_[i].server = plan.server_of(actor_at(i));
    actors_[i].in_background = is_background(plan, actor_at(i));
    for (const ActorId source : analysis.actors[i].depends_on) {
      actors_[index(source)].dependents.push_back(actor_at(i));
    }
  }
  for (const plan::Injection& injection : plan.injections) {
    if (plan::names_a_job(injection.kind)) actors_[index(injection.task)].disturbed = true;
  }
}

void Voiding::breached(const Breach& breach, bool foreseen) {
  const Open open{std::make_shared<const Breach>(breach),
                  breach.actor ? breach.time : end_of_disturbance(plan_, breach.time), foreseen};
  spread(open);
  // A later breach of the same sort outlasts an earlier one.
  std::erase_if(open_, [&](const Open& other) {
    return other.breach->actor == breach.actor && other.breach->in_section == breach.in_section &&
           other.breach->job <= breach.job && other.until <= open.until;
  });
  open_.push_back(open);
}

void Voiding::spread(const Open& open) {
  const std::shared_ptr<const Breach>& breach = open.breach;
  const auto make_void = [&](ActorId victim) {
    Actor& actor = actors_[index(victim)];
    if (!actor.is_void) actor.cause = breach;
    actor.is_void = any_void_ = true;
    actor.disturbed |= breach->actor != victim;
    actor.by_surprise |= !open.foreseen;
  };
  if (breach->actor) {
    make_void(*breach->actor);
    std::ranges::for_each(actors_[index(*breach->actor)].dependents, make_void);
    if (!breach->in_section) return;
  } else {
    environment_broken_ = true;
  }
  for (std::size_t i = 0; i < actors_.size(); ++i) {
    // Under fixed priorities a long section does not reach a task that no section can block.
    const bool out_of_reach = breach->actor && plan_.fixed_priority() && plan_.is_task(actor_at(i)) &&
                              !actors_[i].server && analysis_.actors[i].blocking == Duration::zero();
    if (!out_of_reach) make_void(actor_at(i));
  }
}

void Voiding::ran(ActorId actor, const events::Slice& slice) {
  if (const auto server = actors_[index(actor)].server) {
    servers_[index(*server)].last_run = slice.end;
    servers_[index(*server)].budget -= slice.end - slice.begin;
  }
}

void Voiding::budgeted(ServerId server, Duration budget, std::optional<Instant> deadline) {
  servers_[index(server)].budget = budget;
  servers_[index(server)].deadline = deadline;
}

void Voiding::end_busy_period(const events::Slice& slice) {
  any_void_ = environment_broken_ = false;
  for (Actor& actor : actors_) {
    if (!actor.is_void) continue;
    // Background work that piled up holds up the background jobs that come later.
    const bool backlogged = actor.in_background && slice.kind != events::Slice::Kind::idle;
    if (backlogged || (actor.server && !has_recovered(*actor.server, slice.end))) {
      any_void_ = true;
    } else {
      actor.restore(slice.begin);
    }
  }
  spread_open_breaches(slice.end);
}

void Voiding::end_levels_above(Instant time, std::optional<Rank> level, const Ranks& ranks) {
  for (std::size_t i = 0; i < plan_.tasks.size(); ++i) {
    Actor& actor = actors_[i];
    if (actor.is_void && !actor.server && queues_[i].empty() && ranks[i] && ranks[i] < level)
      actor.restore(time);
  }
  spread_open_breaches(time);
}

void Voiding::spread_open_breaches(Instant time) {
  std::erase_if(open_, [&](const Open& open) { return is_over(open, time); });
  for (const Open& open : open_) spread(open);
}

bool Voiding::is_over(const Open& open, Instant time) const {
  const Breach& breach = *open.breach;
  if (time <= open.until) return false;
  if (!breach.actor || !breach.job) return true;
  const auto& queue = queues_[index(*breach.actor)];
  return *breach.job < (queue.empty() ? actors_[index(*breach.actor)].next : queue.front().release.job);
}

// Whether the server would treat a job arriving now as if it had served none before.
bool Voiding::has_recovered(ServerId id, Instant time) const {
  for (std::size_t i = 0; i < actors_.size(); ++i) {
    if (actors_[i].server == id && !queues_[i].empty()) return false;
  }
  const plan::Server& server = plan_.servers[index(id)];
  const Server& state = servers_[index(id)];
  switch (server.kind) {
    case plan::ServerKind::slack:
    case plan::ServerKind::tbs:
      return true;
    case plan::ServerKind::polling:
    case plan::ServerKind::deferrable:
      return time.time_since_epoch() / server.period > state.last_run.time_since_epoch() / server.period;
    case plan::ServerKind::sporadic:
      return state.budget >= server.budget || time >= state.last_run + server.period;
    case plan::ServerKind::cbs:
      break;
  }
  if (!state.deadline) return true;
  // The arrival rule: what is left would exceed the bandwidth until the old deadline.
  const Duration left = std::max(state.budget - analysis_.overheads.finish, Duration::zero());
  return to_us(left) * to_us(server.period) >= to_us(*state.deadline - time) * to_us(server.budget);
}

const Breach* Voiding::breach_behind(const events::Release& job) const {
  const Actor& actor = actors_[index(job.actor)];
  return actor.is_void || job.job < actor.void_below || job.arrival < actor.void_before ? actor.cause.get()
                                                                                        : nullptr;
}

}  // namespace laxity::judge
