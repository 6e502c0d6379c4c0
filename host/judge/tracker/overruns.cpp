#include "judge/tracker/overruns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

namespace laxity::judge {

OverrunCheck::OverrunCheck(const Setting& setting, ReportBreach report)
    : setting_(setting), report_(std::move(report)), actors_(setting.plan.actor_count()) {
  for (std::size_t id = 0; id < setting.plan.tasks.size(); ++id) {
    Actor& actor = actors_[id];
    actor.measured = setting.shows(actor_at(id)).execution;
    for (const plan::Step& step : setting.plan.tasks[id].body) {
      if (!step.uses.empty()) actor.longest_locking_call = std::max(actor.longest_locking_call, step.time);
    }
  }
}

void OverrunCheck::released(ActorId actor, JobNumber job, const events::ScriptedJob& script) const {
  const Duration allowed = script.wcet + script.rounding;
  if (script.demand > allowed) {
    report_(actor, job,
            {.what = fmt::format("overruns: it runs for {}, and its wcet is {}", to_text(script.demand),
                                 to_text(script.wcet)),
             .injected = script.own_demand <= allowed});
  }
  if (script.demand > script.own_demand) report_long_sections(actor, job);
}

[[gnu::noinline]] void OverrunCheck::report_long_sections(ActorId actor, JobNumber job) const {
  std::map<ResourceId, Duration> extras;
  for (const plan::Injection& injection : setting_.plan.injections) {
    if (injection.kind == plan::Injection::Kind::long_section && injection.task == actor &&
        injection.job == job)
      extras[injection.resource] += injection.amount;
  }
  for (const auto& [resource, extra] : extras) {
    if (extra == Duration{}) continue;
    report_(actor, job,
            {.what = fmt::format("holds the lock '{}' for {} longer than declared",
                                 setting_.plan.resources[index(resource)], to_text(extra)),
             .injected = true,
             .in_section = true});
  }
}

// What the evidence credits to a job because it cannot show it apart. None if nothing limits that.
std::optional<Duration> OverrunCheck::hidden_time(ActorId actor, Duration since_start) const {
  std::optional<Duration> time = setting_.shows().switches || setting_.shows(actor).slices
                                     ? Duration{}
                                     : setting_.analysis.actors[index(actor)].blocking;
  if (!time || setting_.shows().handlers) return time;
  for (const plan::Interrupt& source : setting_.plan.interrupts)
    *time += source.cost * (since_start / source.min_gap + 1);
  return time;
}

[[gnu::noinline]] void OverrunCheck::measure(const Job& job, const Progress& progress, Instant now) {
  const ActorId id = job.release.actor;
  const plan::Task& task = setting_.plan.task(id);
  Actor& actor = actors_[index(id)];
  if (progress.shown_running <= task.wcet && !actor.oldest.called_section) return;
  const std::optional<Duration> hidden = hidden_time(id, now - *progress.start);
  if (!hidden) return;
  const events::KernelProfile::Tolerances& tolerances = setting_.tolerances();
  const Duration allowance = *hidden + job.borrowed + tolerances.clock.of(task.wcet) + tolerances.per_job +
                             std::ssize(task.body) * tolerances.per_step +
                             progress.interruptions * tolerances.per_interruption;

  if (const auto began = actor.oldest.called_section;
      began && progress.shown_running - *began > actor.longest_locking_call + allowance) {
    actor.oldest.called_section.reset();
    report_(
        id, job.release.job,
        {.what = "overruns: its function holds a lock for longer than the call's wcet", .in_section = true});
  }
  if (actor.oldest.reported == Reported::job || progress.shown_running <= task.wcet + allowance) return;
  const Reported cause =
      progress.shown_running > task.wcet + allowance + job.injected ? Reported::job : Reported::injection;
  if (std::exchange(actor.oldest.reported, cause) == cause) return;
  if (progress.overlaps != events::idle) {
    return report_(
        id, job.release.job,
        {.what = fmt::format("seems to have the processor for {}, which is longer than the plan allows; but "
                             "{} was in mid-job too, so it may have been blocked or suspended",
                             to_text(progress.shown_running), quoted_name(setting_.plan, progress.overlaps)),
         .in_section = !setting_.plan.resources.empty(),
         .cause_shown = false});
  }
  report_(id, job.release.job,
          {.what = fmt::format("overruns: its own code had run for {}, and its wcet is {}",
                               to_text(progress.shown_running), to_text(task.wcet)),
           .injected = cause == Reported::injection,
           .in_section =
               setting_.shows().locks ? actor.oldest.body_locks > 0 : !setting_.plan.resources.empty()});
}

void OverrunCheck::lock_used(const events::LockUse& use, const Job& job, const Progress& progress) {
  auto& oldest = actors_[index(use.thread)].oldest;
  const bool takes = use.action == events::LockUse::Action::taken;
  if (!use.in_call) {
    oldest.body_locks += takes ? 1 : -1;
    return;
  }
  const auto declares = [&](const plan::Step& step) {
    return std::ranges::count(step.uses, use.resource) > 0;
  };
  if (takes &&
      (oldest.called_section || std::ranges::none_of(setting_.plan.task(use.thread).body, declares))) {
    report_(
        use.thread, job.release.job,
        {.what = fmt::format("took the lock '{}' in a function, nested or without declaring it under `uses`",
                             setting_.plan.resources[index(use.resource)]),
         .in_section = true});
  }
  oldest.called_section = takes ? std::optional{progress.shown_running} : std::nullopt;
}

}  // namespace laxity::judge
