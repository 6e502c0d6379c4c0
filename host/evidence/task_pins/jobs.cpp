#include "evidence/task_pins/jobs.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/tolerances/tolerances.hpp"

namespace laxity::task_pins {
namespace {

using events::Leeway;

// The response is measured on the analyzer's clock, and the deadline may be meant on the firmware's.
Leeway leeway_of(const TaskEvidence& evidence, const Arrival& arrival, Instant end) {
  const Duration response = std::min(end - arrival.estimate, 2 * evidence.task.deadline);
  return {std::min(arrival.estimate - arrival.earliest, Leeway::unlimited) +
              scaled(response, std::max(1 - evidence.clock.low, 0.0)),
          arrival.latest - arrival.estimate + scaled(response, std::max(evidence.clock.high - 1, 0.0))};
}

// The earliest that the first job of a run can have ended, if the run has its successor too.
Instant end_of_first(const TaskEvidence& evidence, const Run& run, const Arrival& arrival,
                     const Successor& next, std::int64_t most_jobs) {
  const Firmware::Task& task = evidence.task;
  const bool overran =
      run.execution > most_jobs * (task.planned.wcet + tolerance::clock_mismatch.of(task.planned.wcet) +
                                   evidence.latency + evidence.pin.blind);
  // Many jobs hide in one run, and are all on time, only if each takes very nearly a period.
  const Duration leeway_of_each =
      evidence.pin.blind + std::max(task.deadline - task.period, Duration{}) / most_jobs;
  if (overran && most_jobs > 4 + 2 * (task.deadline / task.period) &&
      leeway_of_each <= tolerance::hang_coincidence.of(task.period))
    return run.sure_end;
  // The successor may have come early, and unseen.
  if (!next.marked && !overran) return run.start;

  // A task that is still running when its next job arrives has missed a deadline that is no later.
  const Duration period_at_least = task.period - tolerance::clock_mismatch.of(task.period) - evidence.error;
  const bool late_anyway = evidence.pin.blind <= tolerance::shortest_switch && task.deadline <= task.period &&
                           next.least_gap >= period_at_least;
  Instant end = late_anyway ? run.sure_end
                            : std::min(run.sure_end, arrival.latest + next.least_gap - evidence.pin.blind);
  const Spool<Pulse>& pulses = evidence.pin.pulses.all;
  for (std::size_t i = run.first_pulse; i < run.last_pulse; ++i) {
    if (pulses[i + 1].begin >= next.earliest_arrival) return std::min(end, pulses[i].end);
  }
  return end;
}

}  // namespace

bool TaskEvidence::may_join_jobs() const {
  return shows_slices() || (pin.is(plan::PinConvention::job) && pin.blind > tolerance::longest_spike);
}

void TaskEvidence::add_gap(std::string message, std::optional<Instant> time) {
  // The first few say enough.
  constexpr std::size_t most = 3;
  if (notes.gaps.size() < most)
    notes.gaps.push_back({events::Finding::Kind::evidence_lost, std::move(message), time, id});
}

PinJob job_of(const TaskEvidence& evidence, const Run& run, const Arrival& arrival, Instant release,
              std::optional<Successor> successor) {
  PinJob job{PinJob::Course::ran, release, arrival.estimate, {leeway_of(evidence, arrival, run.end)}, run};
  // A glitch cannot be told from a slice that is as short. Nor do jobs stand apart in a few samples a period.
  const bool blurred = (evidence.shows_slices() && evidence.pin.may_hide_jobs) ||
                       evidence.task.period <= evidence.pin.blind * tolerance::spike_contrast;
  Instant earliest_end = blurred ? run.start : run.sure_end;
  if (successor) {
    // Those that arrive during it, and those that can wait at its start without being late.
    const Firmware::Task& task = evidence.task;
    const Duration span =
        std::min(run.end - successor->earliest_arrival + task.period, run.end - run.start + task.deadline);
    const std::int64_t most_jobs = std::max<std::int64_t>(span / task.period + 1, 2) +
                                   (successor->marked ? 0 : (task.deadline - Duration{1}) / task.period);
    earliest_end = std::min(earliest_end, end_of_first(evidence, run, arrival, *successor, most_jobs));
    job.uncertainty.borrowed = (most_jobs - 1) * task.planned.wcet;
  }
  job.uncertainty.end = {
      run.end - std::max(earliest_end, run.start),
      evidence.pin.is(plan::PinConvention::toggle) ? Leeway::unlimited : run.latest_end - run.end};
  return job;
}

PinJob job_without_run(const TaskEvidence& evidence, PinJob::Course course, const Arrival& arrival,
                       Instant release, Instant until) {
  return {course,
          release,
          arrival.estimate,
          {leeway_of(evidence, arrival, until)},
          {.start = until, .end = until}};
}

void add_job(TaskEvidence& evidence, const PinJob& job) {
  const Run& run = job.run;
  const Firmware::Task& task = evidence.task;
  if (job.course == PinJob::Course::ran) {
    // A plan that has no bound for the task expects long responses, but not long executions.
    const Duration room = evidence.latency + evidence.error;
    evidence.misfits.timing += task.has_bound
                                   ? run.end - job.arrival > task.longest_job + evidence.error
                                   : run.execution > task.planned.wcet + job.uncertainty.borrowed + room;
    evidence.misfits.late += run.end - job.arrival > task.deadline;
  }
  evidence.misfits.count += run.suspended;
  evidence.jobs.push_back(job);
}

void add_leading_job(TaskEvidence& evidence, const Run& run) {
  const bool overdue = run.under_way && run.end - run.start > evidence.task.deadline;
  if (overdue && evidence.pin.pulses.follows_edge) {
    const Instant begin = run.start;
    const auto successor =
        evidence.may_join_jobs()
            ? std::optional(Successor{begin, evidence.task.shortest_period() - evidence.task.planned.jitter})
            : std::nullopt;
    evidence.notes.caveats.push_back(
        fmt::format("The recording begins during a job of {}, which is timed from there.", evidence.name()));
    return add_job(evidence, job_of(evidence, run, {begin, begin, begin}, begin, successor));
  }
  if (overdue && !run.unfinished) {
    evidence.add_gap(
        fmt::format("Channel '{}' is active from the beginning until {}, which is longer than the deadline "
                    "of {}. That is a late job, or a level from reset; then leave it out with --from.",
                    evidence.channel, to_text(run.end), evidence.name()),
        run.start);
  } else if (!evidence.leading) {
    evidence.notes.caveats.push_back(
        fmt::format("The recording begins during a job of {}, which is not judged.", evidence.name()));
  }
  evidence.leading = run;
  add_job(evidence, {.course = PinJob::Course::unjudged, .run = run});
}

}  // namespace laxity::task_pins
