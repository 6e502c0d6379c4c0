// Anybody's logic recording: a sigrok or DSView session, a VCD, Logic 2's binary export, or the CSV of an
// analyzer or an oscilloscope.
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

#include "evidence/capture/read_options.hpp"

namespace laxity::capture {

using Picoseconds = std::chrono::duration<std::int64_t, std::pico>;
enum class ChannelId : std::uint32_t {};

struct Edge {
  Picoseconds time{};  // may be negative, before a trigger
  ChannelId channel{};
  bool high = false;
  bool initial = false;  // no edge: the channel's first known level, or its first after it was lost
  bool lost = false;     // no edge either: the level is unknown from here on
};

// Streams in order of time. Throws InputError with the place and the cause.
class Recording {
 public:
  virtual ~Recording() = default;
  virtual const std::vector<std::string>& channels() const = 0;  // the one-bit ones, by ChannelId
  virtual std::span<const Edge> next() = 0;                      // empty at the end
  virtual Picoseconds end() const = 0;                           // once next() has been empty
  virtual Picoseconds resolution() const = 0;                    // likewise: a sample or time step
  // Likewise: what the user should know of how the file was read, as sentences.
  virtual std::vector<std::string> warnings() const { return {}; }
  // With the scopes that the file gives it, joined by dots.
  virtual std::string scoped_name(ChannelId channel) const {
    return channels()[static_cast<std::size_t>(channel)];
  }
};

std::unique_ptr<Recording> open_recording(const std::filesystem::path& path, const ReadOptions& options = {});

struct RecordingFile {
  std::filesystem::path path;
  std::string
      required_name;  // what a copy must be called to give the same channel; empty if anything will do
};
// The files that open_recording() reads: the one that is named, or a folder's digital_N.bin.
std::vector<RecordingFile> recording_files(const std::filesystem::path& path);

// For people, as to_text() gives it, but down to a picosecond.
std::string time_text(Picoseconds time);

// The value of --threshold or --hysteresis, in volts: "1.65V", "1650mV" or "1.65". Throws InputError.
double parse_voltage(std::string_view text);
// The value of --samplerate: "24MHz", "24M" or "24000000". Throws InputError.
double parse_sample_rate(std::string_view text);

}  // namespace laxity::capture
