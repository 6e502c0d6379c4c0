// For tests and benchmarks: a BeagleLogic on loopback that gives libsigrok's driver the samples of a script.
#pragma once

#include <functional>
#include <thread>

#include "bench/board_server/channels.hpp"
#include "bench/drivers/fixture.hpp"

namespace laxity::bench {

class ScriptedAnalyzer {
 public:
  // Gives the next samples, or none for now. `packet` counts its calls from 0 in each capture.
  using Script = std::function<std::string(std::size_t packet)>;

  explicit ScriptedAnalyzer(Script script)
      : script_(std::move(script)), thread_([this](const std::stop_token& stop) {
          while (!stop.stop_requested()) serve();
        }) {}

  Fixture fixture() const {
    return {.drivers = Fixture::Drivers::hardware,
            .sigrok_driver =
                "beaglelogic:conn=tcp/127.0.0.1/" + std::to_string(port_.number()) + ":logic_channels=8"};
  }

 private:
  void serve() {
    pollfd interest = port_.interest();
    poll(&interest, 1, 2);
    if (port_.accept()) capturing_ = false;
    lines_ += port_.receive();
    for (std::size_t end; (end = lines_.find('\n')) != lines_.npos; lines_.erase(0, end + 1))
      answer(lines_.substr(0, end));
    if (capturing_ && port_.connected() && port_.outbox.empty()) port_.outbox = script_(packet_++);
    port_.flush();
  }

  void answer(const std::string& line) {
    capturing_ = line == "get";
    packet_ = 0;
    if (capturing_ || line == "close") return;
    port_.outbox += line == "version"             ? "BeagleLogic 1.0\r\n"
                    : line.find(' ') == line.npos ? "65536\r\n"
                                                  : "ok\r\n";
  }

  Script script_;
  board_server::Port port_{0, ""};
  std::string lines_;
  bool capturing_ = false;
  std::size_t packet_ = 0;
  std::jthread thread_;
};

}  // namespace laxity::bench
