// What the kernel costs for one plan on one bench. All zero is the ideal machine.
//
// The kernel works in episodes that nothing interrupts: one for each timer event (simultaneous ones
// follow each other), one for each finish, one for each lock or unlock.
#pragma once

#include <cstdint>

#include "support/base/time.hpp"

namespace laxity::analysis {

struct Overheads {
  // The interrupt that releases one job of any task or stream, however low its priority, if the
  // running job stays. Also the frame around an interrupt source's cost, and a skipped arrival.
  Duration release{};
  // The part of `release` that only a task with jitter, extra gaps or injections pays.
  Duration irregular_release{};
  // Added to a timer event after which another job runs.
  Duration context_switch{};
  // A job's own time beyond its steps, once.
  Duration start{};
  // A job's own time beyond a step's length, for each step.
  Duration step{};
  // From a job's finish to the next job's first instruction, the switch included. It delays others only.
  Duration finish{};
  // The part of `release`, and of `finish`, that a periodic task beside a TB* does not pay.
  Duration server_upkeep{};
  // One section's lock and unlock when nobody waits.
  Duration section{};
  // Added for a section that has to wait or that defers a job: the refused attempt, the wake-up
  // and both switches. Zero if the plan has no locks.
  Duration contention{};
  // Any other timer event, with its switch: a refill, the end of a budget or quantum, a slot's start,
  // a piece's end, a deadline that aborts a job. Zero if the plan has none.
  Duration timer_event{};
  // How far a server or a quantum may run past its end, each time.
  Duration overshoot{};
  // One computation of a shortened TBS deadline (when a job reaches the head of the queue), of the
  // slack (at each arrival, end of a grant, and periodic finish while aperiodic work waits), or of
  // elastic periods (at each change).
  Duration planning{};
  // The longest episode of a less urgent job, which a release may have to wait for. Once a busy window.
  Duration masked{};
  // Sealing and sending one trace frame: ceil(episodes in the window / episodes_per_frame) times.
  Duration frame{};
  std::uint32_t episodes_per_frame = 1;
  // With no timer event for this long the kernel makes one: floor(window / keepalive) more releases.
  Duration keepalive = Duration::max();
  // The part of each episode that the pins credit to the running job. It is inside the costs above.
  // So a blocking bound that is not zero grows by this for each episode in the response window.
  Duration entry_and_exit{};
  // Of any one measured response or blocking time: added to each bound that is not zero.
  Duration uncertainty{};
};

}  // namespace laxity::analysis
