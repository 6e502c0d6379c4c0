#include "model/analysis/analysis.hpp"

#include <fmt/core.h>

#include "model/analysis/elastic.hpp"
#include "model/analysis/job_cost.hpp"
#include "model/analysis/study.hpp"
#include "model/analysis/utilization.hpp"
#include "support/base/assert.hpp"

namespace laxity::analysis {
namespace {

// About half a second.
constexpr std::int64_t analysis_effort = 100'000'000;
constexpr std::size_t most_actors = 5'000;
// Each task is checked against each section.
constexpr std::size_t most_section_pairs = 5'000'000;

// Also charges for the work that the analyses do without counting it.
void check_size(const plan::Plan& plan, Effort& effort) {
  const std::size_t actors = plan.actor_count() + plan.servers.size();
  if (actors > most_actors) {
    throw InputError(
        {plan.file, 0},
        fmt::format("tasks: {} tasks, streams and servers are too many; the analysis's limit is {}", actors,
                    most_actors));
  }
  for (const plan::Stream& stream : plan.streams) effort.spend(100 * stream.jobs.size());
  if (plan.resources.empty()) return;
  std::size_t sections = 0;
  for (const plan::Task& task : plan.tasks) sections += static_cast<std::size_t>(section_count(task));
  if (sections * actors > most_section_pairs) {
    throw InputError(
        {plan.file, 0},
        fmt::format("lock: {} critical sections among {} tasks are too many; the analysis's limit for "
                    "their product is {}",
                    sections, actors, most_section_pairs));
  }
  effort.spend(20 * sections);
}

void analyze_scheduler(Study& study) {
  const plan::Plan& plan = study.model.plan;
  if (plan.fixed_priority()) return analyze_fixed_priority(study);
  if (plan.scheduler == plan::Scheduler::timeline) return analyze_timeline(study);
  if (plan.scheduler == plan::Scheduler::share) return analyze_share(study);
  return plan.changes.empty() ? analyze_edf(study) : analyze_elastic_changes(study);
}

// False if a deadlock is possible.
bool check_lock_order(Study& study) {
  const plan::Plan& plan = study.model.plan;
  if (study.model.sections.empty()) return true;
  const std::vector<LockCycle> cycles = lock_cycles(plan, study.model.sections);
  std::string first;
  for (const LockCycle& cycle : cycles) {
    std::string locks;
    for (const ResourceId lock : cycle.resources)
      locks += (locks.empty() ? "" : ", ") + plan.resources[index(lock)];
    const std::string detail =
        fmt::format("{} nest the locks {} in conflicting orders", list_names(plan, cycle.tasks), locks);
    study.result.warnings.push_back("A deadlock is possible: " + detail +
                                    ". Use one order, or a ceiling protocol.");
    if (first.empty()) first = detail;

    const auto aborts = [&](ActorId task) {
      return plan.task(task).on_overrun == plan::OverrunPolicy::abort;
    };
    if (std::ranges::any_of(cycle.stuck, aborts)) {
      for (std::size_t at = 0; at < plan.actor_count(); ++at) {
        study.record_unbounded(actor_at(at), "an abort that ends a deadlock can set a backlog of jobs free",
                               Obstacle::deadlock);
      }
    }
    for (const ActorId task : cycle.stuck) {
      study.record_unbounded(task, "it can be caught in a deadlock", Obstacle::deadlock);
      study.result.actors[index(task)].blocking.reset();
    }
  }
  if (!cycles.empty()) study.decide_by({"lock order", Test::Result::failed, false, first});
  return cycles.empty();
}

// False if a hard task in a server is not guaranteed.
bool check_served_tasks(Study& study) {
  const plan::Plan& plan = study.model.plan;
  std::vector<ActorId> late;
  for (std::size_t at = 0; at < plan.tasks.size(); ++at) {
    if (plan.tasks[at].server && study.model.decisive(at) && !study.result.actors[at].schedulable) {
      late.push_back(actor_at(at));
    }
  }
  if (!late.empty() && study.tasks_guaranteed()) {
    study.decide_by({"server supply", Test::Result::failed, false,
                     "the server does not guarantee the deadline of " + list_names(plan, late)});
  }
  return late.empty();
}

// With an earlier deadline, a job that is in time is out of the next one's way.
bool can_drop_while_in_time(const plan::Task& task) {
  return task.on_overrun == plan::OverrunPolicy::skip_next && task.deadline > task.period;
}

// An arrival that `skip_next` drops is missed, so each job must end before the next arrives.
void check_dropped_arrivals(Study& study) {
  const plan::Plan& plan = study.model.plan;
  const bool guaranteed_so_far = study.tasks_guaranteed();
  std::vector<ActorId> dropping;
  for (std::size_t at = 0; at < plan.tasks.size(); ++at) {
    ActorBounds& bounds = study.result.actors[at];
    if (!can_drop_while_in_time(plan.tasks[at]) || !bounds.schedulable) continue;
    if (bounds.response && *bounds.response <= bounds.period) continue;
    bounds.schedulable = false;
    bounds.obstacle = Obstacle::bound_past_period;
    if (study.model.decisive(at)) dropping.push_back(actor_at(at));
  }
  if (dropping.empty()) return;
  study.found_miss = true;
  const std::string detail =
      fmt::format("a job of {} can be unfinished when the next arrives, which skip_next then drops",
                  list_names(plan, dropping));
  study.result.warnings.push_back("Arrivals can be lost: " + detail + ".");
  if (guaranteed_so_far) study.decide_by({"dropped arrivals", Test::Result::failed, false, detail});
}

void warn_of_soft_tasks(Study& study) {
  const plan::Plan& plan = study.model.plan;
  std::vector<ActorId> unsure;
  for (std::size_t at = 0; at < plan.tasks.size(); ++at) {
    if (!study.model.decisive(at) && !study.result.actors[at].schedulable) unsure.push_back(actor_at(at));
  }
  if (!unsure.empty()) {
    study.result.warnings.push_back("Soft deadlines that are not guaranteed: " + list_names(plan, unsure) +
                                    ".");
  }
}

}  // namespace

Analysis study_plan(const plan::Plan& plan, const Overheads& overheads, Depth depth, Effort& effort) {
  check_size(plan, effort);
  if (depth == Depth::verdict && std::ranges::any_of(plan.tasks, can_drop_while_in_time))
    depth = Depth::bounds;
  Compression compression = initial_periods(plan, overheads);
  const Model model(plan, overheads, std::move(compression.periods));
  Analysis result{.actors = std::vector<ActorBounds>(plan.actor_count()),
                  .servers = std::vector<ServerBounds>(plan.servers.size()),
                  .overheads = overheads};
  for (std::size_t at = 0; at < plan.actor_count(); ++at) {
    const bool is_task = at < plan.tasks.size();
    result.actors[at].period = is_task ? model.periods[at] : Duration{};
    result.actors[at].deadline =
        is_task ? model.deadline(at) : plan.stream(actor_at(at)).deadline.value_or(Duration{});
  }

  Study study{model, effort, depth, result, std::vector<std::optional<Duration>>(plan.servers.size())};
  analyze_scheduler(study);
  analyze_service(study);
  check_dropped_arrivals(study);
  const bool served_in_time = check_served_tasks(study);
  const bool deadlock_free = check_lock_order(study);
  if (!compression.fits && plan.changes.empty()) {
    study.decide_by({"elastic compression", Test::Result::failed, false,
                     "even the longest periods pass the target utilisation"});
  }
  const bool sound = deadlock_free && compression.fits;
  result.schedulable = sound && served_in_time && study.tasks_guaranteed();
  result.decided = result.schedulable || !sound || study.found_miss || !study.gave_up;
  if (depth == Depth::verdict) return result;

  for (std::size_t at = 0; at < plan.tasks.size(); ++at)
    LAXITY_ASSERT(!result.schedulable || !model.decisive(at) || result.actors[at].schedulable);
  result.utilization = declared_utilization(model);
  result.liu_layland_bound = liu_layland_bound(model.contenders.size());
  add_dependencies(study);
  if (study.explaining()) {
    add_utilization_tests(study);
    add_assumptions(study);
    warn_of_soft_tasks(study);
  }
  return result;
}

Analysis analyze(const plan::Plan& plan, const Overheads& overheads, const Options& options) {
  Effort effort(analysis_effort);
  Analysis result = study_plan(plan, overheads, options.explain ? Depth::explanation : Depth::bounds, effort);
  if (options.margins) add_margins(plan, result);
  return result;
}

bool schedulable(const plan::Plan& plan, const Overheads& overheads) {
  Effort effort(analysis_effort);
  return study_plan(plan, overheads, Depth::verdict, effort).schedulable;
}

}  // namespace laxity::analysis
