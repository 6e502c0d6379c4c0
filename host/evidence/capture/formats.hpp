// What the readers of the recording formats share.
#pragma once

#include <algorithm>
#include <cmath>

#include "evidence/capture/recording.hpp"
#include "support/base/errors.hpp"
#include "support/text/lines.hpp"

namespace laxity::capture {

inline constexpr std::size_t most_channels = 65'536;
// Either way from zero, so that no difference of two times overflows.
inline constexpr Picoseconds latest_time = std::chrono::days{50};

// A format's reader gives each channel's levels in order of time, and this keeps those that change.
class RecordingReader : public Recording {
 public:
  const std::vector<std::string>& channels() const final { return names_; }
  std::span<const Edge> next() final;
  Picoseconds end() const final { return end_; }

 protected:
  // Reads a bounded piece of the file. False at its end.
  virtual bool read_more() = 0;

  ChannelId add_channel(std::string name, const Place& place);
  void advance_to(Picoseconds time) { end_ = time; }
  void set_level(ChannelId channel, bool high) {
    Level& level = levels_[static_cast<std::size_t>(channel)];
    const Level wanted = high ? Level::high : Level::low;
    if (level != wanted) edges_.push_back({end_, channel, high, level == Level::unknown});
    level = wanted;
  }

 private:
  enum class Level : std::uint8_t { unknown, low, high };

  std::vector<std::string> names_;
  std::vector<Level> levels_;
  std::vector<Edge> edges_;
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
  Picoseconds tick() const { return Picoseconds{static_cast<std::int64_t>(std::ceil(tick_ps_))}; }

  [[noreturn]] static void refuse_time(const Place& place);

 private:
  double tick_ps_;
};

// A rate as sigrok states it, where zero means that it has none.
std::optional<double> stated_sample_rate(std::string_view text, const Place& place);

std::unique_ptr<Recording> open_sr(const std::filesystem::path& path, std::optional<double> sample_rate_hz);
std::unique_ptr<Recording> open_vcd(text::LineReader lines, std::optional<double> sample_rate_hz);
std::unique_ptr<Recording> open_csv(text::LineReader lines, std::optional<double> sample_rate_hz);

}  // namespace laxity::capture
