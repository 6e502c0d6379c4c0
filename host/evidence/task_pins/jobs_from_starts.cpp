// The jobs of a task that has no release pin.
#include <fmt/core.h>

#include <algorithm>

#include "evidence/task_pins/jobs.hpp"
#include "model/tolerances/tolerances.hpp"

namespace laxity::task_pins {
namespace {

// Slices that come before the next job can arrive are the rest of this one.
bool continues(const TaskEvidence& evidence, const Run& job, const Run& run) {
  if (!is_limit(job.ready_since) && !run.maybe_unblocked) return false;
  const Instant arrived =
      is_limit(job.ready_since) ? job.ready_since - evidence.task.planned.jitter : evidence.stretch.begin;
  return run.start + evidence.error < arrived + evidence.task.shortest_period();
}

// Then they are jobs with a period of their own, and not pieces of jobs.
bool starts_evenly(const Spool<Run>& runs) {
  if (runs.size() < tolerance::fewest_starts_to_fit) return false;
  const Duration mean = (runs.back().start - runs[0].start) / static_cast<std::int64_t>(runs.size() - 1);
  for (std::size_t i = 2; i < runs.size(); ++i) {
    if (runs[i].maybe_unblocked ||
        std::chrono::abs(runs[i].start - runs[i - 1].start - mean) > 2 * tolerance::slot_error.of(mean))
      return false;
  }
  return true;
}

class StartReader {
 public:
  explicit StartReader(TaskEvidence& evidence) : in_(evidence), task_(evidence.task) {}

  void read() {
    std::size_t suspensions = 0;
    for (std::size_t i = 0; i < in_.starts.size(); ++i) suspensions += in_.starts[i].suspended;
    // Only jobs in one piece show which piece of the others is the first.
    first_pieces_known_ = in_.on_grid() && suspensions <= in_.starts.size() / 4;
    if (in_.on_grid()) check_count();
    const bool first_may_be_reset = begins_with_stray_pulse();
    if (first_may_be_reset) {
      counted_ = false;
      in_.add_gap(
          fmt::format("The first pulse on channel '{}', which ends at {}, is out of step with the other jobs "
                      "of {}. It is a late job, or a level from reset; then leave it out with --from.",
                      in_.channel, to_text(in_.starts[0].end), in_.name()),
          in_.starts[0].start);
    }
    bool shifted = false;
    for (std::size_t i = 0; i < in_.starts.size(); ++i) {
      if (in_slot(i)) shifted = false;
      const std::optional<Successor> successor = successor_in(i);
      if (i > 0 && counted_) add_missing_jobs(i);
      add(i, counted_ && !shifted && !in_.pin.may_hide_jobs && suspensions == 0, successor);
      if (i == 0 && first_may_be_reset)
        in_.jobs.change(in_.jobs.size() - 1,
                        [](PinJob& job) { job.uncertainty.end.earlier = job.run.end - job.run.start; });
      shifted |= successor.has_value();
    }
  }

 private:
  bool begins_with_stray_pulse() const {
    if (!in_.on_grid() || in_.leading || in_.starts.size() < 2 || !in_.starts[1].fresh) return false;
    const Run first = in_.starts[0];
    const Sighting second = in_.sightings[1];
    const Duration slack = tolerance::slot_error.of(task_.period);
    const Duration period = scaled(task_.period, in_.pace.estimate);
    const bool in_step = second.earliest - period <= first.start + slack &&
                         second.latest - period >= in_.sightings[0].earliest - slack;
    return second.slot > 1 || (first.end - first.start > task_.deadline && !in_step);
  }

  bool reaches_next_period(std::size_t job) const {
    return in_.may_join_jobs() &&
           in_.starts[job].end + in_.pin.blind > arrival_of(job).earliest + task_.shortest_period();
  }

  // Whether it starts before the next period can have begun, so that no job before it can have been
  // overlooked.
  bool in_slot(std::size_t job) const {
    const Sighting sighting = in_.sightings[job];
    return sighting.fresh && sighting.latest < sighting.arrival.earliest + task_.shortest_period();
  }

  bool borders_on_hole(std::size_t job) const {
    const std::size_t before = job - std::min<std::size_t>(job, 1);
    const std::size_t after = std::min(job + 1, in_.sightings.size() - 1);
    return in_.sightings[after].slot - in_.sightings[before].slot > static_cast<std::int64_t>(after - before);
  }

  // One that came early or late.
  bool may_hold_another(std::size_t job) const {
    const Run run = in_.starts[job];
    return in_.may_join_jobs() &&
           (run.last_pulse > run.first_pulse || run.execution > task_.planned.wcet + in_.error ||
            in_.sightings[job].early);
  }

  // Pulses that are missing or extra may be the recording's fault, and then the grid proves nothing.
  void check_count() {
    const Numbering& numbering = in_.numbering;
    in_.misfits.count += numbering.holes;
    in_.surplus_runs += numbering.extra;
    counted_ = numbering.extra == 0 && !in_.pace.far_off;
    if (numbering.extra > 0) {
      in_.add_gap(fmt::format("Channel '{}' has more pulses than the period of {} allows, first at {}. If "
                              "they are glitches, --min-pulse removes them.",
                              in_.channel, in_.name(), to_text(numbering.first_extra)),
                  numbering.first_extra);
    }
    if (numbering.holes == 0) return;
    bool may_be_unseen = in_.pin.may_hide_jobs || !in_.pin.waits_are_shown || !counted_ ||
                         in_.starts.size() < tolerance::fewest_starts_to_fit;
    for (std::size_t i = 0; i < in_.starts.size() && !may_be_unseen; ++i)
      may_be_unseen = reaches_next_period(i) || (borders_on_hole(i) && may_hold_another(i));
    const std::string hole =
        fmt::format("No job of {} starts between {} and {}", in_.name(), to_text(numbering.before_first_hole),
                    to_text(numbering.after_first_hole));
    if (!may_be_unseen) return in_.notes.caveats.push_back(hole + ", though one was due.");
    counted_ = false;
    in_.add_gap(hole + ". One was dropped, or the pin does not show it apart from its neighbours.",
                numbering.after_first_hole);
  }

  Arrival arrival_of(std::size_t job) const {
    Arrival arrival = in_.sightings[job].arrival;
    if (!in_.pin.waits_are_shown) arrival.earliest = long_ago;
    // What arrived before the stretch is not its business.
    else if (!is_limit(arrival.earliest))
      arrival.earliest = std::min(in_.stretch.begin, arrival.estimate);
    return arrival;
  }

  std::optional<Successor> successor_in(std::size_t job) {
    if (in_.on_grid() && !counted_ && in_.starts[job].last_pulse > in_.starts[job].first_pulse)
      return Successor{in_.starts[job].start};
    if (!reaches_next_period(job)) return std::nullopt;
    if (in_.on_grid() && counted_) {
      // A pulse that is no longer than one job is taken for one, unless a job is seen to be missing.
      if (!in_.shows_slices() && in_.starts[job].execution <= task_.planned.wcet) return std::nullopt;
      // So is one that has jobs in their own periods on both sides.
      next_fresh_ = std::max(next_fresh_, job + 1);
      while (next_fresh_ < in_.sightings.size() && !in_.sightings[next_fresh_].fresh) ++next_fresh_;
      if (job > 1 && next_fresh_ < in_.sightings.size() && in_slot(next_fresh_)) return std::nullopt;
    }
    return Successor{arrival_of(job).earliest + task_.shortest_period(),
                     scaled(task_.period, std::min(in_.clock.low, 1.0)) - task_.planned.jitter};
  }

  void add_missing_jobs(std::size_t job) {
    constexpr std::int64_t most_in_a_row = 1000;
    const Sighting next = in_.sightings[job];
    const Sighting last = in_.sightings[job - 1];
    for (std::int64_t ahead = 1; ahead < std::min(next.slot - last.slot, most_in_a_row); ++ahead) {
      const Instant due = std::min(last.arrival.estimate + scaled(ahead * task_.period, in_.pace.estimate),
                                   next.arrival.estimate);
      add_job(in_, job_without_run(in_, PinJob::Course::never_ran, {due, due, due}, due, next.latest));
    }
  }

  void add(std::size_t job, bool grid_proves, const std::optional<Successor>& successor) {
    const Run run = in_.starts[job];
    Arrival arrival = arrival_of(job);
    in_.surplus_runs += !in_.on_grid() && job > 0 &&
                        run.start + in_.error < in_.sightings[job - 1].earliest + task_.shortest_period();
    if (!grid_proves || (!is_limit(run.ready_since) && arrival.latest < in_.stretch.begin))
      arrival.latest = run.start;
    if (!counted_) arrival.estimate = run.start;
    if (run.suspended && (!first_pieces_known_ || in_.sightings[job].early)) arrival.earliest = long_ago;
    // An arrival that it dropped would not show.
    if (task_.planned.on_overrun == plan::OverrunPolicy::skip_next &&
        run.latest_end > arrival.earliest + task_.period)
      arrival.earliest = long_ago;
    add_job(in_, job_of(in_, run, arrival, arrival.estimate, successor));
  }

  TaskEvidence& in_;
  const Firmware::Task& task_;
  bool first_pieces_known_ = false;
  bool counted_ = false;  // each period has its run, or provably none
  std::size_t next_fresh_ = 0;
};

}  // namespace

void sight_starts(TaskEvidence& evidence) {
  const Spool<Run>& runs = evidence.pin.runs;
  const Firmware::Task& task = evidence.task;
  const bool in_pieces = evidence.shows_slices() && !(evidence.on_grid() && starts_evenly(runs));
  Instant ready_since = long_ago;
  for (std::size_t i = 0; i < runs.size();) {
    Run job = runs[i];
    if (job.fresh) ready_since = job.ready_since;
    job.ready_since = ready_since;
    while (++i < runs.size() && in_pieces && continues(evidence, job, runs[i])) job.absorb(runs[i]);
    if (job.under_way) {
      add_leading_job(evidence, job);
      continue;
    }
    evidence.starts.push_back(job);
    // Where waits are not shown, a likely one is good enough to find the period.
    const Duration likely_wait = std::min(task.longest_job - task.planned.wcet, task.period / 4);
    const Instant earliest =
        evidence.pin.waits_are_shown ? job.ready_since - task.planned.jitter : job.start - likely_wait;
    evidence.sightings.push_back(
        {earliest, job.start, job.fresh, static_cast<std::int64_t>(evidence.sightings.size())});
  }
}

void jobs_from_starts(TaskEvidence& evidence) { StartReader(evidence).read(); }

}  // namespace laxity::task_pins
