#include "judge/policy/policy_check.hpp"

#include <fmt/core.h>

#include <utility>

namespace laxity::judge {

using events::Finding;

PolicyCheck::PolicyCheck(const Setting& setting, Tracker& tracker, ExplainGrant explain_grant)
    : setting_(setting),
      tracker_(tracker),
      explain_grant_(std::move(explain_grant)),
      protocol_(setting, tracker),
      checks_choices_(setting.shows_decisions()),
      preemptive_(setting.plan.preemptive || !setting.plan.has_priorities()) {
  tracker.set_referee(*this);
}

void PolicyCheck::violation(std::optional<ActorId> actor, const std::string& what) {
  const Instant now = tracker_.now();
  tracker_.found({Finding::Kind::policy_violation, fmt::format("at {} {}", to_text(now), what), now, actor,
                  actor ? tracker_.oldest_job(*actor) : std::nullopt});
}

bool PolicyCheck::check_lock(const events::LockUse& use) {
  if (use.action == events::LockUse::Action::wanted) return check_refusal(use);
  const ActorId actor = use.thread;
  const std::optional<ActorId> holder = tracker_.locks().holder(use.resource);
  if (use.action == events::LockUse::Action::freed) {
    if (holder == actor) return true;
    violation(actor, fmt::format("{} gave up the lock {}, which it did not hold", name_of(actor),
                                 protocol_.name_of(use.resource)));
  } else if (holder) {
    violation(actor, fmt::format("mutual exclusion is broken: {} took the lock {} while {} held it",
                                 name_of(actor), protocol_.name_of(use.resource), name_of(*holder)));
  } else if (const auto other = protocol_.obstacle(actor, use.resource)) {
    violation(actor,
              fmt::format("{} took the lock {}, though it is not above the ceiling of {}, which {} holds",
                          name_of(actor), protocol_.name_of(use.resource), protocol_.name_of(*other),
                          name_of(*tracker_.locks().holder(*other))));
  }
  return true;
}

bool PolicyCheck::check_refusal(const events::LockUse& use) {
  const ActorId actor = use.thread;
  if (!protocol_.obstacle(actor, use.resource)) {
    violation(actor, fmt::format("{} was refused the lock {}, which is free, and which no ceiling forbids it",
                                 name_of(actor), protocol_.name_of(use.resource)));
  }
  const std::string cycle = protocol_.cycle_through(actor, use.resource);
  if (!cycle.empty()) {
    tracker_.found({Finding::Kind::deadlock,
                    fmt::format("deadlock at {}: {}", to_text(tracker_.now()), cycle), tracker_.now(), actor,
                    tracker_.oldest_job(actor)});
  }
  if (!setting_.source.kernel.detects_deadlock || use.ends_in_deadlock == !cycle.empty()) return true;
  violation(actor, cycle.empty() ? "the kernel ended the run for a deadlock that is none"
                                 : "the kernel did not notice the deadlock");
  return false;
}

// Where the profile leaves a tie open, the kernel's own choice settles it.
PolicyCheck::Choice PolicyCheck::choose(ActorId kernels_choice) const {
  const bool ties_are_open = setting_.source.kernel.ties == events::KernelProfile::Ties::any;
  Choice choice;
  const Urgency* best = nullptr;
  for (const ActorId actor : tracker_.pending()) {
    const std::optional<Urgency>& urgency = tracker_.priorities().urgency(actor);
    if (!urgency) continue;
    const bool open_tie = ties_are_open && best && best->rank == urgency->rank;
    if (best && !open_tie && *best < *urgency) continue;
    const ActorId runner = protocol_.runner_for(actor);
    if (runner == events::idle || tracker_.is_suspended(runner) || (open_tie && runner != kernels_choice))
      continue;
    choice = {actor, runner};
    best = &*urgency;
  }
  return choice;
}

bool PolicyCheck::may_not_be_preempted() const {
  return !preemptive_ && running_job_ && tracker_.oldest_job(running_) == running_job_ &&
         !tracker_.is_suspended(running_);
}

[[gnu::flatten]] ActorId PolicyCheck::check_choice(ActorId chosen) {
  if (!checks_choices_) return events::idle;
  const Choice expected = may_not_be_preempted() ? Choice{.runner = running_} : choose(chosen);
  const bool wrong = chosen != expected.runner;
  if (wrong && !still_wrong_) report_wrong_choice(unless_idle(chosen), expected);
  still_wrong_ = wrong;
  running_ = chosen;
  if (!preemptive_) running_job_ = chosen == events::idle ? std::nullopt : tracker_.oldest_job(chosen);
  return wrong || chosen == expected.most_urgent ? events::idle : expected.most_urgent;
}

std::string PolicyCheck::describe(ActorId actor) const {
  const plan::Plan& plan = setting_.plan;
  const auto& queue = tracker_.queues()[index(actor)];
  const auto clause = [&]() -> std::string {
    if (queue.empty()) return "has no pending job";
    if (tracker_.is_suspended(actor)) return "is suspended";
    if (tracker_.priorities().is_granted(actor)) return explain_grant_(actor);
    if (!plan.is_task(actor))
      return is_background(plan, actor) ? "is served in the background" : "is served at once";
    if (queue.front().release.optional) return "has a blue job, which runs only when no red one is ready";
    if (plan.task(actor).skip > 0) return "has a red job, too soon after a skip to be skipped";
    if (plan.scheduler == plan::Scheduler::edf)
      return "has its deadline at " + to_text(*queue.front().release.deadline);
    return fmt::format("ranks number {} by priority",
                       static_cast<int>(tracker_.priorities().level(actor)) + 1);
  };
  return name_of(actor) + " " + clause();
}

[[gnu::noinline, gnu::cold]] void PolicyCheck::report_wrong_choice(std::optional<ActorId> chosen,
                                                                   const Choice& expected) {
  const std::optional<ActorId> most_urgent = unless_idle(expected.most_urgent);
  const std::optional<ActorId> runner = unless_idle(expected.runner);
  const std::string did = !chosen              ? "the kernel idled"
                          : chosen == running_ ? "the kernel did not pre-empt " + name_of(*chosen)
                                               : "the kernel ran " + name_of(*chosen);
  std::string why = !runner                 ? "no job may run"
                    : !most_urgent          ? "a job that has started is not pre-empted"
                    : runner != most_urgent ? protocol_.explain(*most_urgent)
                                            : describe(*runner) + protocol_.explain_waking(*runner);
  if (chosen) why += "; " + describe(*chosen) + protocol_.explain_holdings(*chosen);
  violation(runner ? runner : chosen, fmt::format("{}, where its policy calls for {}: {}", did,
                                                  runner ? name_of(*runner) : "idling", why));
}

}  // namespace laxity::judge
