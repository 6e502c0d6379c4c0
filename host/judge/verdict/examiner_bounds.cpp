// Holds jobs to their bounds, and to what their priorities and their locking protocol promise.
#include <fmt/core.h>

#include <algorithm>

#include "judge/verdict/examiner.hpp"
#include "judge/verdict/promise.hpp"

namespace laxity::judge {

using analysis::ActorBounds;
using result::Gap;
using result::Outcome;

void Examiner::check_bounds(const EndedJob& ended) {
  const result::JobRow& row = ended.row;
  const ActorBounds& bounds = in_.analysis.actors[index(row.actor)];
  const auto exceeded = [&](std::string_view verb, Duration measured, Duration bound, Gap meaning,
                            std::string_view remark) {
    std::optional<Gap>& gap = actors_[index(row.actor)].over_bound;
    gap = std::min(gap.value_or(meaning), meaning);
    if (auto* entry = meaning == Gap::bound_exceeded
                          ? add(ended, FindingKind::bound_exceeded, Weight::fails)
                          : add(ended, FindingKind::assumption_broken, Weight::notes_once)) {
      entry->finding.message =
          fmt::format("{} {} {}, {} over its bound of {}, {}.", name(ended), verb, to_text(measured),
                      to_text(measured - bound), to_text(bound), remark);
    }
  };
  constexpr std::string_view held = "though the bound's assumptions held";
  constexpr std::string_view unchecked =
      "and the evidence does not show whether the bound's assumptions held";

  if (bounds.response && row.response > *bounds.response) {
    const std::string_view verb = row.outcome == Outcome::unfinished ? "was unfinished after" : "took";
    const analysis::Analysis* const assumed = in_.with_assumed_costs;
    const Duration shortest = row.response - ended.job.leeway.shorter;
    const std::optional<Duration> limit =
        assumed ? assumed->actors[index(row.actor)].response : bounds.response;
    const auto by_a_kernel = [&](std::string_view verdict) {
      return fmt::format("which a kernel that takes {} for each job {} explain",
                         to_text(assumed->overheads.release), verdict);
    };
    if (assumed && row.response <= limit.value_or(row.response)) {
      exceeded(verb, row.response, *bounds.response, Gap::unknown_kernel_cost, by_a_kernel("can"));
    } else if (!assumed && !in_.shows.kernel_costs) {
      exceeded(verb, row.response, *bounds.response, Gap::unknown_kernel_cost,
               "which leaves out the kernel's costs");
    } else if (shortest <= *limit) {
      exceeded(verb, row.response, *bounds.response, Gap::too_few_pins,
               "though the evidence only gives an estimate of that");
    } else if (!shows_assumptions_of(row.actor)) {
      exceeded(verb, row.response, *bounds.response, Gap::too_few_pins, unchecked);
      doubt(ended, true, Doubt::Kind::unproven,
            fmt::format("{} {}, which is over its bound of {}, {}", verb, to_text(row.response),
                        to_text(*bounds.response), unchecked));
    } else {
      exceeded(verb, row.response, *bounds.response, Gap::bound_exceeded,
               assumed ? by_a_kernel("does not") : std::string(held));
    }
  }
  if (bounds.response && ended.job.leeway.longer_by_end > Duration{} &&
      row.response + ended.job.leeway.longer_by_end > *bounds.response) {
    std::optional<Gap>& gap = actors_[index(row.actor)].over_bound;
    gap = gap.value_or(Gap::too_few_pins);
  }
  if (bounds.blocking && row.blocking > *bounds.blocking) {
    exceeded("was blocked for", row.blocking, *bounds.blocking,
             measures_blocking_ ? Gap::bound_exceeded : Gap::too_few_pins,
             measures_blocking_ ? held : "though the evidence only gives an estimate of that");
  }
}

// Whether a breach of any assumption of the actor's bounds would have been reported.
bool Examiner::shows_assumptions_of(ActorId actor) const {
  if (shows_decisions_) return true;
  const auto shown = [&](ActorId other) {
    return in_.shows.threads[index(other)].arrivals && in_.shows.threads[index(other)].execution;
  };
  return !busy_period_.assumptions_in_doubt && shown(actor) &&
         std::ranges::all_of(in_.analysis.actors[index(actor)].depends_on, shown);
}

// Where the scheduler's choices cannot be checked, a job that waits while less urgent ones run may be blocked
// or suspended. Only one that is passed over before it starts proves wrong priorities.
void Examiner::check_waits(const EndedJob& ended) {
  const plan::Plan& plan = in_.plan;
  const result::JobRow& row = ended.row;
  if (!plan.is_task(row.actor)) return;
  const plan::Task& task = plan.task(row.actor);
  const analysis::Overheads& costs =
      (in_.with_assumed_costs ? *in_.with_assumed_costs : in_.analysis).overheads;
  // Such evidence credits the kernel's time and the interrupts to whichever job it shows.
  const Duration bound = in_.analysis.actors[index(row.actor)].blocking.value_or(row.blocking);
  Duration allowed = bound + std::ssize(plan.tasks) * (costs.release + costs.uncertainty);
  for (const plan::Interrupt& source : plan.interrupts)
    allowed += (source.cost + costs.release) * (row.response / source.min_gap + 1);
  const bool waited = row.blocking > allowed;
  // A break between two slices can be a short suspension.
  const bool paused = in_.shows.threads[index(row.actor)].slices && ended.progress.interruptions > 0;
  busy_period_.assumptions_in_doubt |=
      paused || row.blocking > bound + costs.uncertainty || row.execution > task.wcet ||
      ended.job.release.released - row.arrival > task.jitter ||
      ended.job.leeway.longer_by_arrival >
          task.jitter + in_.setting.tolerances().release + in_.setting.tolerances().clock.of(row.response);

  if (!waited || !plan.fixed_priority() || !plan.preemptive || !plan.resources.empty() ||
      !plan.servers.empty() || row.blocking - ended.job.leeway.shorter <= allowed ||
      row.outcome == Outcome::aborted)
    return;
  const std::string what = fmt::format("waited for {} while less urgent jobs ran", to_text(row.blocking));
  if (ended.progress.passed_over_by == events::idle || !ended.progress.start) {
    return doubt(ended, true, Doubt::Kind::unproven,
                 what +
                     ". It may have been blocked or suspended, which the plan must then declare as "
                     "`blocking`, or the firmware may rank the tasks in another order");
  }
  if (auto* entry = add(ended, FindingKind::policy_violation, Weight::fails)) {
    entry->finding.message = fmt::format(
        "{} {}, and {} even began a job ahead of it: the firmware's priorities are not the plan's.",
        name(ended), what, plan.name_of(ended.progress.passed_over_by));
  }
}

void Examiner::check_promise(const EndedJob& ended) {
  // Less than this is the edge of a kernel episode, which the pins credit to the job beside it.
  const Duration unresolved = in_.analysis.overheads.entry_and_exit + in_.analysis.overheads.uncertainty;
  const auto sections = static_cast<std::size_t>(std::ranges::count_if(
      ended.blocked.sections, [&](const Blocked::Section& section) { return section.time > unresolved; }));
  const auto promised = promised_sections(in_.plan, in_.tracker.priorities().last_ranks(), ended.row.actor);
  if (!promised || sections <= *promised) return;
  if (auto* entry = add(ended, FindingKind::policy_violation, Weight::fails)) {
    entry->finding.message =
        fmt::format("{} was blocked by {} critical sections, and its locking protocol allows at most {}.",
                    name(ended), sections, *promised);
  }
}

void Examiner::lagged(Instant time, ActorId id, Duration lag) {
  const Duration size = std::chrono::abs(lag);
  std::optional<Duration>& largest = actors_[index(id)].max_lag;
  largest = std::max(largest.value_or(size), size);
  const auto& bound = in_.analysis.actors[index(id)].lag_bound;
  if (!bound || size <= *bound || in_.voiding.environment_broken()) return;
  actors_[index(id)].over_bound = Gap::bound_exceeded;
  if (auto* entry = in_.findings.add(FindingKind::bound_exceeded, id, Weight::fails)) {
    entry->finding.time = time;
    entry->finding.message =
        fmt::format("{} was {} {} its share, and its lag bound is {}.", in_.plan.name_of(id), to_text(size),
                    lag > Duration::zero() ? "behind" : "ahead of", to_text(*bound));
    in_.findings.illustrate(time, time);
  }
}

}  // namespace laxity::judge
