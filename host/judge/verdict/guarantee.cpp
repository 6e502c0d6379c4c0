#include "judge/verdict/guarantee.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "judge/tracker/job.hpp"
#include "model/result/words.hpp"

namespace laxity::judge {
namespace {

using result::Gap;

Gap gap_of(analysis::Obstacle obstacle) {
  switch (obstacle) {
    case analysis::Obstacle::deadlock:
      return Gap::deadlock;
    case analysis::Obstacle::unbounded_inversion:
      return Gap::unbounded_inversion;
    case analysis::Obstacle::bound_past_deadline:
      return Gap::bound_past_deadline;
    case analysis::Obstacle::bound_past_period:
      return Gap::bound_past_period;
    case analysis::Obstacle::no_bound:
      break;
  }
  return Gap::no_bound;
}

bool ended_in_deadlock(const result::Report& report) {
  return std::ranges::any_of(report.findings, [](const result::ReportedFinding& entry) {
    return entry.finding.kind == events::Finding::Kind::deadlock;
  });
}

std::string_view remedy_for(Gap gap) {
  if (gap == Gap::unknown_kernel_cost) return "; give --kernel-cost";
  return gap == Gap::too_few_pins ? "; the notes say what the pins do not show" : "";
}

}  // namespace

std::optional<Gap> find_gap(const result::Report& report, ActorId actor, const Assurance& assurance,
                            bool sound) {
  const result::ActorResult& result = report.actors[index(actor)];
  const analysis::ActorBounds& bounds = report.analysis.actors[index(actor)];
  if (result.finished() == 0) return Gap::no_finished_job;
  if (!bounds.schedulable) return gap_of(bounds.obstacle);
  if (ended_in_deadlock(report)) return Gap::deadlock;
  if (assurance.over_bound == Gap::bound_exceeded) return Gap::bound_exceeded;
  if (!sound) return Gap::unsound_run;
  if (assurance.over_bound) return assurance.over_bound;
  if (assurance.unproven) return assurance.unproven;
  if (assurance.was_void) return Gap::void_bounds;
  if (result.miss_ratio > 0) return Gap::bound_exceeded;
  return std::nullopt;
}

std::optional<std::string> objection(const result::Report& report, ActorId actor,
                                     const Assurance& assurance) {
  const plan::Plan& plan = report.plan;
  const std::optional<Gap> gap = report.actors[index(actor)].gap;
  const bool deadlock_excuses = plan.expect.deadlock && (gap == Gap::deadlock || gap == Gap::no_finished_job);
  if (!gap || assurance.expected_to_miss || deadlock_excuses) return std::nullopt;

  const std::string& name = plan.name_of(actor);
  if (gap == Gap::no_finished_job) {
    if (is_hard(plan, actor))
      return fmt::format("No job of the hard task {} finished, so it was not tested.", name);
    const auto& requirements =
        plan.is_task(actor) ? plan.task(actor).requirements : plan.stream(actor).requirements;
    if (requirements.empty()) return std::nullopt;
    return fmt::format("No job of {} finished, so nothing shows that it meets {}.", name,
                       result::join_some(requirements));
  }
  const bool excused = gap == Gap::void_bounds ? !assurance.void_by_surprise
                                               : std::ranges::count(plan.expect.unguaranteed, actor) > 0;
  if (!plan.strict || !is_hard(plan, actor) || excused) return std::nullopt;
  return fmt::format("The run is strict, and the hard task {} is not guaranteed: {}{}.", name,
                     result::to_string(*gap), remedy_for(*gap));
}

}  // namespace laxity::judge
