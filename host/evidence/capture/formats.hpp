// What the readers of the recording formats share.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>

#include "evidence/capture/recording.hpp"
#include "support/base/errors.hpp"
#include "support/base/time.hpp"
#include "support/text/lines.hpp"

namespace laxity::capture {

inline constexpr std::size_t most_channels = 65'536;
// Either way from zero, so that no difference of two times overflows.
inline constexpr Picoseconds latest_time = std::chrono::days{50};

enum class Level : std::uint8_t { unknown, low, high };
constexpr Level to_level(bool high) { return high ? Level::high : Level::low; }

// A format's reader gives each channel's levels in order of time, and this keeps those that change.
class RecordingReader : public Recording {
 public:
  const std::vector<std::string>& channels() const final { return names_; }
  std::span<const Edge> next() final;
  Picoseconds end() const final { return end_; }
  std::vector<std::string> warnings() const final;

  void warn(std::string sentence) { warnings_.push_back(std::move(sentence)); }
  // Whether levels were made of voltages.
  virtual bool applies_threshold() const { return false; }

 protected:
  // Reads a bounded piece of the file. False at its end.
  virtual bool read_more() = 0;

  ChannelId add_channel(std::string name, const Place& place);
  void advance_to(Picoseconds time) { end_ = time; }
  void set_level(ChannelId channel, Level wanted) {
    Level& level = levels_[static_cast<std::size_t>(channel)];
    if (level == wanted) return;
    edges_.push_back(
        {end_, channel, wanted == Level::high, level == Level::unknown, wanted == Level::unknown});
    if (wanted == Level::unknown) count_gap(channel);
    level = wanted;
  }

  // The file's rate, unless it has none or the user forces another. Warns if the two disagree.
  std::optional<double> choose_sample_rate(std::optional<double> own_hz, const ReadOptions& options);

 private:
  struct Gaps {
    std::uint64_t count = 0;
    Picoseconds first{};
    Picoseconds last{};
    ChannelId first_channel{};
  };
  void count_gap(ChannelId channel);

  std::vector<std::string> names_;
  std::vector<Level> levels_;
  std::vector<Edge> edges_;
  std::vector<std::string> warnings_;
  Gaps gaps_;
  Picoseconds end_{};
  bool more_ = true;
};

// Counts a file's ticks or samples in picoseconds.
class Timebase {
 public:
  explicit Timebase(double tick_ps = 1) : tick_ps_(tick_ps) {}
  // Throws InputError if there is no rate.
  static Timebase of_samples(std::optional<double> rate_hz, const Place& place);

  Picoseconds time(double ticks, const Place& place) const {
    const double time = ticks * tick_ps_;
    if (!(std::abs(time) <= static_cast<double>(latest_time.count()))) refuse_time(place);
    return Picoseconds{static_cast<std::int64_t>(time + std::copysign(0.5, time))};
  }
  // Rounded up.
  Picoseconds tick() const;

  [[noreturn]] static void refuse_missing_rate(const Place& place);
  [[noreturn]] static void refuse_time(const Place& place);

 private:
  double tick_ps_;
};

// The grid that all times lie on stands in for an unknown sample period. Round times do not prove a coarse
// one, so it is a microsecond at most.
class TimeGrid {
 public:
  void add_step(Picoseconds step);
  Picoseconds spacing() const { return Duration{nanoseconds_}; }

 private:
  std::int64_t nanoseconds_ = 1000;
};

// A rate as sigrok states it, where zero means that it has none.
std::optional<double> stated_sample_rate(std::string_view text, const Place& place);

// Starts at the top of the same text on each call.
using OpenText = std::function<text::LineReader()>;

std::unique_ptr<RecordingReader> open_sr(const std::filesystem::path& path, const ReadOptions& options);
std::unique_ptr<RecordingReader> open_dsl(const std::filesystem::path& path, const ReadOptions& options);
std::unique_ptr<RecordingReader> open_vcd(text::LineReader lines, const ReadOptions& options);
std::unique_ptr<RecordingReader> open_csv(const OpenText& open, const ReadOptions& options);

}  // namespace laxity::capture
