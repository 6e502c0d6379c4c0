// A task's jobs as its pins show them, each with what they leave open.
#pragma once

#include <string>
#include <vector>

#include "evidence/task_pins/clock.hpp"
#include "evidence/task_pins/slots.hpp"
#include "model/events/finding.hpp"

namespace laxity::task_pins {

struct PinJob {
  enum class Course : std::uint8_t {
    ran,
    waited,     // it arrived, and is not seen to start
    never_ran,  // and the task has gone on to the next
    unjudged,   // it arrived before the stretch
    unclaimed,  // it is one of those that waited, and the plan's rules for dropping jobs say which
  };
  Course course = Course::ran;
  Instant release;
  Instant arrival;
  events::Uncertainty uncertainty;
  Run run;

  bool arrives() const { return course != Course::unjudged && course != Course::unclaimed; }
};

struct Notes {
  std::vector<events::Finding> gaps;  // each stands in the way of a pass
  std::vector<std::string> caveats;
};

// How badly a task's pins fit the convention by which they were read.
struct Misfits {
  std::uint64_t count = 0;   // pulses too many or too few, and overlaps
  std::uint64_t timing = 0;  // jobs that are too long or off the period
  std::uint64_t late = 0;    // no misfit, but it does not speak for another convention either

  std::uint64_t total() const { return count + timing; }
};

// What is known of one task in one stretch.
struct TaskEvidence {
  const ActorId id;
  const Firmware::Task& task;
  const TaskRuns& pin;
  const Stretch& stretch;
  const Duration error;    // of one edge
  const Duration latency;  // as in Firmware
  const std::string channel;
  const std::string release_channel;

  Spool<Run> starts;  // without a release pin: one for each job that starts in the stretch
  Pulses releases;    // with one
  Duration release_blind{};
  bool release_glitches = false;
  Sightings sightings;         // of the one or the other
  std::optional<Run> leading;  // the last job that arrived before the stretch
  Numbering numbering;
  Pace pace;
  RateRange clock;  // the analyzer's against the firmware's

  Spool<PinJob> jobs;
  Notes notes;
  Misfits misfits;
  std::uint64_t surplus_runs = 0;  // that no arrival accounts for

  const std::string& name() const { return task.planned.name; }
  bool marked() const { return !release_channel.empty(); }
  bool on_grid() const { return task.periodic && (marked() || task.every_job_starts()); }
  bool shows_slices() const { return pin.is(plan::PinConvention::running); }
  // Whether one run can be several jobs.
  bool may_join_jobs() const;
  void add_gap(std::string message, std::optional<Instant> time = {});
};

// The job after this one, if it can have arrived before the run ended and be a part of it.
struct Successor {
  Instant earliest_arrival;
  Duration least_gap{};  // between the two arrivals
  bool marked = false;   // by a release pulse
};

PinJob job_of(const TaskEvidence& evidence, const Run& run, const Arrival& arrival, Instant release,
              std::optional<Successor> successor = {});
// One that does not start. `until` is when the task has gone on, or else the stretch's end.
PinJob job_without_run(const TaskEvidence& evidence, PinJob::Course course, const Arrival& arrival,
                       Instant release, Instant until);
void add_job(TaskEvidence& evidence, const PinJob& job);
// One that arrived before the stretch. It is judged only if it is late even when timed from there.
void add_leading_job(TaskEvidence& evidence, const Run& run);

// The two ways to a task's jobs. The first step of each fills the sightings, which are then narrowed.
void sight_starts(TaskEvidence& evidence);
void jobs_from_starts(TaskEvidence& evidence);
void sight_releases(TaskEvidence& evidence);
void jobs_from_releases(TaskEvidence& evidence);

}  // namespace laxity::task_pins
