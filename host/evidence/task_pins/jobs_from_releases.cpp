// The jobs of a task that has a release pin: pairs its releases with its runs.
#include <fmt/core.h>

#include <algorithm>

#include "evidence/task_pins/jobs.hpp"
#include "model/tolerances/tolerances.hpp"

namespace laxity::task_pins {
namespace {

using Course = PinJob::Course;

class Pairing {
 public:
  explicit Pairing(TaskEvidence& evidence)
      : in_(evidence), task_(evidence.task), marks_(evidence.sightings), runs_(evidence.pin.runs) {}

  void pair() {
    in_.misfits.count += in_.numbering.holes;
    for (std::size_t mark = 0; mark < marks_.size(); ++mark) marks_may_hide_ |= is_narrow(mark);
    marks_missed_ =
        in_.numbering.holes > 0 || in_.pace.far_off || (marks_may_hide_ && runs_outnumber_marks());
    // The removal of a glitch in the middle of a pulse can take the pulse with it.
    marks_may_hide_ |= marks_missed_ || in_.release_glitches;
    for (std::size_t i = 0; i < runs_.size();) {
      Run run = runs_[i];
      const std::size_t released = released_by(run, next_mark_);
      const std::size_t position = i;
      // Slices before the next release are the rest of this job.
      while (++i < runs_.size() && in_.shows_slices() && released_by(runs_[i], released) == released &&
             (released > 0 || runs_[i].start < run.start + task_.period)) {
        const Run rest = runs_[i];
        const Instant sure_end = run.sure_end;
        run.absorb(rest);
        run.sure_end = is_surely_the_rest(rest, released) ? rest.sure_end : sure_end;
      }
      // Only until the task first has nothing to do can a job be from before the stretch.
      if (run.under_way || (released == 0 && (position == 0 || !run.fresh))) {
        add_leading_job(in_, run);
      } else if (released == next_mark_) {
        add_unreleased(run);
      } else {
        settle_surplus(run, position, released);
        add_released(run);
      }
      last_end_ = run.end;
    }
    add_unstarted();
  }

 private:
  Instant time_of(std::size_t mark) const { return marks_[mark].latest; }

  Duration width_of(std::size_t mark) const {
    return in_.releases.all[mark].end - in_.releases.all[mark].begin;
  }
  bool is_narrow(std::size_t mark) const {
    return width_of(mark) <= in_.release_blind * 3 / 2 ||
           task_.period <= in_.release_blind * tolerance::spike_contrast;
  }

  bool runs_outnumber_marks() const {
    std::size_t released = 0;
    std::size_t served = 0;
    for (std::size_t i = 0; i < runs_.size(); ++i) {
      while (released < marks_.size() && time_of(released) <= runs_[i].start) ++released;
      if (released == 0 || runs_[i].maybe_unblocked) continue;
      if (++served > released) return true;
    }
    return false;
  }

  // Whether a later run is the rest of the job, and neither a glitch nor a job whose release pulse was
  // missed.
  bool is_surely_the_rest(const Run& rest, std::size_t released) const {
    if (rest.execution <= 2 * in_.pin.blind + tolerance::shortest_switch || marks_may_hide_ || released == 0)
      return false;
    if (released < marks_.size() && time_of(released) <= rest.end) return false;
    return task_.periodic || rest.end < time_of(released - 1) + task_.shortest_period();
  }

  // The number of releases up to the run's start, given that there are `known`. A run that has none may have
  // its pin raised a moment before the release's.
  std::size_t released_by(const Run& run, std::size_t known) const {
    if (run.under_way) return known;
    std::size_t count = known;
    while (count < marks_.size() && time_of(count) <= run.start) ++count;
    const bool follows = count == next_mark_ && count < marks_.size() && !in_.shows_slices() &&
                         time_of(count) <= std::min(run.end, run.start + in_.latency + in_.error);
    return count + follows;
  }

  Arrival arrival_of(std::size_t mark, Instant start) const {
    Arrival arrival = marks_[mark].arrival;
    if (marks_missed_ || in_.numbering.extra > 0) arrival.latest = time_of(mark);
    if (arrival.latest == time_of(mark)) arrival.estimate = arrival.latest;
    return {std::min(arrival.earliest, start), std::min(arrival.estimate, start),
            std::min(arrival.latest, start)};
  }

  void add_without_run(Course course, Instant until) {
    add_job(in_, job_without_run(in_, course, arrival_of(next_mark_, until), time_of(next_mark_), until));
    ++next_mark_;
  }

  void add_unreleased(const Run& run) {
    if (unclaimed_ > 0) {
      --unclaimed_;
      return add_job(in_, {.course = Course::unclaimed, .run = run});
    }
    ++in_.surplus_runs;
    in_.add_gap(fmt::format("At {} {} starts a job that never arrived. Channel '{}' must stay active through "
                            "preemptions, and '{}' must pulse at each arrival, for longer than a sample. If "
                            "the job is a glitch, --min-pulse removes it.",
                            to_text(run.start), in_.name(), in_.channel, in_.release_channel),
                run.start);
    const Arrival arrival{run.start, run.start, run.start};
    const auto successor = in_.may_join_jobs() ? std::optional(Successor{run.start}) : std::nullopt;
    PinJob job = job_of(in_, run, arrival, run.start, successor);
    job.run.under_way = true;  // so it is timed from its start, and is no arrival to compare others with
    add_job(in_, job);
  }

  bool covers_next_mark(const Run& run, std::size_t mark) const {
    return mark + 1 < marks_.size() && time_of(mark + 1) <= run.end;
  }

  std::optional<Successor> successor_in(const Run& run, std::size_t mark, const Arrival& arrival) const {
    if (!in_.may_join_jobs()) return std::nullopt;
    if (covers_next_mark(run, mark) && !marks_missed_)
      return Successor{time_of(mark + 1), time_of(mark + 1) - arrival.latest, true};
    const Instant due = arrival.earliest + task_.shortest_period();
    if (!marks_may_hide_ || due > run.end) return std::nullopt;
    return Successor{due, task_.shortest_period() - task_.planned.jitter};
  }

  // Otherwise the run's own release may have been missed, and this one be a glitch or another job's.
  bool surely_released(const Run& run, std::size_t mark) const {
    if (marks_missed_ || (in_.pin.may_hide_jobs && in_.pin.is(plan::PinConvention::toggle))) return false;
    if (marks_may_hide_ && (in_.pin.may_hide_jobs || (in_.shows_slices() && time_of(mark) <= last_end_)))
      return false;
    return !may_be_glitch(mark) || (in_.pin.waits_are_shown && time_of(mark) >= run.ready_since);
  }

  void add_released(const Run& run) {
    const std::size_t mark = next_mark_++;
    Arrival arrival = arrival_of(mark, run.start);
    if (!surely_released(run, mark)) arrival.latest = run.start;
    // A whole pulse is one job, until a release is found to have none.
    const bool is_one_job = !in_.shows_slices() && !marks_missed_ && covers_next_mark(run, mark);
    const std::optional<Successor> successor = is_one_job ? std::nullopt : successor_in(run, mark, arrival);
    paired_.push_back({in_.jobs.size(), mark});
    add_job(in_, job_of(in_, run, arrival, std::min(time_of(mark), run.start), successor));
  }

  // Of the releases that wait at this run, those that later runs do not catch up with.
  std::size_t never_served(std::size_t position, std::size_t released) const {
    std::size_t surplus = released - next_mark_ - 1;
    int fresh = 0;
    for (std::size_t i = position + 1; i < runs_.size() && fresh < 2 && surplus > 0; ++i) {
      released = released_by(runs_[i], released);
      surplus = std::min(surplus, released - next_mark_ - std::min(released - next_mark_, i - position + 1));
      fresh += runs_[i].fresh;
    }
    return surplus;
  }

  // Passes over the releases that have no run of their own.
  void settle_surplus(const Run& run, std::size_t position, std::size_t released) {
    if (task_.drops_jobs()) {
      unclaimed_ = (run.fresh ? 0 : unclaimed_) + released - next_mark_ - 1;
      while (next_mark_ + 1 < released) add_without_run(Course::waited, in_.stretch.end);
      return;
    }
    std::size_t lost = 0;
    if (in_.shows_slices()) {
      const Instant served_by = in_.pin.may_hide_jobs ? run.start : std::max(last_end_, run.ready_since);
      while (next_mark_ + lost + 1 < released && time_of(next_mark_ + lost) <= served_by) ++lost;
    } else if (run.fresh && released > next_mark_ + 1) {
      const std::size_t surplus = never_served(position, released);
      const auto is_suspect = [&](std::size_t mark) {
        return in_.pin.waits_are_shown &&
               (may_be_glitch(mark) || (in_.may_join_jobs() && time_of(mark) <= last_end_));
      };
      const auto is_stale = [&](std::size_t mark) {
        return !in_.pin.waits_are_shown || time_of(mark) < run.ready_since;
      };
      while (next_mark_ + lost + 1 < released && is_stale(next_mark_ + lost) &&
             (lost < surplus || is_suspect(next_mark_ + lost)))
        ++lost;
    }
    in_.misfits.count += lost;
    if (lost > 0 && (in_.shows_slices() || may_be_artefact(released))) {
      give_up_on(lost);
    } else {
      for (; lost > 0; --lost) add_without_run(Course::never_ran, run.start);
    }
    if (run.fresh && released == next_mark_ + 1) paired_ = {};
  }

  // Whether the recording, and not the firmware, can be why releases up to `end` outnumber the runs.
  bool may_be_artefact(std::size_t end) const {
    if (marks_missed_) return true;
    if (in_.pin.may_hide_jobs || !in_.pin.waits_are_shown ||
        (in_.leading && time_of(next_mark_) <= in_.leading->end))
      return true;
    const std::size_t first = paired_.empty() ? next_mark_ : paired_[0].mark;
    for (std::size_t mark = first; mark < end; ++mark) {
      if (may_be_glitch(mark)) return true;
    }
    for (std::size_t i = 0; i < paired_.size() && in_.may_join_jobs(); ++i) {
      const std::size_t next = paired_[i].mark + 1;
      if (next < marks_.size() && time_of(next) <= in_.jobs[paired_[i].job].run.end) return true;
    }
    return false;
  }

  bool may_be_glitch(std::size_t mark) const {
    const Duration least_gap = task_.shortest_period() - task_.planned.jitter - in_.latency - in_.error;
    if (mark > 0 && time_of(mark) - time_of(mark - 1) < least_gap) return true;
    if (mark + 1 < marks_.size() && time_of(mark + 1) - time_of(mark) < least_gap) return true;
    if (task_.periodic && mark > 0) return false;
    // Nothing says when it was due, so only its width can vouch for it.
    return is_narrow(mark) || 2 * width_of(mark) < width_of(mark > 0 ? mark - 1 : marks_.size() - 1);
  }

  // Since the task last had nothing to do, any run may belong to a later release than it was paired with, or
  // hold several jobs.
  void distrust_pairs() {
    for (std::size_t i = 0; i < paired_.size(); ++i) {
      const std::size_t mark = paired_[i].mark;
      in_.jobs.change(paired_[i].job, [&](PinJob& job) {
        const bool has_next = mark + 1 < marks_.size();
        Arrival arrival = arrival_of(mark, job.run.start);
        if (!surely_released(job.run, mark)) arrival.latest = job.run.start;
        const bool alone = i == 0 && job.run.fresh && (!has_next || time_of(mark + 1) > job.run.start);
        if (!alone && (!in_.shows_slices() || may_be_glitch(mark))) arrival.latest = job.run.start;
        job = job_of(in_, job.run, arrival, job.release, successor_in(job.run, mark, arrival));
      });
    }
    paired_ = {};
  }

  void give_up_on(std::size_t lost) {
    distrust_pairs();
    const Instant time = time_of(next_mark_);
    in_.add_gap(fmt::format("The release of {} at {} has no job of its own on channel '{}'. The job was "
                            "dropped, or the pin does not show it apart from its neighbours, or the release "
                            "is a glitch that --min-pulse would remove.",
                            in_.name(), to_text(time), in_.channel),
                time);
    next_mark_ += lost;
  }

  void add_unstarted() {
    const bool in_doubt = next_mark_ < marks_.size() && !task_.drops_jobs() && may_be_artefact(marks_.size());
    if (in_doubt) {
      const Instant served_by =
          std::max(in_.pin.ready_since_at_end, in_.shows_slices() ? last_end_ : long_ago);
      std::size_t lost = 0;
      while (next_mark_ + lost < marks_.size() && time_of(next_mark_ + lost) < served_by) ++lost;
      lost > 0 ? give_up_on(lost) : distrust_pairs();
    }
    while (next_mark_ < marks_.size()) {
      add_without_run(Course::waited, in_.stretch.end);
      if (in_doubt)
        in_.jobs.change(in_.jobs.size() - 1,
                        [&](PinJob& job) { job.uncertainty.end.earlier = in_.stretch.end - job.arrival; });
    }
  }

  struct Pair {
    std::size_t job = 0;
    std::size_t mark = 0;
  };

  TaskEvidence& in_;
  const Firmware::Task& task_;
  const Sightings& marks_;
  const Spool<Run>& runs_;
  bool marks_may_hide_ = false;  // between two samples
  bool marks_missed_ = false;    // and some did
  std::size_t next_mark_ = 0;
  std::size_t unclaimed_ = 0;  // releases that were passed over, and may or may not have been dropped
  Instant last_end_ = long_ago;
  Spool<Pair> paired_;  // since the task last had nothing to do
};

}  // namespace

void sight_releases(TaskEvidence& evidence) {
  const Spool<Pulse>& pulses = evidence.releases.all;
  for (std::size_t i = 0; i < pulses.size(); ++i) {
    const Instant time = pulses[i].begin;
    evidence.sightings.push_back(
        {time - evidence.task.planned.jitter, time, true, static_cast<std::int64_t>(i)});
  }
}

void jobs_from_releases(TaskEvidence& evidence) { Pairing(evidence).pair(); }

}  // namespace laxity::task_pins
