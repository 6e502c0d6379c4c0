// A virtual board as outside tools see a real one: JTAG, a serial port and a logic analyzer.
#pragma once

#include <chrono>
#include <optional>

#include "bench/board_server/beaglelogic.hpp"
#include "bench/board_server/channels.hpp"
#include "bench/board_server/jtag.hpp"

namespace laxity::board_server {

struct Endpoints {
  std::uint16_t jtag_port = 9824;
  std::uint16_t logic_port = 5555;
  std::filesystem::path tty = "/tmp/laxity-board.tty";
};

// The caller runs the board: until the time that serve() returns, and then calls deliver().
class Server {
 public:
  Server(emulator::Board& board, const emulator::Chip& chip, const Endpoints& wanted,
         double analyzer_drift_ppm);

  Endpoints endpoints() const { return {jtag_port_.number(), logic_port_.number(), terminal_.link()}; }
  // Answers the clients, waiting a moment if there is nothing to do. The board's time never passes the
  // wall clock's, and stands still while the analyzer's client is behind, so that no sample is lost.
  emulator::BoardTime serve();
  // Sends the board's output on, and leaves it for the caller to empty.
  void deliver();

 private:
  emulator::BoardTime pace();

  emulator::Board& board_;
  const double analyzer_drift_ppm_;
  Port jtag_port_;
  Port logic_port_;
  Terminal terminal_;
  Jtag jtag_;
  std::optional<BeagleLogic> analyzer_;
  std::chrono::steady_clock::time_point wall_time_at_zero_ = std::chrono::steady_clock::now();
  bool behind_ = false;
};

}  // namespace laxity::board_server
