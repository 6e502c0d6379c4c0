#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace laxity::emulator {

// What tells the supported parts apart. Frequencies are in MHz.
struct Chip {
  std::string_view board;
  std::uint32_t id_code;  // DBGMCU_IDCODE
  std::uint32_t ram_bytes;
  unsigned max_apb1;
  unsigned max_apb2;
  unsigned min_vco;
  std::array<unsigned, 6> max_by_wait_states;
  std::array<unsigned, 4> max_by_voltage_scale;  // by PWR_CR.VOS
  unsigned reset_voltage_scale;
  bool has_over_drive;  // and the PLL's R output
};

// The model's 96-bit unique id, by which a debugger tells it from silicon.
constexpr std::string_view unique_id = "LAXITYVIRTUA";

// Throws InputError, which lists the boards.
const Chip& chip_on(std::string_view board);

}  // namespace laxity::emulator
