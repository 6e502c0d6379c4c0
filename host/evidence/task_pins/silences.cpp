#include "evidence/task_pins/silences.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/tolerances/tolerances.hpp"

namespace laxity::task_pins {
namespace {

// Between two arrivals that show. A job that is timed from its start may have been skipped once.
Duration longest_gap(const TaskEvidence& evidence) {
  return scaled(evidence.task.period, evidence.pace.estimate) * (evidence.on_grid() ? 1 : 2);
}

Duration silence_timeout(const TaskEvidence& evidence) {
  return longest_gap(evidence) + evidence.task.deadline + evidence.task.planned.jitter;
}

// The deadline of the job that should follow the last one.
Instant next_deadline(const TaskEvidence& evidence) {
  const Arrival last = evidence.sightings.back().arrival;
  return (is_limit(last.earliest) && !evidence.marked() ? last.earliest : last.latest) +
         longest_gap(evidence) + evidence.task.deadline;
}

void report_silence(TaskEvidence& evidence, Instant from, Instant to) {
  evidence.add_gap(fmt::format("No job of {} is seen from {} to {}, while the firmware runs; the task "
                               "stopped or its wire is loose.",
                               evidence.name(), to_text(from), to_text(to)),
                   from);
}

void report_starvation(TaskEvidence& evidence, Instant since) {
  evidence.add_gap(
      fmt::format("From {} to the end of the recording, the processor has no time for another job of {}. One "
                  "may have been kept waiting past its deadline; a release channel would show it.",
                  to_text(since), evidence.name()),
      since);
}

// Holes in a grid of starts are dropped jobs, and are dealt with as such.
void check_between_jobs(TaskEvidence& evidence) {
  if (evidence.on_grid() && !evidence.marked()) return;
  const Firmware::Task& task = evidence.task;
  const Duration limit =
      evidence.marked()
          ? longest_gap(evidence) + tolerance::latest_release.of(task.period) + task.planned.jitter
          : silence_timeout(evidence);
  for (std::size_t i = 1; i < evidence.sightings.size(); ++i) {
    const Instant from = evidence.sightings[i - 1].latest;
    const Instant to = evidence.sightings[i].latest;
    if (to - from > limit) return report_silence(evidence, from, to);
  }
}

void check_leading_job(TaskEvidence& evidence) {
  if (!evidence.leading || !evidence.on_grid() || evidence.task.planned.task_class != plan::TaskClass::hard)
    return;
  const Instant first = evidence.sightings[0].arrival.earliest;
  const Instant deadline = first - longest_gap(evidence) + evidence.task.deadline;
  // If its period began within the stretch, it is a level from reset.
  if (!is_limit(first) || evidence.leading->latest_end <= deadline ||
      first - longest_gap(evidence) > evidence.leading->start)
    return;
  evidence.add_gap(fmt::format("The job of {} that is under way as the recording begins ends at {}, which "
                               "may be after its deadline; --from leaves it out.",
                               evidence.name(), to_text(evidence.leading->end)),
                   evidence.leading->end);
}

// A job that arrived a period before the first may have waited, and be a part of its run.
void check_first_run(TaskEvidence& evidence) {
  if (evidence.starts.empty() || !evidence.on_grid() || !evidence.may_join_jobs()) return;
  const Run run = evidence.starts[0];
  const Arrival first = evidence.sightings[0].arrival;
  const Instant waiting_since =
      std::max({run.ready_since, evidence.stretch.begin,
                evidence.leading ? evidence.leading->start + Duration{1} : long_ago});
  const Instant arrival = std::max(first.earliest - longest_gap(evidence), waiting_since);
  const bool waited =
      arrival <= first.latest - longest_gap(evidence) && run.end > arrival + evidence.task.deadline;
  // Or it came late, which shows in a long run that begins before its own period.
  const Instant own_period =
      evidence.sightings.size() > 1 ? evidence.sightings[1].earliest - longest_gap(evidence) : long_ago;
  const bool came_late = run.execution > evidence.task.planned.wcet + evidence.latency &&
                         own_period > run.start + evidence.error &&
                         run.end > own_period - longest_gap(evidence) + evidence.task.deadline;
  if (!waited && !came_late) return;
  evidence.add_gap(fmt::format("No job of {} starts until {}. One that was due a period before may have been "
                               "kept waiting past its deadline; a release channel would show it.",
                               evidence.name(), to_text(run.start)),
                   run.start);
}

// Nothing says when the next job of such a task is due.
void check_starvation(TaskEvidence& evidence) {
  if (evidence.starts.empty() || evidence.on_grid() ||
      evidence.task.planned.task_class != plan::TaskClass::hard)
    return;
  const Instant next =
      std::max(evidence.starts.back().ready_since, evidence.stretch.begin) + evidence.task.shortest_period();
  const Instant since = std::max(evidence.pin.ready_since_at_end, next) - evidence.task.planned.jitter;
  if (evidence.pin.waits_are_shown && since + evidence.task.deadline < evidence.stretch.end)
    report_starvation(evidence, since);
}

}  // namespace

void look_for_silences(std::deque<TaskEvidence>& tasks, Duration duration, bool chosen_begin, Notes& notes) {
  std::vector<TaskEvidence*> periodic;
  Instant first = Instant::max();
  Instant last = Instant::min();
  Duration longest_timeout{};
  for (TaskEvidence& evidence : tasks) {
    check_first_run(evidence);
    check_starvation(evidence);
    if (!evidence.task.periodic || evidence.sightings.empty() || evidence.jobs.empty()) continue;
    periodic.push_back(&evidence);
    first = std::min(first, std::max(evidence.sightings[0].arrival.estimate, evidence.stretch.begin));
    last = std::max(last, evidence.sightings.back().arrival.estimate);
    longest_timeout = std::max(longest_timeout, silence_timeout(evidence));
  }
  bool standstill = false;
  for (TaskEvidence* const evidence : periodic) {
    const Instant own_first = evidence->sightings[0].arrival.estimate;
    if (own_first - first > evidence->task.planned.offset + silence_timeout(*evidence))
      report_silence(*evidence, first, own_first);
    if (!chosen_begin) check_leading_job(*evidence);
    check_between_jobs(*evidence);
    const Instant due = next_deadline(*evidence);
    const Instant next_arrival = due - evidence->task.deadline;
    const bool overdue = evidence->stretch.end > due + evidence->error;
    if (overdue && !evidence->marked() && evidence->pin.waits_are_shown &&
        evidence->pin.ready_since_at_end < next_arrival) {
      report_starvation(*evidence, next_arrival);
    } else if (last > std::max(due, evidence->sightings.back().latest)) {
      report_silence(*evidence, evidence->sightings.back().latest, last);
    } else {
      standstill |= overdue;
    }
  }
  if (!standstill) return;
  const std::string what = fmt::format("No job arrives after {}, though the recording goes on until {}",
                                       to_text(last), to_text(periodic.front()->stretch.end));
  if (periodic.front()->stretch.end - first > duration &&
      std::chrono::abs(last - first - duration) <= longest_timeout) {
    notes.caveats.push_back(what + "; that is taken for the end of the plan's duration.");
  } else {
    notes.gaps.push_back({events::Finding::Kind::evidence_lost,
                          what + "; the firmware stopped, or the probes came off.", last});
  }
}

}  // namespace laxity::task_pins
