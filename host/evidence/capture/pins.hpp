// The eight trace pins over time, as a run captures and stores them.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <vector>

#include "support/base/time.hpp"

namespace laxity::capture {

// The analyzer's own clock, from its first sample. It drifts against the target's.
struct AnalyzerClock {
  using duration = Duration;
};
using SampleTime = std::chrono::time_point<AnalyzerClock, Duration>;

// From `time` on, pin PCn has the level of bit n. A capture's first change gives the levels at time zero.
struct PinChange {
  SampleTime time;
  std::uint8_t code = 0;
  friend bool operator==(const PinChange&, const PinChange&) = default;
};

class PinSource {
 public:
  virtual ~PinSource() = default;
  // The next batch, valid until the next call; empty at the end. Throws InputError on a damaged file.
  virtual std::span<const PinChange> next() = 0;
};

class PinSink {
 public:
  virtual ~PinSink() = default;
  virtual void write(std::span<const PinChange> changes) = 0;
  virtual void finish(SampleTime end) = 0;
};

// A VCD with channels PC0 to PC7, which reads back exactly. Both stream.
std::unique_ptr<PinSink> create_pin_file(const std::filesystem::path& path);
std::unique_ptr<PinSource> open_pin_file(const std::filesystem::path& path);

}  // namespace laxity::capture
