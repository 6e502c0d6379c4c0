#pragma once

#include <cstdint>

#include "bench/emulator/board_time.hpp"

namespace laxity::emulator {

// Fast-forwarding changes none of them.
struct Counters {
  std::uint64_t instructions = 0;
  std::uint64_t countdown_turns = 0;  // of `subs; bne` loops, two instructions each
  Cycles cycles = 0;                  // sleep included
  Cycles longest_masked = 0;          // awake in a handler, or with PRIMASK, FAULTMASK or BASEPRI set
  friend bool operator==(const Counters&, const Counters&) = default;
};

}  // namespace laxity::emulator
