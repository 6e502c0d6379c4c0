#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "bench/emulator/board.hpp"
#include "bench/emulator/sample_clock.hpp"

namespace laxity::board_server {

// One client's talk with a BeagleLogic analyzer on PC0 to PC7, in the protocol of libsigrok's driver.
class BeagleLogic {
 public:
  BeagleLogic(const emulator::Board& board, double drift_ppm) : board_(board), drift_ppm_(drift_ppm) {}

  // Both append what is to be sent. The changes are all those since the last call.
  void take(std::string_view bytes, std::string& out);
  void sample(std::span<const emulator::PinLevels> changes, std::string& out);

 private:
  std::string answer(std::string_view line);
  void fill_until(emulator::BoardTime time, std::string& out);

  const emulator::Board& board_;
  const double drift_ppm_;
  std::map<std::string, std::uint32_t, std::less<>> settings_ = {{"samplerate", 24'000'000},
                                                                 {"sampleunit", 1},
                                                                 {"triggerflags", 1},
                                                                 {"memalloc", 2'000'000'000},
                                                                 {"bufunitsize", 1 << 16}};
  std::string line_;
  std::optional<emulator::SampleClock> clock_;  // while it captures
  std::int64_t samples_sent_ = 0;
  std::uint8_t code_ = 0;
  bool wide_samples_ = false;
};

}  // namespace laxity::board_server
