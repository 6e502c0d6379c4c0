#include "bench/emulator/instruction.hpp"

#include <bit>

namespace laxity::emulator {
namespace {

using Kind = Instruction::Kind;

constexpr std::uint8_t bits(unsigned word, unsigned offset, unsigned width) {
  return static_cast<std::uint8_t>(word >> offset & ((1U << width) - 1));
}

constexpr Instruction single_load{.cycles = 2, .loads = 1, .overlaps = 1};
constexpr Instruction indexed_store{.cycles = 2, .overlaps = 1};
constexpr Instruction buffered_store{};
// Its target is known at decode, so the pipeline refills soonest.
constexpr Instruction direct_branch{.refill = 1};

Instruction transfer_of(unsigned register_list) {
  return {.cycles = static_cast<std::uint8_t>(1 + std::popcount(register_list))};
}

Instruction hint(unsigned number) {
  if (number == 3) return {.kind = Kind::wait_for_interrupt};
  return {.kind = number == 1 || number == 2 ? Kind::hint : Kind::plain};
}

Instruction decode_narrow(unsigned code, unsigned next) {
  constexpr unsigned bne_to_previous = 0xD1FD;
  if (next == bne_to_previous) {
    if ((code & 0xF8FF) == 0x3801) return {.kind = Kind::countdown, .operand = bits(code, 8, 3)};
    if ((code & 0xFFC0) == 0x1E40 && bits(code, 0, 3) == bits(code, 3, 3)) {
      return {.kind = Kind::countdown, .operand = bits(code, 0, 3)};
    }
  }
  if ((code & 0xF800) == 0x4800) return single_load;
  if ((code & 0xF000) == 0x5000) return bits(code, 9, 3) < 3 ? indexed_store : single_load;
  if (code >= 0x6000 && code < 0xA000) return bits(code, 11, 1) ? single_load : buffered_store;
  if ((code & 0xF600) == 0xB400) return transfer_of(code & 0x1FF);
  if ((code & 0xF000) == 0xC000) return transfer_of(code & 0xFF);
  if ((code & 0xFFEC) == 0xB660) return {.kind = Kind::change_masks, .operand = bits(code, 0, 8)};
  if ((code & 0xFF0F) == 0xBF00) return hint(bits(code, 4, 4));
  if ((code & 0xFF00) == 0xBF00) return {.kind = Kind::if_then, .operand = bits(code, 0, 4)};
  if (code >= 0xD000 || (code & 0xF500) == 0xB100) return direct_branch;
  return {};
}

std::uint8_t floating_point_cycles(unsigned first, unsigned second) {
  if ((first & 0xFFE0) == 0xEC40) return 2;                           // VMOV of two registers
  if ((first & 0xFF20) == 0xED00) return bits(second, 8, 1) ? 3 : 2;  // VLDR, VSTR
  if ((first & 0xFE00) == 0xEC00) return static_cast<std::uint8_t>(1 + bits(second, 0, 6));
  if (bits(second, 4, 1)) return 1;  // moves to and from the core
  switch (first & 0xB0) {
    case 0x20:  // multiply
    case 0x30:  // add
      return 1;
    case 0x80:  // divide
      return 14;
    case 0xB0:  // square root, or the simple ones of one operand
      return bits(first, 0, 4) == 1 && bits(second, 6, 2) == 3 ? 14 : 1;
    default:  // multiply and accumulate
      return 3;
  }
}

Instruction decode_dual_or_exclusive(unsigned first, unsigned second) {
  if (first & 0x0120) return {.cycles = 3};                                         // LDRD, STRD
  if ((first & 0xFFF0) == 0xE8D0 && bits(second, 5, 3) == 0) return {.cycles = 2};  // TBB, TBH
  if (bits(first, 4, 1)) return {.cycles = 2, .kind = Kind::load_exclusive};
  return {.cycles = 2, .kind = Kind::store_exclusive, .operand = bits(second, bits(first, 7, 1) ? 0 : 8, 4)};
}

Instruction decode_control(unsigned first, unsigned second) {
  if ((second & 0x5000) != 0 || bits(first, 7, 3) != 7) return direct_branch;
  switch (first & 0xFFF0) {
    case 0xF380:
      return {.cycles = 2,
              .kind = Kind::write_special,
              .operand = bits(first, 0, 4),
              .special = bits(second, 0, 8)};
    case 0xF3A0:
      return hint(bits(second, 0, 8));
    case 0xF3B0:
      if (bits(second, 4, 4) == 2) return {.kind = Kind::clear_exclusive};
      return {.cycles = bits(second, 4, 4) == 6 ? std::uint8_t{3} : std::uint8_t{1}};  // ISB refills
    default:
      return {};
  }
}

Instruction decode_wide(unsigned first, unsigned second, unsigned next) {
  constexpr unsigned bne_to_previous = 0xD1FC;
  const std::uint8_t source = bits(first, 0, 4);
  if (next == bne_to_previous && (first & 0xFFF0) == 0xF1B0 && source < 13 &&
      second == (source * 0x100U | 1)) {
    return {.kind = Kind::countdown, .operand = source};
  }
  if ((first & 0xFE40) == 0xE800) return transfer_of(second);
  if ((first & 0xFE40) == 0xE840) return decode_dual_or_exclusive(first, second);
  if ((first & 0xFC00) == 0xEC00 && (second & 0x0E00) == 0x0A00) {
    return {.cycles = floating_point_cycles(first, second), .kind = Kind::floating_point};
  }
  if ((first & 0xF800) == 0xF000 && bits(second, 15, 1)) return decode_control(first, second);
  if ((first & 0xFE00) == 0xF800) {
    if (bits(first, 4, 1)) return single_load;
    return bits(first, 7, 1) || bits(second, 11, 1) ? buffered_store : indexed_store;
  }
  // Silicon ends a division early for some operands; the model always takes the longest.
  if ((first & 0xFFD0) == 0xFB90) return {.cycles = 12, .kind = Kind::divide, .operand = bits(second, 0, 4)};
  return {};
}

}  // namespace

Instruction decode(std::uint16_t first, std::uint16_t second, std::uint16_t third) {
  Instruction instruction = is_wide(first) ? decode_wide(first, second, third) : decode_narrow(first, second);
  instruction.size = is_wide(first) ? 4 : 2;
  return instruction;
}

}  // namespace laxity::emulator
