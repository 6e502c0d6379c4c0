#include "evidence/laxity_kernel/replay/workload.hpp"

#include <fmt/core.h>

#include <utility>

#include "evidence/laxity_kernel/scenario/scenario.hpp"

namespace laxity::replay {
namespace {

using namespace std::chrono_literals;
using wire::to_duration;

// Fixed, and so out of a defective kernel's reach: what a step's own bookkeeping may add to a job, and
// what the pins may credit it with for each interruption.
constexpr Duration most_per_step = 6us;
constexpr Duration most_per_slice = 2us;
// What may be missing: a run step's tolerance, and the sampling of a slice's ends.
constexpr Duration least_per_step = 1us;
constexpr Duration least_per_slice = 500ns;

}  // namespace

Workload::Workload(Model& model) : model_(model), progress_(model.actors.size()) {
  for (const Actor& actor : model.actors) {
    Progress& progress = progress_[index(actor.id)];
    progress.draws = !model.plan.is_task(actor.id) || model.plan.task(actor.id).execution.has_value();
    progress.injected = !model.scenario
                             .part(model.scenario.injections, &wire::Actor::injections_end,
                                   static_cast<wire::ThreadId>(actor.id))
                             .empty();
    progress.steps = 1 + (progress.injected ? 1 : 0);
    if (progress.draws) continue;
    for (const plan::Step& step : model.plan.task(actor.id).body) {
      ++progress.steps;
      progress.calls |= step.kind == plan::Step::Kind::call;
      if (step.kind == plan::Step::Kind::run) progress.fixed_time += wire::to_ticks(step.time);
      if (step.kind == plan::Step::Kind::lock || step.kind == plan::Step::Kind::unlock)
        progress.lock_steps.push_back(&step);
    }
  }
}

Ticks Workload::injected_time(const Actor& actor, const wire::Job& job) const {
  Ticks time{};
  if (!progress_[index(actor.id)].injected) return time;
  for (std::uint32_t resource = 0; resource < model_.plan.resources.size(); ++resource) {
    time += actor.script.extra(job, wire::Injection::Kind::long_section, resource);
  }
  return time + actor.script.extra(job, wire::Injection::Kind::overrun);
}

Ticks Workload::demand(const Actor& actor, const wire::Job& job) const {
  const Progress& progress = progress_[index(actor.id)];
  return (progress.draws ? Ticks{actor.script.drawn_run(job)} : progress.fixed_time) +
         injected_time(actor, job);
}

void Workload::breach(const Actor& actor, const wire::Job& job, Cause cause, bool in_section,
                      const std::string& what) {
  model_.observer.breached({model_.seen, actor.id, job.number, in_section,
                            fmt::format("job {} of {} {}", job.number, model_.name_of(actor), what),
                            cause == Cause::injection});
}

void Workload::released(const Actor& actor, const wire::Job& job) {
  const Progress& progress = progress_[index(actor.id)];
  const bool is_task = model_.plan.is_task(actor.id);
  const Ticks wcet =
      is_task ? wire::to_ticks(model_.plan.task(actor.id).wcet) : Ticks{actor.script.declared_wcet(job)};
  // Each step is rounded to a tick.
  const Ticks allowed = wcet + Ticks{progress.steps};
  if (const Ticks time = demand(actor, job); time > allowed) {
    breach(actor, job, time - injected_time(actor, job) > allowed ? Cause::job : Cause::injection, false,
           fmt::format("overruns: it runs for {}, and its wcet is {}", to_text(to_duration(time)),
                       to_text(to_duration(wcet))));
  }
  if (!progress.injected) return;
  for (std::uint32_t resource = 0; resource < model_.plan.resources.size(); ++resource) {
    const Ticks extra = actor.script.extra(job, wire::Injection::Kind::long_section, resource);
    if (extra == Ticks{}) continue;
    breach(actor, job, Cause::injection, true,
           fmt::format("holds the lock '{}' for {} longer than declared", model_.plan.resources[resource],
                       to_text(to_duration(extra))));
  }
  check_arrival(actor, job);
}

void Workload::check_arrival(const Actor& actor, const wire::Job& job) {
  if (!progress_[index(actor.id)].injected) return;
  const std::optional<Time> before = std::exchange(progress_[index(actor.id)].last_arrival, job.arrival);
  if (before && job.arrival - *before < actor.settings().period && model_.plan.changes.empty()) {
    breach(actor, job, Cause::injection, false,
           fmt::format("arrived early: {} after the job before it",
                       to_text(to_duration(job.arrival - *before))));
  }
  if (job.release - job.arrival > actor.settings().jitter) {
    breach(actor, job, Cause::injection, false,
           fmt::format("was released {} after it arrived, which is more than its declared jitter",
                       to_text(to_duration(job.release - job.arrival))));
  }
}

void Workload::ran(const Actor& actor, Duration time) {
  Progress& progress = progress_[index(actor.id)];
  progress.time += time;
  ++progress.slices;
  if (progress.calls) check_call(actor, progress);
}

// A user's function has no known length, so its job is held to what the plan declares.
void Workload::check_call(const Actor& actor, Progress& progress) {
  const plan::Task& task = model_.plan.task(actor.id);
  const analysis::Overheads& costs = model_.analysis.overheads;
  const Duration allowance =
      costs.start + std::ssize(task.body) * costs.step + (progress.slices - 1) * costs.entry_and_exit;
  Duration longest_call{};
  for (const plan::Step& step : task.body)
    longest_call = std::max(longest_call, step.uses.empty() ? Duration{} : step.time);

  const bool long_section =
      progress.in_called_section && progress.time - progress.section_began > longest_call + allowance;
  if (long_section) {
    progress.in_called_section = false;
    breach(actor, actor.oldest().script, Cause::job, true,
           "overruns: its function holds a lock for longer than the call's wcet");
  }
  if (progress.overrun_reported == Cause::job || progress.time <= task.wcet + allowance) return;
  const Duration injected = to_duration(injected_time(actor, actor.oldest().script));
  const Cause cause = progress.time > task.wcet + allowance + injected ? Cause::job : Cause::injection;
  if (std::exchange(progress.overrun_reported, cause) == cause) return;
  breach(actor, actor.oldest().script, cause, progress.locks_taken % 2 == 1,
         fmt::format("overruns: its own code had run for {}, and its wcet is {}", to_text(progress.time),
                     to_text(task.wcet)));
}

void Workload::took_step(const Actor& actor, plan::Step::Kind kind, ResourceId resource) {
  Progress& progress = progress_[index(actor.id)];
  const plan::Step* const due =
      progress.locks_taken < progress.lock_steps.size() ? progress.lock_steps[progress.locks_taken] : nullptr;
  if (due && due->kind == kind && due->resource == resource) {
    ++progress.locks_taken;
  } else if (!progress.calls) {
    model_.violation(&actor, fmt::format("{} took or gave up the lock '{}' where its body does not",
                                         model_.name_of(actor), model_.plan.resources[index(resource)]));
  } else {
    const auto declares = [resource](const plan::Step& step) {
      return std::ranges::count(step.uses, resource) > 0;
    };
    if (kind == plan::Step::Kind::lock &&
        (progress.in_called_section || std::ranges::none_of(model_.plan.task(actor.id).body, declares))) {
      breach(actor, actor.oldest().script, Cause::job, true,
             fmt::format("took the lock '{}' in a function, nested or without declaring it under `uses`",
                         model_.plan.resources[index(resource)]));
    }
    progress.in_called_section = kind == plan::Step::Kind::lock;
    progress.section_began = progress.time;
  }
}

void Workload::ended(const Actor& actor, bool finished) {
  Progress& progress = progress_[index(actor.id)];
  check_time(actor, progress, finished);
  if (finished && progress.locks_taken != progress.lock_steps.size()) {
    model_.violation(&actor, fmt::format("{} finished a job without the critical sections of its body",
                                         model_.name_of(actor)));
  }
  progress.time = {};
  progress.slices = 0;
  progress.locks_taken = 0;
  progress.in_called_section = false;
  progress.overrun_reported.reset();
}

void Workload::check_time(const Actor& actor, const Progress& progress, bool finished) {
  const Duration due = to_duration(demand(actor, actor.oldest().script));
  const Duration rate_error = due / 10'000;
  const bool too_short = finished && progress.time < due - rate_error - progress.steps * least_per_step -
                                                         progress.slices * least_per_slice;
  const bool too_long = !progress.calls && progress.time > due + rate_error + progress.steps * most_per_step +
                                                               progress.slices * most_per_slice;
  if (!too_short && !too_long) return;
  model_.violation(
      &actor,
      fmt::format("{} had the processor for {} in a job of {}: {}", model_.name_of(actor),
                  to_text(progress.time), to_text(due),
                  too_short ? "the job did not do its work"
                            : "time was stolen from it, as by an interrupt that the kernel does not show"));
}

}  // namespace laxity::replay
