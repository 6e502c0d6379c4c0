// A signal as the pulses in which it is active.
#pragma once

#include "evidence/task_pins/levels.hpp"

namespace laxity::task_pins {

struct Pulse {
  Instant begin;
  Instant end;
  bool after_idle = false;  // of a `running` pin: the processor idled since the pulse before
};

struct Pulses {
  Spool<Pulse> all;
  bool begins_active = false;  // so the first has no edge at its beginning
  bool follows_edge = false;   // though the recording has one before the stretch
  bool ends_active = false;    // so the last has no edge at its end
};

// Under `toggle`, each edge is a pulse of no width.
Pulses pulses_of(const Signal& signal, Instant end, Convention convention);

// If the first pulses of all the tasks' pins are the level that a reset leaves them at, when that is over.
std::optional<Instant> end_of_reset(const std::vector<const Pulses*>& pins, Duration longest_job,
                                    Duration shortest_job);

}  // namespace laxity::task_pins
