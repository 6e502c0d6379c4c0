// The levels of the channels that the plan uses, without their glitches, cut into stretches that have no gap.
#pragma once

#include <array>
#include <functional>
#include <string>
#include <vector>

#include "evidence/task_pins/options.hpp"
#include "evidence/task_pins/wiring.hpp"
#include "support/base/spool.hpp"

namespace laxity::task_pins {

struct LevelChange {
  Instant time;
  Level level = Level::unknown;
};

// By Level.
using LeastWidths = std::array<Duration, 3>;

struct WireLevels {
  Spool<LevelChange> changes;
  Duration blind{};  // a pulse or a gap up to this long may have been missed or removed
  std::uint64_t glitches = 0;
  Instant first_glitch;
  LeastWidths without_suspects{};  // what would remove the pulses that may be spikes, and were left in
};

// One wire in one stretch. Its first change only gives the level that it begins with.
struct Signal {
  const WireLevels* wire = nullptr;
  std::size_t first = 0;
  std::size_t end = 0;  // if equal to `first`, no level is known
  Instant known_from;
  bool follows_edge = false;  // the recording shows how the first level began

  bool known() const { return end > first; }
};

struct Stretch {
  Instant begin;
  Instant end;
  std::vector<Signal> signals;  // by WireId

  const Signal& operator[](WireId wire) const { return signals[index(wire)]; }
  // The part from that time on.
  Stretch from(Instant time) const;
};

struct Levels {
  Instant begin;  // of what is judged
  Instant end;
  Duration resolution{};
  Duration edge_error{};  // the resolution, and what the removal of glitches adds to it
  std::vector<WireLevels> wires;
  Spool<Instant> losses;  // when a level becomes unknown
};

// Reads the recording to its end. Throws InputError, also for a window that has none of it.
Levels read_levels(capture::Recording& recording, const Wiring& wiring, const Options& options);

// In order of time, leaving out those in which no level is known.
void for_each_stretch(const Levels& levels, const std::function<void(const Stretch&)>& visit);

}  // namespace laxity::task_pins
