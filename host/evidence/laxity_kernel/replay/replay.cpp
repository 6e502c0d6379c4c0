#include "evidence/laxity_kernel/replay/replay.hpp"

#include <fmt/core.h>

#include <bit>

#include "evidence/laxity_kernel/replay/ceilings.hpp"
#include "support/base/assert.hpp"

namespace laxity::replay {
namespace {

using events::Ending;
using events::Finding;
using wire::Event;

Model& with_actors(Model& model) {
  LAXITY_ASSERT(model.scenario.actors.size == model.plan.actor_count());
  for (std::uint8_t id = 0; id < model.scenario.actors.size; ++id) {
    const wire::Script script(model.scenario, wire::ThreadId{id});
    model.actors.push_back({.id = ActorId{id},
                            .script = script,
                            .upcoming = script.first(),
                            .metered = model.scenario.meters(script.actor())});
  }
  return model;
}

}  // namespace

Replay::Replay(const plan::Plan& judged, const scenario::Scenario& sent, events::ThreadEventSink& receiver)
    : Model(judged, *sent.decoded, receiver),
      interrupt_origins_(sent.interrupts),
      least_ceiling_(least_episode_ceiling(scenario)),
      rules_(with_actors(*this)),
      workload_(*this),
      firings_(scenario.interrupts.size) {
  LAXITY_ASSERT(interrupt_origins_.size() == firings_.size());
}

[[gnu::noinline, gnu::cold]] void Replay::violation(const Actor* actor, std::string message) {
  Finding finding{Finding::Kind::policy_violation, fmt::format("at {} {}", to_text(pin_time), message),
                  pin_time};
  if (actor) finding.actor = actor->id;
  if (actor && actor->pending()) finding.job = actor->oldest().script.number;
  sink.found(finding);
}

[[gnu::flatten]] bool Replay::take(const cross_check::TimedEpisode& episode, Periods periods) {
  now = episode.record.time;
  pin_time = std::max(episode.entry, Instant{});
  if (last_) {
    leave_last_episode();
    account_for_running(episode);
  }
  enter(episode);
  const Actor* const finisher = episode.record.finish ? running_ : nullptr;
  if (!take_event(episode, periods)) return false;
  last_ = episode;
  return ends_run(episode.record.event) || take_choice(episode.record, finisher);
}

bool Replay::take_choice(const trace::Episode& episode, const Actor* finisher) {
  Actor* const chosen = index(episode.next) < actors.size() ? &actors[index(episode.next)] : nullptr;
  if (episode.next != wire::idle_thread && (!chosen || !chosen->pending())) {
    const char* const hint = !chosen ? ""
                             : chosen->aborted_in_section
                                 ? ": its last one was aborted, and the kernel did not free its locks"
                             : chosen->settings().skip > 0 ? ": its rules skip this one"
                                                           : "";
    violation(chosen, fmt::format("the kernel ran {}, which has no pending job{}",
                                  chosen ? name_of(*chosen) : "a thread", hint));
    return false;
  }
  if (rules_.granted != 0) {
    if (chosen) chosen->rule->chosen(*chosen);
    report_grants();
  }
  sink.switched_in(pin_time, chosen ? chosen->id : events::idle);
  running_ = chosen;
  charged_from_entry_ = chosen && pays_for(*chosen, episode, finisher);
  for (const auto& server : rules_.servers) server->report_budget();
  return true;
}

void Replay::report_grants() {
  for (std::uint64_t rest = competing_ & rules_.granted; rest != 0; rest &= rest - 1) {
    Actor& actor = actors[static_cast<std::size_t>(std::countr_zero(rest))];
    const Grant grant = actor.pending() ? actor.rule->grant(actor).value() : Grant{Grant::Kind::withheld};
    if (actor.grant != grant) sink.priority_changed(pin_time, actor.id, actor.grant.emplace(grant));
    if (!actor.pending()) competing_ &= ~(std::uint64_t{1} << index(actor.id));
  }
}

std::string Replay::explain_grant(ActorId id) const {
  const Actor& actor = actors[index(id)];
  return actor.rule->explain(actor);
}

bool Replay::take_event(const cross_check::TimedEpisode& episode, Periods periods) {
  const trace::Episode& record = episode.record;
  const bool about_a_lock = concerns_a_lock(record.event);
  if (!running_ && (record.finish || about_a_lock || record.event == Event::mark)) {
    violation(nullptr, "the idle thread acted as if it had a job");
    return false;
  }
  if (about_a_lock && !take_lock_event(record)) return false;
  charge_running(episode);

  bool due = true;
  if (record.finish) {
    const Rule* const own = running_->rule;
    end_job(*running_, Ending::finished);
    for (const auto& server : rules_.servers) {
      if (server.get() != own) server->other_finished();
    }
  } else if (record.event == Event::release) {
    due = record.argument < actors.size() && release(actors[record.argument]);
  } else if (record.event == Event::interrupt) {
    due = interrupt(record.argument);
  } else if (record.event == Event::mark) {
    sink.marked(pin_time, running_->id, static_cast<std::uint16_t>(record.argument));
  } else if (record.event == Event::drained) {
    check_drained();
  } else if (record.event == Event::time_up) {
    due = now >= scenario.run_end;
  } else if (record.event != Event::none && !about_a_lock) {
    due = std::ranges::any_of(rules_.timed, [&](Rule* rule) { return rule->fire(record, periods); });
  }
  if (!due) {
    violation(nullptr, untimely_text(record));
    return false;
  }
  // Without rules of their own that set times, only a timer event moves the next one.
  if (!rules_.timed.empty() || !(record.finish || about_a_lock)) find_next_due();
  return true;
}

bool Replay::take_lock_event(const trace::Episode& episode) {
  using Action = events::LockUse::Action;
  const ResourceId resource{episode.argument};
  if (index(resource) >= plan.resources.size()) {
    violation(running_, "the kernel named a lock that the plan does not have");
    return false;
  }
  events::LockUse use{pin_time, running_->id, resource, Action::wanted};
  use.ends_in_deadlock = episode.event == Event::deadlock;
  if (episode.event == Event::lock || episode.event == Event::unlock) {
    const bool takes = episode.event == Event::lock;
    use.action = takes ? Action::taken : Action::freed;
    use.in_call =
        !workload_.took_step(*running_, takes ? plan::Step::Kind::lock : plan::Step::Kind::unlock, resource);
    running_->locks_held += takes ? 1 : -1;
  }
  sink.lock_used(use);
  return use.action != Action::wanted || sink.following();
}

bool Replay::release(Actor& actor) {
  if (actor.next_release() == never) return false;
  if (actor.next_release() > now) {
    violation(
        &actor,
        fmt::format("job {} of {} was released {} early: its period drifts, or the kernel's time is wrong",
                    actor.upcoming.number, name_of(actor), to_text(to_duration(actor.next_release() - now))));
  }
  PendingJob job{actor.upcoming, actor.upcoming.arrival + actor.settings().deadline};
  const bool admitted = actor.rule->admit(actor, job);
  actor.script.advance(actor.upcoming, actor.rule->period(actor));

  events::ScriptedJob script{
      .release = instant_of(job.script.release), .optional = job.blue, .skipped = !admitted};
  if (plan.is_task(actor.id) || plan.stream(actor.id).deadline) script.deadline = instant_of(job.deadline);
  workload_.describe(actor, job.script, script);
  sink.activated({.time = pin_time,
                  .thread = actor.id,
                  .waker = {events::Waker::Kind::timer},
                  .arrival = instant_of(job.script.arrival),
                  .script = &script});
  if (!admitted) return true;
  actor.jobs.push_back(job);
  competing_ |= std::uint64_t{1} << index(actor.id);
  actor.rule->released(actor);
  return true;
}

bool Replay::interrupt(std::size_t entry) {
  if (entry >= firings_.size()) return false;
  const wire::Interrupt& source = scenario.interrupts[entry];
  if (firings_[entry] == source.count || source.first + firings_[entry] * source.gap > now) return false;
  ++firings_[entry];
  if (const auto injection = interrupt_origins_[entry].injection)
    sink.injected(pin_time, static_cast<InjectionId>(*injection));
  return true;
}

void Replay::drop(Actor& actor, Ending ending) {
  const bool in_section = actor.locks_held > 0;
  end_job(actor, ending);
  actor.aborted_in_section = in_section;
}

void Replay::end_job(Actor& actor, Ending ending) {
  LAXITY_ASSERT(actor.pending());
  workload_.ended(actor, ending == Ending::finished);
  sink.job_ended(pin_time, actor.id, ending);
  actor.jobs.pop_front();
  actor.charged = {};
  actor.locks_held = 0;
  actor.aborted_in_section = false;
  actor.rule->ended(actor);
}

void Replay::check_drained() {
  for (const Actor& actor : actors) {
    if (!actor.pending() && actor.next_release() == never) continue;
    return violation(
        &actor,
        fmt::format("the kernel ended the run while {} had jobs to run: a wake-up was lost", name_of(actor)));
  }
}

}  // namespace laxity::replay
