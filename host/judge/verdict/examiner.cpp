#include "judge/verdict/examiner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "judge/verdict/promise.hpp"
#include "model/result/words.hpp"

namespace laxity::judge {
namespace {

using analysis::ActorBounds;
using result::Gap;
using result::Outcome;

constexpr std::size_t slices_for_worst_jobs = 12000;  // shared among the actors

const plan::QosLimits& limits_of(const plan::Plan& plan, ActorId actor) {
  return plan.is_task(actor) ? plan.task(actor).qos : plan.stream(actor).qos;
}

Instant end_of(const result::JobRow& row) { return row.arrival + row.response; }

// The bounds assume that inheritance passes along a chain of holders.
bool inheritance_can_break_off(const plan::Plan& plan, const events::KernelProfile& kernel) {
  if (plan.protocol != plan::Protocol::pip ||
      kernel.inheritance == events::KernelProfile::Inheritance::transitive)
    return false;
  bool nests = false;
  for (const plan::Task& task : plan.tasks)
    for_each_lock(task, [&](ResourceId, const std::vector<ResourceId>& around) { nests |= !around.empty(); });
  return nests;
}

std::string how_it_missed(const result::JobRow& row, Duration lateness) {
  const std::string deadline = to_text(row.response - lateness);
  if (row.outcome == Outcome::aborted) return "was aborted, and so missed its deadline of " + deadline;
  return fmt::format("{} {} after its deadline of {}",
                     row.outcome == Outcome::unfinished ? "was still unfinished" : "ended", to_text(lateness),
                     deadline);
}

}  // namespace

Examiner::Examiner(const Sources& sources) : in_(sources), actors_(sources.plan.actor_count()) {
  for (Actor& actor : actors_) {
    actor.worst_window = in_.history.open_request(
        std::clamp<std::size_t>(slices_for_worst_jobs / actors_.size(), 8, History::most_slices));
  }
}

void Examiner::examine(const EndedJob& ended) {
  const result::JobRow& row = ended.row;
  const events::Breach* breach = in_.voiding.breach_behind(ended.job.release);
  const bool skipped = row.outcome == Outcome::skipped;
  const bool optional = ended.job.release.optional;
  actors_[index(row.actor)].statistics.count(row.outcome, breach != nullptr && !skipped && !optional);
  if (optional) return;
  if (skipped) {
    // An arrival lost to an overrun is lost service; one that `skip` allows is not.
    if (in_.plan.is_task(row.actor) && in_.plan.task(row.actor).skip == 0) note_dropped(ended);
    return;
  }
  measure(ended);
  if (breach == nullptr && !in_.expectations.saw_deadlock()) check_bounds(ended);
  if (!shows_decisions_) check_priority(ended);
  // Under EDF the promise rests on preemption levels, which a late release upsets.
  if (ended.blocked.sections.size() > 1 && (breach == nullptr || in_.plan.fixed_priority())) {
    check_promise(ended);
  }
  const bool late = ended.job.release.deadline && check_deadline(ended, breach);
  if (actors_[index(row.actor)].dropped > 0) report_dropped(ended, late, breach);
}

// Whether it is a miss of its own shows only when the job in its way ends.
void Examiner::note_dropped(const EndedJob& ended) {
  score(ended, true, {});
  Actor& actor = actors_[index(ended.row.actor)];
  if (is_hard(in_.plan, ended.row.actor) && actor.dropped++ == 0) actor.first_dropped = ended.row.job;
}

void Examiner::measure(const EndedJob& ended) {
  Actor& actor = actors_[index(ended.row.actor)];
  const result::ActorResult& so_far = actor.statistics.so_far();
  const bool worst = ended.row.response > so_far.max_response;
  // The time of a job that was cut short says something only if it is already the longest.
  if (ended.row.outcome == Outcome::unfinished && !worst && ended.row.blocking <= so_far.max_blocking) return;
  if (!in_.plan.changes.empty() && ended.job.release.deadline)
    actor.statistics.note_deadline(*ended.job.release.deadline - ended.row.arrival, ended.row.response);
  actor.statistics.measure(ended.row);
  if (!worst) return;
  actor.worst = story(ended);
  in_.history.focus(actor.worst_window, ended.row.arrival, end_of(ended.row));
}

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

  if (bounds.response && row.response > *bounds.response) {
    const std::string_view verb = row.outcome == Outcome::unfinished ? "was unfinished after" : "took";
    if (const analysis::Analysis* assumed = in_.with_assumed_costs) {
      const bool proven = row.response > assumed->actors[index(row.actor)].response.value_or(row.response);
      exceeded(verb, row.response, *bounds.response, proven ? Gap::bound_exceeded : Gap::unknown_kernel_cost,
               fmt::format("which a kernel that takes {} for each job {} explain",
                           to_text(assumed->overheads.release), proven ? "does not" : "can"));
    } else if (!in_.shows.kernel_costs) {
      exceeded(verb, row.response, *bounds.response, Gap::unknown_kernel_cost,
               "which leaves out the kernel's costs");
    } else {
      exceeded(verb, row.response, *bounds.response, Gap::bound_exceeded, held);
    }
  }
  if (bounds.blocking && row.blocking > *bounds.blocking) {
    exceeded("was blocked for", row.blocking, *bounds.blocking,
             measures_blocking_ ? Gap::bound_exceeded : Gap::too_few_pins,
             measures_blocking_ ? held : "though the evidence only gives an estimate of that");
  }
}

// Where the scheduler's choices cannot be checked, this much can: without locks nothing lets a less urgent
// job go first, not even an overrun.
void Examiner::check_priority(const EndedJob& ended) {
  const plan::Plan& plan = in_.plan;
  const Duration blocking = ended.row.blocking;
  if (blocking == Duration{} || !plan.is_task(ended.row.actor) || !plan.fixed_priority() ||
      !plan.preemptive || !plan.resources.empty() || !plan.servers.empty())
    return;
  const analysis::Overheads& costs =
      (in_.with_assumed_costs ? *in_.with_assumed_costs : in_.analysis).overheads;
  // Such evidence credits the kernel's time and the interrupts to whichever job it shows.
  Duration allowed =
      plan.task(ended.row.actor).blocking + std::ssize(plan.tasks) * (costs.release + costs.uncertainty);
  for (const plan::Interrupt& source : plan.interrupts)
    allowed += (source.cost + costs.release) * (ended.row.response / source.min_gap + 1);
  if (blocking <= allowed) return;
  if (auto* entry = add(ended, FindingKind::policy_violation, Weight::fails)) {
    entry->finding.message = fmt::format(
        "{} waited for {} while less urgent jobs ran, and the plan has no lock to explain that: the "
        "firmware's priorities are not the plan's.",
        name(ended), to_text(blocking));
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

bool Examiner::check_deadline(const EndedJob& ended, const events::Breach* breach) {
  const result::JobRow& row = ended.row;
  const Duration lateness = end_of(row) - *ended.job.release.deadline;
  const Duration uncertainty = in_.analysis.overheads.uncertainty;
  if (row.outcome == Outcome::unfinished && lateness <= uncertainty) {
    if (!in_.expectations.saw_deadlock()) {
      doubt(ended, !in_.shows.excerpt, Doubt::Kind::unproven,
            "was unfinished, with its deadline still ahead, when the evidence ends");
    }
    return false;
  }
  const bool missed = row.outcome != Outcome::met;
  score(ended, missed, lateness);
  const bool too_close = row.outcome != Outcome::aborted && std::chrono::abs(lateness) < uncertainty;
  // Evidence can be so coarse that a job looks late and is not.
  if (missed && (!too_close || in_.shows.fine_timing)) {
    report_miss(ended, lateness, breach);
    return true;
  }
  if (!too_close) return false;
  const bool guaranteed = breach == nullptr && in_.shows.fine_timing && in_.shows.kernel_costs &&
                          in_.analysis.actors[index(row.actor)].schedulable;
  doubt(ended, !guaranteed, Doubt::Kind::left_open_by_plan,
        fmt::format("ended {} from its deadline, which is within the measurement uncertainty of {}",
                    to_text(std::chrono::abs(lateness)), to_text(uncertainty)));
  return false;
}

void Examiner::report_miss(const EndedJob& ended, Duration lateness, const events::Breach* breach) {
  const result::JobRow& row = ended.row;
  auto* entry = add(ended, FindingKind::deadline_miss,
                    in_.expectations.missed(row.actor, row.job, row.outcome == Outcome::unfinished));
  if (entry == nullptr) return;
  explain_miss(*entry, name(ended) + ' ' + how_it_missed(row, lateness), ended, breach);
  if (const std::uint64_t dropped = actors_[index(row.actor)].dropped) {
    entry->finding.message +=
        fmt::format(" Meanwhile skip_next dropped {}.", result::counted(dropped, "arrival"));
  }
}

void Examiner::report_dropped(const EndedJob& in_the_way, bool was_late, const events::Breach* breach) {
  const result::JobRow& row = in_the_way.row;
  Actor& actor = actors_[index(row.actor)];
  const JobNumber end = actor.first_dropped + std::exchange(actor.dropped, 0);
  for (JobNumber job = actor.first_dropped; job < end; ++job) {
    if (was_late) {
      in_.expectations.missed_along(row.actor, job);
    } else if (auto* entry =
                   add(in_the_way, FindingKind::deadline_miss,
                       in_.expectations.missed(row.actor, job, row.outcome == Outcome::unfinished))) {
      entry->finding.job = job;
      explain_miss(*entry,
                   fmt::format("Job {} of {} was dropped by skip_next, and so missed its deadline: job {} "
                               "was in its way for {}",
                               job, in_.plan.name_of(row.actor), row.job, to_text(row.response)),
                   in_the_way, breach);
    }
  }
}

// Says what happened, and why the job took so long.
void Examiner::explain_miss(result::ReportedFinding& entry, const std::string& what, const EndedJob& ended,
                            const events::Breach* breach) const {
  const result::JobRow& row = ended.row;
  const ActorBounds& bounds = in_.analysis.actors[index(row.actor)];
  const bool within_bound = bounds.response && row.response <= *bounds.response && !bounds.schedulable;
  const bool finished = row.outcome == Outcome::met || row.outcome == Outcome::missed;
  const auto explain = [&](const char* cause, const std::string& why) {
    entry.cause = cause;
    entry.finding.message = what + why;
  };
  if (in_.expectations.saw_deadlock()) {
    explain("unknown", ", in a deadlock.");
  } else if (kernel_misbehaved_) {
    explain("kernel", ", after the kernel broke its policy.");
  } else if (breach != nullptr && !(within_bound && finished)) {
    explain("overrun", ", because of an overrun or another broken assumption: " + breach->message + ".");
  } else if (within_bound) {
    explain("overload", ", as its bound of " + to_text(*bounds.response) + " predicts.");
  } else if (!bounds.response) {
    explain("overload", "; the analysis finds no bound for it.");
  } else if (!shows_decisions_) {
    explain("unknown", ", which neither the analysis nor an overrun in the evidence explains.");
  } else {
    explain("kernel", " with no assumption broken, so the kernel or the analysis is at fault.");
  }
}

void Examiner::score(const EndedJob& ended, bool missed, Duration tardiness) {
  ActorStatistics& statistics = actors_[index(ended.row.actor)].statistics;
  statistics.score(missed, tardiness, ended.backlog);
  if (!missed) return;
  const plan::QosLimits& limits = limits_of(in_.plan, ended.row.actor);
  if (limits.tardiness && tardiness > *limits.tardiness) {
    if (auto* entry = add(ended, FindingKind::qos_exceeded, Weight::fails)) {
      entry->finding.message = fmt::format("{} was {} late, and the plan limits its tardiness to {}.",
                                           name(ended), to_text(tardiness), to_text(*limits.tardiness));
    }
  }
  if (limits.consecutive_misses && statistics.miss_run() == *limits.consecutive_misses + 1) {
    if (auto* entry = add(ended, FindingKind::qos_exceeded, Weight::fails)) {
      entry->finding.message = fmt::format("{} is miss number {} in a row, and the plan allows {}.",
                                           name(ended), statistics.miss_run(), *limits.consecutive_misses);
    }
  }
}

// Each actor has at most one caveat of this sort, and one doubt that stands in the way of a pass.
void Examiner::doubt(const EndedJob& ended, bool decisive, Doubt::Kind kind, const std::string& what) {
  const ActorId actor = ended.row.actor;
  if (!is_hard(in_.plan, actor) || in_.expectations.may_miss(actor)) return;
  const std::string sentence = fmt::format("{} {}.", name(ended), what);
  if (!std::exchange(actors_[index(actor)].doubted, true)) caveats_.push_back(sentence);
  if (decisive && std::ranges::find(doubts_, actor, &Doubt::actor) == doubts_.end()) {
    doubts_.push_back({actor, kind, sentence});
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

void Examiner::check_miss_ratio(ActorId actor) {
  const ActorStatistics& statistics = actors_[index(actor)].statistics;
  const auto& limit = limits_of(in_.plan, actor).miss_ratio;
  if (!limit || statistics.scored() == 0) return;
  const double ratio = static_cast<double>(statistics.misses()) / static_cast<double>(statistics.scored());
  if (ratio <= *limit) return;
  if (auto* entry = in_.findings.add(FindingKind::qos_exceeded, actor, Weight::fails)) {
    entry->finding.message = fmt::format(
        "{} missed {} of {} deadlines, {:.3g}%, and the plan allows {:.3g}%.", in_.plan.name_of(actor),
        statistics.misses(), statistics.scored(), 100 * ratio, 100 * *limit);
  }
}

void Examiner::check_probability(ActorId actor, result::ActorResult& result, bool complete) {
  const ActorStatistics& statistics = actors_[index(actor)].statistics;
  const auto& guarantee = in_.analysis.actors[index(actor)].meet_probability;
  if (!guarantee || statistics.scored() == 0) return;
  result.met = statistics.met();
  if (!complete || result.met->high >= *guarantee) return;
  const std::string shortfall = fmt::format(
      "{} met {:.3g}% of its deadlines, at most {:.3g}% with {:.3g}% confidence, against a "
      "guarantee of {:.3g}%",
      in_.plan.name_of(actor), 100 * result.met->share, 100 * result.met->high, 100 * result.met->confidence,
      100 * *guarantee);
  if (in_.voiding.disturbed(actor)) {
    caveats_.push_back(shortfall + ", which a broken assumption voids.");
  } else if (auto* entry = in_.findings.add(FindingKind::bound_exceeded, actor, Weight::fails)) {
    entry->finding.message = shortfall + ".";
  }
}

void Examiner::conclude(result::Report& report) {
  const bool complete = report.complete;
  for (std::size_t i = 0; i < actors_.size(); ++i) {
    result::ActorResult result = actors_[i].statistics.result();
    result.max_lag = actors_[i].max_lag;
    result.worst = std::move(actors_[i].worst);
    result.worst_window = in_.history.deliver(actors_[i].worst_window, report.windows);
    // A part of a run proves nothing about the whole run's shares.
    if (complete) check_miss_ratio(actor_at(i));
    check_probability(actor_at(i), result, complete);
    const std::string& actor = in_.plan.name_of(actor_at(i));
    if (result.unbounded > 0) {
      caveats_.push_back(fmt::format("A broken assumption voided the bounds of {} of the {} jobs of {}.",
                                     result.unbounded, result.jobs, actor));
    } else if (result.jobs == 0 && complete) {
      caveats_.push_back(fmt::format("No job of {} was seen, so it was not tested.", actor));
    }
    report.actors.push_back(std::move(result));
  }
  if (complete) in_.expectations.report_unmet(in_.findings);
  in_.findings.deliver(report);
  report.caveats = std::move(caveats_);
  std::vector<Assurance> assurances;
  for (std::size_t i = 0; i < actors_.size(); ++i) assurances.push_back(assurance_of(actor_at(i)));
  give_verdict(report, assurances, doubts_);
}

Assurance Examiner::assurance_of(ActorId actor) const {
  Assurance assurance{.over_bound = actors_[index(actor)].over_bound,
                      .was_void = in_.voiding.was_void(actor),
                      .void_by_surprise = in_.voiding.was_void_by_surprise(actor),
                      .expected_to_miss = in_.expectations.names(actor)};
  const analysis::Analysis* assumed = in_.with_assumed_costs;
  const events::Capabilities::Thread& shown = in_.shows.threads[index(actor)];
  // Bounds that leave out the kernel guarantee nothing, unless there is room for its assumed costs.
  if (assumed ? !assumed->actors[index(actor)].schedulable : !in_.shows.kernel_costs) {
    assurance.unproven = Gap::unknown_kernel_cost;
  } else if (!shown.arrivals || !shown.execution) {
    assurance.unproven = Gap::too_few_pins;
  } else if (inheritance_can_break_off(in_.plan, in_.setting.source.kernel)) {
    assurance.unproven = Gap::unbounded_inversion;
  }
  return assurance;
}

result::ReportedFinding* Examiner::add(const EndedJob& ended, FindingKind kind, Weight weight) {
  auto* entry = in_.findings.add(kind, ended.row.actor, weight);
  if (entry == nullptr) return nullptr;
  entry->finding.job = ended.row.job;
  entry->finding.time = end_of(ended.row);
  entry->story = story(ended);
  in_.findings.illustrate(ended.row.arrival, end_of(ended.row));
  return entry;
}

result::JobStory Examiner::story(const EndedJob& ended) const {
  return {ended.row, in_.tracker.break_down(ended)};
}

std::string Examiner::name(const EndedJob& ended) const {
  return fmt::format("Job {} of {}", ended.row.job, in_.plan.name_of(ended.row.actor));
}

}  // namespace laxity::judge
