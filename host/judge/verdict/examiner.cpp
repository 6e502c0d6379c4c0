#include "judge/verdict/examiner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "model/result/words.hpp"

namespace laxity::judge {
namespace {

using analysis::ActorBounds;
using result::Gap;
using result::Outcome;

constexpr std::size_t slices_for_worst_jobs = 12000;  // shared among the actors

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

// As opposed to one that the kernel is seen to abort.
bool never_ran(const result::JobRow& row, const events::Capabilities& shows) {
  return row.outcome == Outcome::aborted && row.execution == Duration{} && !shows.dropped_jobs;
}

std::string how_it_missed(const result::JobRow& row, Duration lateness, const events::Capabilities& shows) {
  const std::string deadline = to_text(row.response - lateness);
  if (never_ran(row, shows)) return "never ran, and so missed its deadline of " + deadline;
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
  if (!shows_decisions_) check_waits(ended);
  if (breach == nullptr && !in_.expectations.saw_deadlock() && !never_ran(row, in_.shows))
    check_bounds(ended);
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

bool Examiner::check_deadline(const EndedJob& ended, const events::Breach* breach) {
  const result::JobRow& row = ended.row;
  const Duration lateness = end_of(row) - *ended.job.release.deadline;
  const Duration uncertainty = in_.analysis.overheads.uncertainty;
  if (const ResponseLeeway& leeway = ended.job.leeway; leeway.shorter + leeway.longer() > Duration{})
      [[unlikely]] {
    const bool late = row.outcome == Outcome::aborted ? leeway.shorter < row.response
                                                      : lateness - leeway.shorter >= uncertainty;
    const bool on_time = row.outcome != Outcome::aborted && lateness + leeway.longer() <= -uncertainty;
    if (!late && !on_time) {
      leave_undecided(ended, lateness);
      return false;
    }
  }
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

void Examiner::leave_undecided(const EndedJob& ended, Duration lateness) {
  const result::JobRow& row = ended.row;
  actors_[index(row.actor)].only_look_late += row.outcome == Outcome::missed;
  if (actors_[index(row.actor)].undecided++ > 0) return;
  const ResponseLeeway& leeway = ended.job.leeway;
  const Duration uncertainty = in_.analysis.overheads.uncertainty;
  const Duration shortest = std::max(row.response - leeway.shorter - uncertainty, Duration{});
  const bool open = row.outcome == Outcome::unfinished || leeway.longer() >= events::Leeway::unlimited / 2;
  const std::string range = open ? "at least " + to_text(shortest)
                                 : fmt::format("between {} and {}", to_text(shortest),
                                               to_text(row.response + leeway.longer() + uncertainty));
  const events::Capabilities::Thread& shown = in_.shows.threads[index(row.actor)];
  const std::string& remedy = std::chrono::abs(lateness) < uncertainty ? shown.to_settle_close_calls
                              : leeway.longer_by_end > std::min(leeway.longer_by_arrival, -lateness) &&
                                      leeway.longer_by_end > Duration{}
                                  ? shown.to_settle_ends
                                  : shown.to_settle_arrivals;
  doubt(ended, true, Doubt::Kind::unproven,
        fmt::format("took {}, so the evidence does not show whether it met its deadline of {}{}", range,
                    to_text(row.response - lateness), remedy.empty() ? "" : "; " + remedy));
}

void Examiner::report_miss(const EndedJob& ended, Duration lateness, const events::Breach* breach) {
  const result::JobRow& row = ended.row;
  auto* entry = add(ended, FindingKind::deadline_miss,
                    in_.expectations.missed(row.actor, row.job, row.outcome == Outcome::unfinished));
  if (entry == nullptr) return;
  explain_miss(*entry, name(ended) + ' ' + how_it_missed(row, lateness, in_.shows), ended, breach);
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
  } else if (busy_period_.kernel_misbehaved) {
    explain("kernel", ", after the kernel broke its policy.");
  } else if (breach != nullptr && !(within_bound && finished)) {
    if (!breach->cause_shown)
      return explain("unknown", ", after a broken assumption: " + breach->message + ".");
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

void Examiner::conclude(result::Report& report) {
  const bool complete = report.complete;
  for (std::size_t i = 0; i < actors_.size(); ++i) {
    result::ActorResult result = actors_[i].statistics.result();
    result.max_lag = actors_[i].max_lag;
    result.worst = std::move(actors_[i].worst);
    result.worst_window = in_.history.deliver(actors_[i].worst_window, report.windows);
    result.undecided = actors_[i].undecided;
    result.missed -= actors_[i].only_look_late;
    doubt_limits(actor_at(i));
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
