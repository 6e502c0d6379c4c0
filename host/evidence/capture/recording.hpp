// Anybody's logic recording: sigrok .sr, VCD, or Saleae or sigrok CSV.
#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace laxity::capture {

using Picoseconds = std::chrono::duration<std::int64_t, std::pico>;
enum class ChannelId : std::uint32_t {};

struct Edge {
  Picoseconds time{};  // may be negative, before a trigger
  ChannelId channel{};
  bool high = false;
  bool initial = false;  // the channel's first known level, which is no edge
};

// Streams in order of time. Throws InputError with the place and the cause.
class Recording {
 public:
  virtual ~Recording() = default;
  virtual const std::vector<std::string>& channels() const = 0;  // the one-bit ones, by ChannelId
  virtual std::span<const Edge> next() = 0;                      // empty at the end
  virtual Picoseconds end() const = 0;                           // once next() has been empty
  virtual Picoseconds resolution() const = 0;                    // likewise: a sample or time step
};

// `sample_rate_hz` supplies a rate that the file lacks.
std::unique_ptr<Recording> open_recording(const std::filesystem::path& path,
                                          std::optional<double> sample_rate_hz = {});

// The value of --samplerate: "24MHz", "24M" or "24000000". Throws InputError.
double parse_sample_rate(std::string_view text);

}  // namespace laxity::capture
