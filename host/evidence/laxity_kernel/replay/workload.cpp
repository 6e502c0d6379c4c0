#include "evidence/laxity_kernel/replay/workload.hpp"

#include <fmt/core.h>

#include "model/tolerances/tolerances.hpp"

namespace laxity::replay {

Workload::Workload(Model& model) : model_(model), bodies_(model.actors.size()), progress_(bodies_.size()) {
  for (const Actor& actor : model.actors) {
    Body& body = bodies_[index(actor.id)];
    const plan::Task* const task = model.plan.is_task(actor.id) ? &model.plan.task(actor.id) : nullptr;
    if (task) body.wcet = wire::to_ticks(task->wcet);
    body.draws = !task || task->execution.has_value();
    body.injected = !model.scenario
                         .part(model.scenario.injections, &wire::Actor::injections_end,
                               static_cast<wire::ThreadId>(actor.id))
                         .empty();
    body.steps = 1 + (body.injected ? 1 : 0);
    if (body.draws) continue;
    body.calls = std::ranges::count(task->body, plan::Step::Kind::call, &plan::Step::kind) > 0;
    for (const plan::Step& step : task->body) {
      ++body.steps;
      if (step.kind == plan::Step::Kind::run) body.fixed_time += wire::to_ticks(step.time);
      if (step.kind == plan::Step::Kind::lock || step.kind == plan::Step::Kind::unlock)
        body.lock_steps.push_back(&step);
    }
  }
}

Ticks Workload::own_time(const Actor& actor, const wire::Job& job) const {
  const Body& body = bodies_[index(actor.id)];
  return body.draws ? Ticks{actor.script.drawn_run(job)} : body.fixed_time;
}

Ticks Workload::injected_time(const Actor& actor, const wire::Job& job) const {
  Ticks time{};
  if (!bodies_[index(actor.id)].injected) return time;
  for (std::uint32_t resource = 0; resource < model_.plan.resources.size(); ++resource) {
    time += actor.script.extra(job, wire::Injection::Kind::long_section, resource);
  }
  return time + actor.script.extra(job, wire::Injection::Kind::overrun);
}

void Workload::describe(const Actor& actor, const wire::Job& job, events::ScriptedJob& script) const {
  const Body& body = bodies_[index(actor.id)];
  const Ticks wcet = model_.plan.is_task(actor.id) ? body.wcet : Ticks{actor.script.declared_wcet(job)};
  const Ticks own = own_time(actor, job);
  script.injected = body.injected;
  script.calls = body.calls;
  script.own_demand = to_duration(own);
  script.demand = body.injected ? to_duration(own + injected_time(actor, job)) : script.own_demand;
  script.wcet = to_duration(wcet);
  // Each step is rounded to a tick.
  script.rounding = to_duration(wcet + Ticks{body.steps}) - script.wcet;
}

void Workload::ran(const Actor& actor, Duration time) {
  Progress& progress = progress_[index(actor.id)];
  progress.time += time;
  ++progress.slices;
}

bool Workload::took_step(const Actor& actor, plan::Step::Kind kind, ResourceId resource) {
  const Body& body = bodies_[index(actor.id)];
  std::size_t& taken = progress_[index(actor.id)].lock_steps;
  const plan::Step* const due = taken < body.lock_steps.size() ? body.lock_steps[taken] : nullptr;
  if (due && due->kind == kind && due->resource == resource) {
    ++taken;
  } else if (body.calls) {
    return false;
  } else {
    model_.violation(&actor, fmt::format("{} took or gave up the lock '{}' where its body does not",
                                         model_.name_of(actor), model_.plan.resources[index(resource)]));
  }
  return true;
}

void Workload::ended(const Actor& actor, bool finished) {
  Progress& progress = progress_[index(actor.id)];
  check_time(actor, finished);
  if (finished && progress.lock_steps != bodies_[index(actor.id)].lock_steps.size()) {
    model_.violation(&actor, fmt::format("{} finished a job without the critical sections of its body",
                                         model_.name_of(actor)));
  }
  progress = {};
}

void Workload::check_time(const Actor& actor, bool finished) {
  using namespace tolerance;
  const Body& body = bodies_[index(actor.id)];
  const Progress& progress = progress_[index(actor.id)];
  const wire::Job& job = actor.oldest().script;
  const Duration due = to_duration(own_time(actor, job) + injected_time(actor, job));
  const Duration least =
      due - burn_rate_error.of(due) - body.steps * step_shortfall - progress.slices * slice_shortfall;
  const Duration most =
      due + burn_rate_error.of(due) + body.steps * step_excess + progress.slices * slice_excess;
  const bool too_short = finished && progress.time < least;
  const bool too_long = !body.calls && progress.time > most;
  if (!too_short && !too_long) return;
  model_.violation(
      &actor,
      fmt::format("{} had the processor for {} in a job of {}: {}", model_.name_of(actor),
                  to_text(progress.time), to_text(due),
                  too_short ? "the job did not do its work"
                            : "time was stolen from it, as by an interrupt that the kernel does not show"));
}

}  // namespace laxity::replay
