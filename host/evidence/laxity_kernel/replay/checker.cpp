#include "evidence/laxity_kernel/replay/checker.hpp"

#include <fmt/core.h>

#include <bit>
#include <utility>

#include "evidence/laxity_kernel/replay/ceilings.hpp"

namespace laxity::replay {
namespace {

using events::Ending;
using events::Finding;
using wire::Event;

std::vector<std::unique_ptr<Rule>> set_up(Model& model) {
  for (std::uint8_t id = 0; id < model.scenario.actors.size; ++id) {
    const wire::Script script(model.scenario, wire::ThreadId{id});
    model.actors.push_back({.id = ActorId{id}, .script = script, .upcoming = script.first()});
  }
  return make_rules(model);
}

events::Rank rank_of(const Claim& claim) {
  return events::Rank{static_cast<std::int64_t>(claim.band) << 56 | std::int64_t{claim.priority} << 48 |
                      claim.deadline.time_since_epoch().count()};
}

}  // namespace

Checker::Checker(const plan::Plan& judged, const analysis::Analysis& bounds, const scenario::Scenario& sent,
                 events::Observer& told)
    : Model(judged, bounds, *sent.decoded, told),
      interrupt_origins_(sent.interrupts),
      least_ceiling_(least_episode_ceiling(scenario)),
      rules_(set_up(*this)),
      locks_(*this),
      workload_(*this),
      firings_(scenario.interrupts.size),
      ranks_(actors.size()) {
  for (const auto& rule : rules_) {
    if (rule->timed()) timed_rules_.push_back(rule.get());
  }
}

void Checker::violation(const Actor* actor, std::string message) {
  Finding finding{Finding::Kind::policy_violation, fmt::format("at {} {}", to_text(seen), message), seen};
  if (actor) finding.actor = actor->id;
  if (actor && actor->pending()) finding.job = actor->oldest().script.number;
  observer.found(finding);
}

bool Checker::take(const cross_check::TimedEpisode& episode, const trace::Reader& trace) {
  now = episode.record.time;
  seen = std::max(episode.entry, Instant{});
  if (last_) {
    account_for_last_episode();
    account_for_running(episode);
  }
  const Actor* const finisher = episode.record.finish ? running_ : nullptr;
  if (!take_event(episode, trace)) return false;
  last_ = episode;
  if (episode.record.event >= Event::drained) return true;

  Actor* const chosen =
      index(episode.record.next) < actors.size() ? &actors[index(episode.record.next)] : nullptr;
  if (episode.record.next != wire::idle_thread && (!chosen || !chosen->pending())) {
    const char* const hint = !chosen ? ""
                             : chosen->aborted_in_section
                                 ? ": its last one was aborted, and the kernel did not free its locks"
                             : chosen->settings().skip > 0 ? ": its rules skip this one"
                                                           : "";
    violation(chosen, fmt::format("the kernel ran {}, which has no pending job{}",
                                  chosen ? name_of(*chosen) : "a thread", hint));
    return false;
  }
  check_decision(chosen);
  running_ = chosen;
  running_job_goes_on_ = chosen != nullptr;
  charged_from_entry_ = chosen && pays_for(*chosen, episode.record, finisher);
  for (std::size_t server = 0; server < plan.servers.size(); ++server) rules_[server]->tell();
  return true;
}

bool Checker::take_event(const cross_check::TimedEpisode& episode, const trace::Reader& trace) {
  const trace::Episode& told = episode.record;
  const bool about_a_lock = told.event == Event::lock || told.event == Event::refusal ||
                            told.event == Event::unlock || told.event == Event::deadlock;
  if (!running_ && (told.finish || about_a_lock || told.event == Event::mark)) {
    violation(nullptr, "the idle thread acted as if it had a job");
    return false;
  }
  if (about_a_lock && !take_lock_event(episode)) return false;
  charge_running(episode);

  bool due = true;
  if (told.finish) {
    const Rule* const own = running_->rule;
    end_job(*running_, Ending::finished);
    for (std::size_t server = 0; server < plan.servers.size(); ++server) {
      if (rules_[server].get() != own) rules_[server]->other_finished();
    }
  } else if (told.event == Event::release) {
    due = told.argument < actors.size() && release(actors[told.argument]);
  } else if (told.event == Event::interrupt) {
    due = interrupt(told.argument);
  } else if (told.event == Event::mark) {
    observer.marked(seen, running_->id, static_cast<std::uint16_t>(told.argument));
  } else if (told.event == Event::drained) {
    check_drained();
  } else if (told.event == Event::time_up) {
    due = now >= scenario.run_end;
  } else if (told.event != Event::none && !about_a_lock) {
    due = std::ranges::any_of(timed_rules_, [&](Rule* rule) { return rule->fire(told, trace); });
  }
  if (!due) {
    violation(nullptr, untimely_text(told));
    return false;
  }
  // Without rules of their own that set times, only a timer event moves the next one.
  if (!timed_rules_.empty() || !(told.finish || about_a_lock)) find_next_due();
  return true;
}

bool Checker::take_lock_event(const cross_check::TimedEpisode& episode) {
  const ResourceId resource{episode.record.argument};
  if (index(resource) >= plan.resources.size()) {
    violation(running_, "the kernel named a lock that the plan does not have");
    return false;
  }
  if (episode.record.event == Event::lock) {
    locks_.acquired(*running_, resource);
    workload_.took_step(*running_, plan::Step::Kind::lock, resource);
    return true;
  }
  if (episode.record.event == Event::unlock) {
    locks_.released(*running_, resource);
    workload_.took_step(*running_, plan::Step::Kind::unlock, resource);
    return true;
  }
  locks_.refused(*running_, resource);
  const std::string cycle = locks_.cycle_through(*running_);
  if (!cycle.empty()) {
    observer.found({Finding::Kind::deadlock, fmt::format("deadlock at {}: {}", to_text(seen), cycle), seen,
                    running_->id, running_->oldest().script.number});
  }
  if (cycle.empty() == (episode.record.event != Event::deadlock)) return true;
  violation(running_, cycle.empty() ? "the kernel ended the run for a deadlock that is none"
                                    : "the kernel did not notice the deadlock");
  return false;
}

bool Checker::release(Actor& actor) {
  if (actor.next_release() == never) return false;
  if (actor.next_release() > now) {
    violation(
        &actor,
        fmt::format("job {} of {} was released {} early: its period drifts, or the kernel's time is wrong",
                    actor.upcoming.number, name_of(actor),
                    to_text(wire::to_duration(actor.next_release() - now))));
  }
  PendingJob job{actor.upcoming, actor.upcoming.arrival + actor.settings().deadline};
  const bool admitted = actor.rule->admit(actor, job);
  actor.script.advance(actor.upcoming, actor.rule->period(actor));

  const Instant arrival = instant_of(job.script.arrival);
  const bool has_deadline = plan.is_task(actor.id) || plan.stream(actor.id).deadline;
  observer.released({actor.id, job.script.number, std::min(arrival, seen), seen,
                     has_deadline ? std::optional{instant_of(job.deadline)} : std::nullopt, job.blue});
  if (!admitted) {
    workload_.check_arrival(actor, job.script);
    observer.ended(seen, actor.id, job.script.number, Ending::skipped);
    return true;
  }
  workload_.released(actor, job.script);
  actor.jobs.push_back(job);
  pending_ |= std::uint64_t{1} << index(actor.id);
  actor.rule->released(actor);
  return true;
}

bool Checker::interrupt(std::size_t entry) {
  if (entry >= firings_.size()) return false;
  const wire::Interrupt& source = scenario.interrupts[entry];
  if (firings_[entry] == source.count || source.first + firings_[entry] * source.gap > now) return false;
  ++firings_[entry];
  if (const scenario::InterruptOrigin& origin = interrupt_origins_[entry]; origin.injection) {
    observer.breached(
        {.time = seen,
         .message =
             origin.source
                 ? fmt::format("a storm of the interrupt '{}' fired more often than its min_gap allows",
                               plan.interrupts[index(*origin.source)].name)
                 : "interrupts were masked for " + to_text(wire::to_duration(source.cost)),
         .injected = true});
  }
  return true;
}

void Checker::drop(Actor& actor, Ending ending) {
  const bool in_section = locks_.holds_any(actor);
  locks_.abandon(actor);
  end_job(actor, ending);
  actor.aborted_in_section = in_section;
}

void Checker::end_job(Actor& actor, Ending ending) {
  workload_.ended(actor, ending == Ending::finished);
  observer.ended(seen, actor.id, actor.oldest().script.number, ending);
  actor.jobs.pop_front();
  actor.charged = {};
  actor.aborted_in_section = false;
  if (&actor == running_) running_job_goes_on_ = false;
  actor.rule->ended(actor);
}

void Checker::check_drained() {
  for (const Actor& actor : actors) {
    if (!actor.pending() && actor.next_release() == never) continue;
    return violation(
        &actor,
        fmt::format("the kernel ended the run while {} had jobs to run: a wake-up was lost", name_of(actor)));
  }
}

// Tells the observer of each base priority that has changed, and returns the most urgent job that is awake.
const Actor* Checker::rank_all() {
  const Actor* most_urgent = nullptr;
  Claim best;
  for (std::uint64_t rest = pending_; rest != 0; rest &= rest - 1) {
    const auto id = static_cast<std::size_t>(std::countr_zero(rest));
    const Actor& actor = actors[id];
    const std::optional<Claim> claim = actor.pending() ? actor.rule->claim(actor) : std::nullopt;
    if (claim && actor.rule->ranks()) {
      const events::Rank rank = rank_of(*claim);
      if (ranks_[id] != rank) observer.ranked(seen, actor.id, ranks_[id].emplace(rank));
    } else if (ranks_[id]) {
      ranks_[id].reset();
      observer.ranked(seen, actor.id, std::nullopt);
    }
    if (!actor.pending()) pending_ &= ~(std::uint64_t{1} << id);
    if (!claim || locks_.sleeps(actor) || (most_urgent && best < *claim)) continue;
    most_urgent = &actor;
    best = *claim;
  }
  return most_urgent;
}

void Checker::check_decision(const Actor* chosen) {
  if (chosen) chosen->rule->chosen(chosen);
  const Actor* const most_urgent = rank_all();
  const bool must_go_on = scenario.non_preemptive && running_job_goes_on_;
  const Actor* const expected = must_go_on    ? running_
                                : most_urgent ? &locks_.runner_for(*most_urgent)
                                              : nullptr;
  if (chosen != expected && !reported_choice_)
    report_wrong_choice(chosen, expected, must_go_on ? nullptr : most_urgent);
  reported_choice_ = chosen != expected;

  const bool inherits = !must_go_on && chosen == expected && chosen != most_urgent;
  const auto donor = inherits ? std::optional{most_urgent->id} : std::nullopt;
  if (std::exchange(donor_, donor) != donor || (donor && chosen != running_)) observer.inherited(seen, donor);
}

void Checker::report_wrong_choice(const Actor* chosen, const Actor* expected, const Actor* most_urgent) {
  const auto describe = [this](const Actor& actor) {
    return name_of(actor) + " " + actor.rule->explain(actor);
  };
  const std::string did = !chosen ? "the kernel idled"
                          : chosen == running_
                              ? fmt::format("the kernel did not pre-empt {}", name_of(*chosen))
                              : "the kernel ran " + name_of(*chosen);
  std::string why = !expected                 ? "no job may run"
                    : !most_urgent            ? "a job that has started is not pre-empted"
                    : expected != most_urgent ? locks_.explain(*most_urgent)
                                              : describe(*expected) + locks_.explain_waking(*expected);
  if (chosen) why += "; " + describe(*chosen) + locks_.explain_holdings(*chosen);
  violation(expected ? expected : chosen, fmt::format("{}, where its policy calls for {}: {}", did,
                                                      expected ? name_of(*expected) : "idling", why));
}

}  // namespace laxity::replay
