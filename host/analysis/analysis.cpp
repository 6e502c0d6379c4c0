#include "analysis/analysis.hpp"

#include <cmath>

#include "analysis/elastic.hpp"
#include "analysis/study.hpp"

namespace laxity::analysis {
Analysis analyze(const plan::Plan& plan, const Overheads& overheads, const Options& options) {
  const Model model(plan, overheads, initial_periods(plan, overheads));
  Effort effort(60'000'000);
  Analysis result;
  result.overheads = overheads;
  result.actors.resize(plan.actor_count());
  result.servers.resize(plan.servers.size());
  for (std::size_t at = 0; at < plan.actor_count(); ++at) {
    if (at < plan.tasks.size()) {
      result.actors[at].period = model.periods[at];
      result.actors[at].deadline = model.deadline(at);
      result.utilization += ratio(plan.tasks[at].wcet, model.periods[at]);
    }
    for (std::size_t other = 0; other < plan.actor_count(); ++other) {
      if (other == at || !model.confined(actor_at(other)))
        result.actors[at].depends_on.push_back(actor_at(other));
    }
  }
  Study study{model, effort, options.explain ? Depth::explanation : Depth::bounds, result};
  study.server_delay.resize(plan.servers.size());
  if (plan.fixed_priority()) {
    analyze_fixed_priority(study);
  } else if (plan.scheduler == plan::Scheduler::edf) {
    plan.changes.empty() ? analyze_edf(study) : analyze_elastic_changes(study);
  } else {
    throw InputError({plan.file, 0}, "scheduler: this scheduler has no analysis yet");
  }
  analyze_service(study);
  result.schedulable = !study.found_miss && !study.gave_up;
  return result;
}
}  // namespace laxity::analysis
