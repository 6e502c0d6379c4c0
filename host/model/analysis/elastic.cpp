#include "model/analysis/elastic.hpp"

#include <fmt/core.h>

#include <cmath>

#include "model/analysis/job_cost.hpp"
#include "model/analysis/study.hpp"

namespace laxity::analysis {
namespace {

struct Spring {
  Duration cost{};
  Duration nominal{};
  Duration longest{};
  long double coefficient = 0;
  bool present = true;

  long double load_at(Duration period) const {
    return static_cast<long double>(cost.count()) / static_cast<long double>(period.count());
  }
};

std::vector<Spring> initial_springs(const plan::Plan& plan, const Overheads& overheads) {
  std::vector<Spring> springs;
  for (const plan::Task& task : plan.tasks) {
    Spring spring{inflated_wcet(task, overheads), task.period, task.period, 0, !task.server};
    if (task.elastic && task.elastic->coefficient > 0) {
      spring.longest = task.elastic->max_period;
      spring.coefficient = task.elastic->coefficient;
    }
    springs.push_back(spring);
  }
  for (auto change = plan.changes.rbegin(); change != plan.changes.rend(); ++change) {
    springs[index(change->task)].present = change->kind != plan::Change::Kind::join;
  }
  return springs;
}

// One force shortens every spring in proportion to its coefficient. Springs reach their limits in the
// order of the force that takes them there.
Compression compress(const std::vector<Spring>& springs, long double capacity) {
  const auto travel = [](const Spring* spring) {
    return spring->load_at(spring->nominal) - spring->load_at(spring->longest);
  };
  std::vector<const Spring*> yielding;
  long double excess = -capacity;
  long double softness = 0;
  for (const Spring& spring : springs) {
    if (!spring.present) continue;
    excess += spring.load_at(spring.nominal);
    softness += spring.coefficient;
    if (spring.coefficient > 0) yielding.push_back(&spring);
  }
  std::ranges::sort(yielding, {}, [&](const Spring* spring) { return travel(spring) / spring->coefficient; });
  long double force = HUGE_VALL;
  for (const Spring* spring : yielding) {
    if (excess / softness * spring->coefficient <= travel(spring)) {
      force = std::max(excess / softness, 0.0L);
      break;
    }
    excess -= travel(spring);
    softness -= spring->coefficient;
  }

  Compression result{.fits = force < HUGE_VALL || excess < 1e-15L};
  for (const Spring& spring : springs) {
    Duration period = spring.nominal;
    if (spring.present && spring.coefficient > 0 && force > 0) {
      const long double load = spring.load_at(spring.nominal) - force * spring.coefficient;
      period = spring.longest;
      if (load > spring.load_at(spring.longest)) {
        period =
            Duration{std::llround(std::ceil(static_cast<long double>(spring.cost.count()) / load - 1e-7L))};
      }
    }
    result.periods.push_back(period);
  }
  return result;
}

// Calls visit(time, springs) for time 0 and for each change.
template <typename Visit>
void for_each_phase(const plan::Plan& plan, const Overheads& overheads, Visit visit) {
  std::vector<Spring> springs = initial_springs(plan, overheads);
  visit(Duration{}, springs);
  for (const plan::Change& change : plan.changes) {
    Spring& spring = springs[index(change.task)];
    if (change.kind == plan::Change::Kind::period) {
      spring = {spring.cost, change.period, change.period, 0, spring.present};
    } else {
      spring.present = change.kind == plan::Change::Kind::join;
    }
    visit(change.at, springs);
  }
}

// The worst of all the phases between changes.
struct Phases {
  std::vector<Duration> longest_periods;
  Duration shortest_period = forever;
  bool overloaded = false;
  double load = 0;
  std::optional<Duration> first_misfit;
};

Phases follow_changes(const Model& model, Loads outside, Effort& effort) {
  const plan::Plan& plan = model.plan;
  Phases phases{.longest_periods = model.periods};
  for_each_phase(plan, model.overheads, [&](Duration time, const std::vector<Spring>& springs) {
    if (!effort.spend(16 * springs.size())) {
      throw InputError({plan.file, 0},
                       "changes: this many changes to this many tasks are past the effort limit");
    }
    const Compression phase = compress(springs, elastic_capacity(plan, model.overheads));
    if (!phase.fits && !phases.first_misfit) phases.first_misfit = time;
    std::vector<Load> loads;
    for (std::size_t at = 0; at < springs.size(); ++at) {
      if (!springs[at].present) continue;
      loads.push_back({.cost = springs[at].cost, .period = phase.periods[at]});
      phases.longest_periods[at] = std::max(phases.longest_periods[at], phase.periods[at]);
      phases.shortest_period = std::min(phases.shortest_period, phase.periods[at]);
    }
    const double load = released_envelope({loads, outside}, model.overheads).rate;
    phases.load = std::max(phases.load, load);
    phases.overloaded =
        phases.overloaded || compare_with_full_load(load, {loads, outside}, model.overheads) > 0;
  });
  return phases;
}

}  // namespace

double elastic_capacity(const plan::Plan& plan, const Overheads& overheads) {
  double capacity = plan.target_utilization;
  for (const plan::Server& server : plan.servers) {
    if (server.kind != plan::ServerKind::slack) capacity -= ratio(server.budget, server.period);
  }
  for (const plan::Interrupt& source : plan.interrupts) {
    capacity -= ratio(source.cost + overheads.release + frame_share(1, overheads), source.min_gap);
  }
  if (overheads.keepalive < forever) {
    capacity -= ratio(overheads.release + frame_share(1, overheads), overheads.keepalive);
  }
  // Keeps the rounding of the terms above from pushing the set past the target.
  return capacity == plan.target_utilization ? capacity : capacity - 1e-14;
}

Compression initial_periods(const plan::Plan& plan, const Overheads& overheads) {
  if (std::ranges::any_of(plan.tasks, [](const plan::Task& task) { return task.elastic.has_value(); })) {
    return compress(initial_springs(plan, overheads), elastic_capacity(plan, overheads));
  }
  std::vector<Duration> periods(plan.tasks.size());
  std::ranges::transform(plan.tasks, periods.begin(), &plan::Task::period);
  return {std::move(periods)};
}

std::vector<std::vector<double>> utilizations_by_phase(const plan::Plan& plan) {
  std::vector<std::vector<double>> phases;
  for_each_phase(plan, {}, [&](Duration, const std::vector<Spring>& springs) {
    const Compression phase = compress(springs, elastic_capacity(plan, {}));
    std::vector<double>& shares = phases.emplace_back();
    for (std::size_t at = 0; at < springs.size(); ++at)
      shares.push_back(springs[at].present ? ratio(springs[at].cost, phase.periods[at]) : 0);
  });
  return phases;
}

// Bandwidth is handed over only at deadlines, so the jobs that are due in any window need no more of it
// than the fullest phase does.
void analyze_elastic_changes(Study& study) {
  const Model& model = study.model;
  const plan::Plan& plan = model.plan;
  // The tasks' own events are in their inflated wcets.
  const Loads outside = Loads{model.unranked}.subspan(model.task_events);
  const Phases phases = follow_changes(model, outside, study.effort);

  Envelope unranked = released_envelope({model.unranked}, model.overheads);
  Duration blocking{};
  for (const plan::Task& task : plan.tasks) blocking = std::max(blocking, task.blocking);
  const Blocking job =
      model.can_block()
          ? worst_blocking(model, std::vector<Standing>(plan.tasks.size(), {.below = true}), study.effort)
          : Blocking{};
  unranked.burst +=
      nanoseconds(model.window_cost().time + blocking + job.tally.time +
                  std::ssize(plan.changes) * (model.overheads.planning + model.overheads.timer_event));
  const bool in_time =
      unranked.burst == 0 || phases.load + unranked.burst / nanoseconds(phases.shortest_period) <= 1;
  const Duration lateness = in_time ? Duration{} : unranked.time_for(0);
  const bool guaranteed = in_time && !phases.overloaded && !phases.first_misfit;

  for (const Contender& task : model.contenders) {
    const std::size_t at = task.load.index;
    if (phases.overloaded || lateness >= forever) {
      study.record_unbounded(actor_at(at), "one phase needs more than the whole processor");
    } else {
      study.record_estimate(actor_at(at), phases.longest_periods[at] + lateness,
                            "its longest deadline in any phase");
    }
    study.result.actors[at].schedulable = guaranteed;
    if (!model.can_block()) study.record_blocking(task.load, {}, {});
  }
  study.found_miss = !guaranteed;
  study.decide_by(
      {"elastic phases", passed_if(guaranteed), false,
       phases.first_misfit
           ? fmt::format("from {} on, even the longest periods pass the target utilisation",
                         to_text(*phases.first_misfit))
           : fmt::format("the fullest phase has U = {:.4f}{}", phases.load,
                         in_time ? "" : ", which leaves too little for the kernel and interrupts")});
}

}  // namespace laxity::analysis
