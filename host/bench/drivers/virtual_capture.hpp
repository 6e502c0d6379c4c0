#pragma once

#include <optional>
#include <vector>

#include "bench/drivers/bench.hpp"
#include "bench/emulator/sample_clock.hpp"

namespace laxity::bench {

// One capture of a virtual board's pins, by a clock of its own and through wires that can be at fault.
class VirtualCapture {
 public:
  VirtualCapture(const Fixture& fixture, emulator::PinLevels start);

  // What the pins did up to `now`.
  void observe(std::span<const emulator::PinLevels> changes, emulator::BoardTime now);
  // Takes the faults of pins and samples, and ignores the others.
  void suffer(const Fault& fault, emulator::BoardTime now);
  capture::SampleTime read(std::vector<capture::PinChange>& changes);

 private:
  struct Run {
    std::int64_t first_sample = 0;
    std::uint8_t code = 0;
  };

  std::int64_t sample_at(emulator::BoardTime time) const;
  void see(emulator::PinLevels levels);
  void close_run_if_long(std::int64_t end_sample);

  emulator::SampleClock clock_;
  std::uint8_t pins_ = 0;
  std::vector<Fault> wiring_faults_;
  std::int64_t samples_lost_ = 0;
  std::int64_t last_gap_ = 0;  // the first sample kept after it
  std::int64_t samples_taken_ = 0;
  std::optional<Run> open_run_;  // not yet known to last two samples
  std::optional<std::uint8_t> last_code_;
  std::vector<capture::PinChange> unread_;
  bool ended_ = false;
  bool end_delivered_ = false;
};

}  // namespace laxity::bench
