// A virtual Nucleo-F4 board. It is deterministic, and knows nothing of the firmware that it runs.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "bench/emulator/chip.hpp"
#include "bench/emulator/counters.hpp"

namespace laxity::emulator {

struct BoardOptions {
  // The host's end of the UART. Without it the host follows the firmware.
  std::optional<std::uint32_t> baud;
  // Whether countdown loops are skipped up to the next event, which changes only the speed.
  bool fast_forward = true;
};

class Board {
 public:
  // Powered, with blank flash.
  Board(const Chip& chip, const BoardOptions& options);
  ~Board();

  // Replaces the whole flash, and resets.
  void flash(std::span<const std::uint8_t> image);
  bool holds(std::span<const std::uint8_t> image) const;
  // The reset pin. Bytes on their way to the board are lost.
  void reset();
  // Stops at the first boundary between instructions from `time` on. How a span is cut up changes nothing.
  // Throws BenchError if the model has a complaint, and again at each call until reset() or hang().
  void run_until(BoardTime time);
  BoardTime now() const;

  void send(std::span<const std::uint8_t> bytes);
  std::size_t bytes_to_send() const;
  // What the board has put out, for the caller to empty.
  std::vector<std::uint8_t>& uart_output();
  std::vector<PinLevels>& pin_output();
  std::uint8_t pins() const;

  // A debugger's view. An access fails where the firmware's would fault or draw a complaint.
  std::optional<std::uint32_t> debug_load(std::uint32_t address, unsigned bytes);
  bool debug_store(std::uint32_t address, unsigned bytes, std::uint32_t value);
  void halt();
  bool halted() const;
  bool locked_up() const;
  // The program counter and the fault registers, in one line.
  std::string describe_core();

  Counters counters() const;
  void restart_counters();

  // Faults of the hardware. All but the first last until reset().
  void remove_external_clock();
  void stop_timers();
  void hang();
  void stall_uart_until(BoardTime time);

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace laxity::emulator
