#include "bench/board_server/jtag.hpp"

#include <utility>

namespace laxity::board_server {
namespace {

constexpr unsigned dpacc = 0xA;
constexpr unsigned apacc = 0xB;
constexpr unsigned abort_instruction = 0x8;
constexpr unsigned access_bits = 35;
constexpr std::uint64_t acknowledged = 0b010;

}  // namespace

Jtag::Jtag(emulator::Board& board, const emulator::Chip& chip)
    : board_(board),
      debug_port_(board),
      boundary_{
          .instruction_bits = 5, .id_instruction = 1, .id_code = 0x06000041 | (chip.id_code & 0xFFF) << 12},
      core_{.instruction_bits = 4, .id_instruction = 0xE, .id_code = 0x4BA00477} {}

void Jtag::Tap::capture_instruction() {
  shifter = 1;
  shifter_bits = instruction_bits;
}

void Jtag::Tap::capture_data() {
  const bool identifies = instruction == id_instruction;
  shifter = identifies ? id_code : 0;
  shifter_bits = identifies ? 32 : 1;
}

bool Jtag::Tap::shift(bool in) {
  const bool out = shifter & 1;
  shifter = shifter >> 1 | std::uint64_t{in} << (shifter_bits - 1);
  return out;
}

void Jtag::take(std::string_view commands, std::string& answers) {
  for (const char command : commands) {
    if (command >= '0' && command <= '7') {
      const bool tck = command & 4;
      if (!std::exchange(tck_, tck) && tck) clock(command & 2, command & 1);
    } else if (command == 'R') {
      answers += core_.shifter & 1 ? '1' : '0';
    } else if (command >= 'r' && command <= 'u') {
      set_resets((command - 'r') & 2, (command - 'r') & 1);
    }
  }
}

void Jtag::set_resets(bool test, bool system) {
  if (test) state_ = reset;
  if (std::exchange(system_reset_, system) == system) return;
  board_.reset();
  if (system) board_.hang();
}

bool Jtag::talks_to_debug_port() const { return core_.instruction == dpacc || core_.instruction == apacc; }

void Jtag::update_debug_port() {
  const auto space =
      core_.instruction == dpacc ? DebugPort::Space::debug_port : DebugPort::Space::access_port;
  const auto address = static_cast<unsigned>(core_.shifter << 1 & 0xC);
  if (core_.shifter & 1) {
    last_read_ = debug_port_.read(space, address);
  } else {
    debug_port_.write(space, address, static_cast<std::uint32_t>(core_.shifter >> 3));
  }
}

void Jtag::clock(bool tms, bool tdi) {
  // The state machine of IEEE 1149.1: where TMS low and TMS high lead.
  static constexpr State next[][2] = {
      {idle, reset},         {idle, select_dr},     {capture_dr, select_ir}, {shift_dr, exit1_dr},
      {shift_dr, exit1_dr},  {pause_dr, update_dr}, {pause_dr, exit2_dr},    {shift_dr, update_dr},
      {idle, select_dr},     {capture_ir, reset},   {shift_ir, exit1_ir},    {shift_ir, exit1_ir},
      {pause_ir, update_ir}, {pause_ir, exit2_ir},  {shift_ir, update_ir},   {idle, select_dr}};
  if (state_ == shift_dr || state_ == shift_ir) core_.shift(boundary_.shift(tdi));
  const State left = std::exchange(state_, next[state_][tms]);
  for (Tap* tap : {&boundary_, &core_}) {
    if (left == reset) tap->instruction = tap->id_instruction;
    if (left == capture_ir) tap->capture_instruction();
    if (left == capture_dr) tap->capture_data();
    if (state_ == update_ir) tap->instruction = static_cast<unsigned>(tap->shifter);
  }
  if (left == capture_dr && (talks_to_debug_port() || core_.instruction == abort_instruction)) {
    core_.shifter = std::uint64_t{last_read_} << 3 | acknowledged;
    core_.shifter_bits = access_bits;
  }
  if (state_ == update_dr && talks_to_debug_port()) update_debug_port();
}

}  // namespace laxity::board_server
