// What a Thumb instruction costs, by the Cortex-M4 manual with no wait states.
#pragma once

#include <cstdint>

namespace laxity::emulator {

struct alignas(8) Instruction {
  // Those that the core must act on besides letting Unicorn execute them.
  enum class Kind : std::uint8_t {
    plain,
    countdown,           // `subs rN, #1` with a `bne` back to it; operand: N
    if_then,             // operand: the mask
    change_masks,        // CPS; operand: its low byte
    write_special,       // MSR; operand: the source register, special: SYSm
    wait_for_interrupt,  //
    hint,                // WFE or YIELD, which end at once
    floating_point,      //
    divide,              // operand: the divisor's register
    load_exclusive,      //
    store_exclusive,     // operand: the status register
    clear_exclusive,     //
  };

  std::uint8_t size = 0;
  std::uint8_t cycles = 1;
  std::uint8_t refill = 2;    // added if it branches
  std::uint8_t loads = 0;     // 1 for a single load
  std::uint8_t overlaps = 0;  // 1 if it takes a cycle less right after a single load
  Kind kind = Kind::plain;
  std::uint8_t operand = 0;
  std::uint8_t special = 0;
};

// One turn of a countdown loop: the subtraction, the branch and its refill.
constexpr int countdown_cycles = 3;

constexpr bool is_wide(std::uint16_t first) { return first >= 0xE800; }

// From the halfword at the instruction's address and the two after it.
Instruction decode(std::uint16_t first, std::uint16_t second, std::uint16_t third);

}  // namespace laxity::emulator
