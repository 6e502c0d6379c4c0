#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "evidence/capture/recording.hpp"

namespace laxity::capture {

struct ChannelPulses {
  // Of the pulses that have an edge at both ends, and no gap between.
  struct Widths {
    std::optional<Picoseconds> shortest;
    std::optional<Picoseconds> longest;
  };

  std::string name;
  std::uint64_t rising = 0;
  std::uint64_t falling = 0;
  std::uint64_t gaps = 0;
  Widths high;
  Widths low;
};

// Reads the recording to its end. The result is by ChannelId.
std::vector<ChannelPulses> measure_pulses(Recording& recording);

}  // namespace laxity::capture
