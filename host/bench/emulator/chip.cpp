#include "bench/emulator/chip.hpp"

#include <string>

#include "support/base/errors.hpp"

namespace laxity::emulator {
namespace {

constexpr std::array chips = {
    Chip{.board = "nucleo-f446re",
         .id_code = 0x10006421,
         .ram_bytes = 128 << 10,
         .max_apb1 = 45,
         .max_apb2 = 90,
         .min_vco = 100,
         .max_by_wait_states = {30, 60, 90, 120, 150, 180},
         .max_by_voltage_scale = {120, 120, 144, 168},
         .reset_voltage_scale = 3,
         .has_over_drive = true},
    Chip{.board = "nucleo-f401re",
         .id_code = 0x10006433,
         .ram_bytes = 96 << 10,
         .max_apb1 = 42,
         .max_apb2 = 84,
         .min_vco = 192,
         .max_by_wait_states = {30, 60, 84, 84, 84, 84},
         .max_by_voltage_scale = {60, 60, 84, 84},
         .reset_voltage_scale = 2,
         .has_over_drive = false},
    Chip{.board = "nucleo-f411re",
         .id_code = 0x10006431,
         .ram_bytes = 128 << 10,
         .max_apb1 = 50,
         .max_apb2 = 100,
         .min_vco = 100,
         .max_by_wait_states = {30, 64, 90, 100, 100, 100},
         .max_by_voltage_scale = {64, 64, 84, 100},
         .reset_voltage_scale = 2,
         .has_over_drive = false},
};

}  // namespace

const Chip& chip_on(std::string_view board) {
  std::string known;
  for (const Chip& chip : chips) {
    if (chip.board == board) return chip;
    known += (known.empty() ? "" : ", ") + std::string(chip.board);
  }
  throw InputError("there is no model of the board '" + std::string(board) + "': choose one of " + known);
}

}  // namespace laxity::emulator
