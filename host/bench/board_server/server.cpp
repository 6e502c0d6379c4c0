#include "bench/board_server/server.hpp"

#include <algorithm>
#include <array>

namespace laxity::board_server {
namespace {

using namespace std::chrono_literals;
using emulator::BoardTime;

constexpr int poll_milliseconds = 1;
constexpr Duration longest_slice = 2ms;
constexpr Duration longest_catch_up = 20ms;
constexpr std::size_t uart_input_bytes = 4096;

}  // namespace

Server::Server(emulator::Board& board, const emulator::Chip& chip, const Endpoints& wanted,
               double analyzer_drift_ppm)
    : board_(board),
      analyzer_drift_ppm_(analyzer_drift_ppm),
      jtag_port_(wanted.jtag_port, "--jtag-port"),
      logic_port_(wanted.logic_port, "--logic-port"),
      terminal_(wanted.tty),
      jtag_(board, chip) {}

BoardTime Server::serve() {
  std::array interests = {jtag_port_.interest(), logic_port_.interest()};
  poll(interests.data(), interests.size(), behind_ ? 0 : poll_milliseconds);

  logic_port_.flush();
  if (logic_port_.accept()) analyzer_.emplace(board_, analyzer_drift_ppm_);
  if (analyzer_) analyzer_->take(logic_port_.receive(), logic_port_.outbox);
  logic_port_.flush();
  if (!logic_port_.connected()) analyzer_.reset();

  jtag_port_.accept();
  jtag_.take(jtag_port_.receive(), jtag_port_.outbox);
  jtag_port_.flush();

  if (board_.bytes_to_send() < uart_input_bytes) {
    const std::string_view bytes = terminal_.receive();
    board_.send({reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()});
  }
  return pace();
}

BoardTime Server::pace() {
  const Duration now = std::chrono::floor<Duration>(board_.now());
  Duration lag = std::chrono::steady_clock::now() - wall_time_at_zero_ - now;
  if (lag > longest_catch_up) {
    wall_time_at_zero_ += lag - longest_catch_up;
    lag = longest_catch_up;
  }
  const Duration slice = logic_port_.outbox.empty() ? std::min(lag, longest_slice) : Duration{};
  behind_ = slice == longest_slice;
  return now + slice;
}

void Server::deliver() {
  // The bytes go first: a client that counts time in samples then finds them in the port.
  const std::vector<std::uint8_t>& bytes = board_.uart_output();
  terminal_.send({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
  if (analyzer_) analyzer_->sample(board_.pin_output(), logic_port_.outbox);
  logic_port_.flush();
}

}  // namespace laxity::board_server
