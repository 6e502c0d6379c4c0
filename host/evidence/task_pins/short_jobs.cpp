#include "evidence/task_pins/short_jobs.hpp"

#include <fmt/core.h>

#include "evidence/task_pins/two_least.hpp"
#include "model/tolerances/tolerances.hpp"

namespace laxity::task_pins {
namespace {

bool is_whole(const PinJob& job) {
  // Before the first idle time, a slice can be the rest of a job that began before the stretch.
  return job.course == PinJob::Course::ran && is_limit(job.run.ready_since) && !job.run.unfinished;
}

// Otherwise other work ran first, during which the job before can have woken.
bool starts_at_once(const TaskEvidence& evidence, const PinJob& job) {
  const Instant released = evidence.marked() ? job.release : job.arrival - job.uncertainty.arrival.earlier;
  return job.run.start <= released + 2 * (evidence.latency + evidence.error);
}

// It shows in a pause that a lock accounts for, in a job that the processor does not take up when it can, or
// in one that has time which the other lacks.
bool looks_like_rest_of(const TaskEvidence& evidence, const PinJob& job, const Run& before) {
  const plan::Task& task = evidence.task.planned;
  const Duration most = task.wcet + tolerance::clock_mismatch.of(task.wcet) + evidence.error;
  const Instant released_by =
      std::max(job.release, job.arrival + job.uncertainty.arrival.later + task.jitter) + evidence.error;
  return job.run.maybe_unblocked || (job.arrives() && job.run.ready_since > released_by) ||
         (job.run.execution > most + std::min(evidence.latency, most / 4) &&
          job.run.execution + before.execution <= 2 * most + evidence.latency);
}

}  // namespace

void doubt_short_jobs(TaskEvidence& evidence, bool glitches_removed) {
  if (evidence.pin.is(plan::PinConvention::toggle)) return;
  Spool<PinJob>& jobs = evidence.jobs;
  TwoLeast executions;
  bool suspends = false;
  for (std::size_t i = 0; i < jobs.size(); ++i) {
    const PinJob job = jobs[i];
    if (is_whole(job)) executions.add(in_ns(job.run.execution));
    suspends |= job.run.suspended;
  }
  const bool has_others = executions.second != TwoLeast::none;
  for (std::size_t i = 0; i < jobs.size(); ++i) {
    PinJob job = jobs[i];
    if (job.course != PinJob::Course::ran) continue;
    const Duration execution = job.run.execution;
    const bool stands_out =
        has_others && is_whole(job) &&
        in_ns(execution + evidence.error) < tolerance::short_job.value() * executions.second;
    if (stands_out && !glitches_removed && execution <= tolerance::longest_suspect_pulse) {
      evidence.add_gap(fmt::format("The pulse on channel '{}' at {} is far shorter than any other. If it is "
                                   "a glitch, --min-pulse removes it; if it is a job, give --min-pulse 0s.",
                                   evidence.channel, to_text(job.run.start)),
                       job.run.start);
    }
    if (!evidence.shows_slices() || i + 1 == jobs.size()) continue;
    const PinJob next = jobs[i + 1];
    if (next.course != PinJob::Course::ran && next.course != PinJob::Course::unclaimed) continue;
    if (looks_like_rest_of(evidence, next, job.run) ||
        ((suspends || stands_out) && !starts_at_once(evidence, next))) {
      job.uncertainty.end.later = next.run.latest_end - job.run.end;
      jobs.set(i, job);
    }
  }
}

}  // namespace laxity::task_pins
