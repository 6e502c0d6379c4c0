// A board as three narrow seams. Every call returns within a deadline, or throws BenchError.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "bench/drivers/fixture.hpp"
#include "evidence/capture/pins.hpp"

namespace laxity::bench {

class Probe {
 public:
  virtual ~Probe() = default;
  // Checks the chip's id, and flashes and verifies unless the image is already there.
  virtual void flash(const std::filesystem::path& elf) = 0;
  virtual void reset() = 0;
  virtual void halt() = 0;
  // Halts, and describes the program counter and fault registers in one line.
  virtual std::string post_mortem() = 0;
  // The chip's 96-bit id in hexadecimal, once flash() has run.
  virtual std::string unique_id() = 0;
  // Whether the chip is a model, whichever drivers reach it. Once flash() has run.
  virtual bool is_virtual() = 0;
  virtual std::string log() = 0;
};

class SerialLink {
 public:
  virtual ~SerialLink() = default;
  virtual void write(std::span<const std::uint8_t> bytes) = 0;
  // Appends what has come since the last call. Does not wait.
  virtual void read(std::vector<std::uint8_t>& bytes) = 0;
};

class Analyzer {
 public:
  virtual ~Analyzer() = default;
  // Returns once samples flow. Each start begins a new capture at time zero.
  virtual void start() = 0;
  // Appends the changes since the last call, without one-sample glitches, and returns the time up to
  // which the capture has been delivered. Does not wait. Throws if the capture has ended by itself.
  virtual capture::SampleTime read(std::vector<capture::PinChange>& changes) = 0;
  virtual void stop() = 0;
};

class Bench {
 public:
  virtual ~Bench() = default;
  virtual Probe& probe() = 0;
  virtual SerialLink& serial() = 0;
  virtual Analyzer& analyzer() = 0;
  // Lets about this much of the target's time pass. Callers count their deadlines in these waits.
  virtual void wait(Duration time) = 0;
};

std::unique_ptr<Bench> open_bench(const Fixture& fixture);

// Runs the fixture's power-cycle command, if it has one, and says whether it did. Throws BenchError if the
// command fails or hangs. No Bench of this fixture should be open.
bool power_cycle(const Fixture& fixture);

}  // namespace laxity::bench
