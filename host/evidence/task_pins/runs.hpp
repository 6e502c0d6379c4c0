// What the tasks' pins show of the processor: who had it, and since when each job can have been waiting.
#pragma once

#include <vector>

#include "evidence/task_pins/firmware.hpp"
#include "evidence/task_pins/pulses.hpp"
#include "model/events/thread_events.hpp"

namespace laxity::task_pins {

// In place of a limit that the pins do not give.
inline constexpr Instant long_ago{-events::Leeway::unlimited};
constexpr bool is_limit(Instant time) { return time > Instant{long_ago.time_since_epoch() / 2}; }

// A time for which a task was ready without a break: one pulse, or several with only preemptions between.
struct Run {
  Instant start;
  Instant end;
  Instant sure_end;     // what follows may be another job
  Instant latest_end;   // the task may have gone on unseen until then
  Instant ready_since;  // it was not ready before, or it would have run
  Duration execution{};
  std::size_t first_pulse = 0;
  std::size_t last_pulse = 0;
  bool fresh = false;            // its task had nothing to do since the run before
  bool maybe_unblocked = false;  // a lock can account for the time since the run before
  bool suspended = false;        // it has taken in a later run, after a pause that no lock accounts for
  bool under_way = false;        // as the stretch begins
  bool unfinished = false;       // as it ends

  // Takes in the rest of its job.
  void absorb(const Run& rest);
};

struct TaskRuns {
  Convention convention;
  Pulses pulses;
  Duration blind{};
  Duration longest_dropout{};    // a break between two pulses that is shorter may be a spike
  bool may_hide_jobs = false;    // they are so short that whole ones can have been missed
  bool waits_are_shown = false;  // otherwise no run has a `ready_since`
  Spool<Run> runs;
  Instant ready_since_at_end;   // for a job that has not started by then
  std::uint64_t overlaps = 0;   // with the pulses of another `running` pin
  std::uint64_t handovers = 0;  // of the processor to another task and back, within a run

  bool is(plan::PinConvention pins) const { return convention.pins == pins; }
};

// Fills in the rest of each task's entry from its convention, pulses and `blind`. Before `all_known`, some
// pin's level is unknown.
void find_runs(std::vector<TaskRuns>& tasks, const Firmware& firmware, const Stretch& stretch,
               Instant all_known, Duration edge_error);

}  // namespace laxity::task_pins
