#pragma once

#include <string>
#include <string_view>

#include "bench/board_server/debug_port.hpp"

namespace laxity::board_server {

// The chip's two JTAG TAPs, worked by OpenOCD's remote_bitbang protocol.
class Jtag {
 public:
  Jtag(emulator::Board& board, const emulator::Chip& chip);

  // Appends the answers.
  void take(std::string_view commands, std::string& answers);

 private:
  enum State : std::uint8_t {
    reset,
    idle,
    select_dr,
    capture_dr,
    shift_dr,
    exit1_dr,
    pause_dr,
    exit2_dr,
    update_dr,
    select_ir,
    capture_ir,
    shift_ir,
    exit1_ir,
    pause_ir,
    exit2_ir,
    update_ir,
  };

  struct Tap {
    unsigned instruction_bits;
    unsigned id_instruction;
    std::uint32_t id_code;
    unsigned instruction = id_instruction;
    std::uint64_t shifter = 0;
    unsigned shifter_bits = 1;

    void capture_instruction();
    void capture_data();
    bool shift(bool in);
  };

  void clock(bool tms, bool tdi);
  void set_resets(bool test, bool system);
  bool talks_to_debug_port() const;
  void update_debug_port();

  emulator::Board& board_;
  DebugPort debug_port_;
  Tap boundary_;  // next to TDI
  Tap core_;      // next to TDO
  State state_ = reset;
  bool tck_ = false;
  bool system_reset_ = false;
  std::uint32_t last_read_ = 0;
};

}  // namespace laxity::board_server
