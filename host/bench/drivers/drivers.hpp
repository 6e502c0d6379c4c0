// The drivers of a physical bench. What is missing or fails throws a BenchError that names the remedy.
#pragma once

#include <memory>

#include "bench/drivers/bench.hpp"
#include "bench/drivers/deadline.hpp"

namespace laxity::bench {

// OpenOCD starts at the first call, and again after it has died or stalled.
std::unique_ptr<Probe> open_probe(const Fixture& fixture, const std::filesystem::path& openocd,
                                  Duration timeout = default_timeout);

// Locks the port, discards what was in it, and reads it from then on. A port that goes away is found again
// under the same stable name.
std::unique_ptr<SerialLink> open_serial_port(const std::filesystem::path& stable_name, std::uint32_t baud,
                                             Duration timeout = default_timeout);

class LiveAnalyzer : public Analyzer {
 public:
  // While a capture runs, returns once about this much more of it has come, or it has failed.
  virtual void follow(Duration time) = 0;
};
std::unique_ptr<LiveAnalyzer> open_analyzer(const Fixture& fixture, Duration timeout = default_timeout);

}  // namespace laxity::bench
