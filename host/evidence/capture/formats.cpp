#include "evidence/capture/formats.hpp"

#include <fmt/core.h>

#include <numeric>

#include "support/base/ids.hpp"
#include "support/text/quantity.hpp"
#include "support/text/words.hpp"

namespace laxity::capture {
namespace {

// A rate that was worked out from printed times is not exact.
constexpr double same_rate_within = 1e-3;

std::string rate_text(double hertz) {
  if (hertz >= 1e9) return fmt::format("{:g} GHz", hertz / 1e9);
  if (hertz >= 1e6) return fmt::format("{:g} MHz", hertz / 1e6);
  return hertz >= 1e3 ? fmt::format("{:g} kHz", hertz / 1e3) : fmt::format("{:g} Hz", hertz);
}

}  // namespace

std::span<const Edge> RecordingReader::next() {
  constexpr std::size_t batch = 1024;
  edges_.clear();
  while (more_ && edges_.size() < batch) more_ = read_more();
  return edges_;
}

std::vector<std::string> RecordingReader::warnings() const {
  std::vector<std::string> sentences = warnings_;
  if (gaps_.count > 0) {
    sentences.push_back(
        fmt::format("The recording has {} at {}, where the level of {} becomes unknown.",
                    gaps_.count == 1 ? "a gap" : fmt::format("{} gaps. The first is", gaps_.count),
                    time_text(gaps_.first), text::quote(names_[index(gaps_.first_channel)])));
  }
  return sentences;
}

// Channels that are lost together make one gap.
void RecordingReader::count_gap(ChannelId channel) {
  if (gaps_.count == 0) gaps_ = {1, end_, end_, channel};
  if (end_ != gaps_.last) ++gaps_.count;
  gaps_.last = end_;
}

std::optional<double> RecordingReader::choose_sample_rate(std::optional<double> own_hz,
                                                          const ReadOptions& options) {
  const std::optional<double> given = options.sample_rate_hz;
  if (!own_hz || !given) return own_hz ? own_hz : given;
  if (std::abs(*given - *own_hz) > *own_hz * same_rate_within) {
    warn(options.force_sample_rate
             ? fmt::format(
                   "The file's sample rate of {} is overridden with {}, and all its times change with it.",
                   rate_text(*own_hz), rate_text(*given))
             : fmt::format(
                   "The file's sample rate of {} is used, and not the {} of --samplerate. If the file is "
                   "wrong, add --force-samplerate.",
                   rate_text(*own_hz), rate_text(*given)));
  }
  return options.force_sample_rate ? given : own_hz;
}

ChannelId RecordingReader::add_channel(std::string name, const Place& place) {
  if (names_.size() == most_channels) {
    throw InputError(place, fmt::format("has more channels than the limit of {}", most_channels));
  }
  names_.push_back(std::move(name));
  levels_.push_back(Level::unknown);
  return static_cast<ChannelId>(names_.size() - 1);
}

Timebase Timebase::of_samples(std::optional<double> rate_hz, const Place& place) {
  if (!rate_hz) refuse_missing_rate(place);
  if (!(*rate_hz >= 1e-3 && *rate_hz <= 1e12)) {
    throw InputError({place.file},
                     fmt::format("a sample rate of {} Hz is not within 0.001 Hz and 1 THz", *rate_hz));
  }
  return Timebase(1e12 / *rate_hz);
}

// The margin keeps a period that came back from its own rate from gaining a picosecond.
Picoseconds Timebase::tick() const {
  return Picoseconds{static_cast<std::int64_t>(std::ceil(tick_ps_ * (1 - 1e-15)))};
}

void Timebase::refuse_missing_rate(const Place& place) {
  throw InputError({place.file},
                   "states no sample rate; give it with --samplerate, as in --samplerate 24MHz");
}

void Timebase::refuse_time(const Place& place) {
  throw InputError(place,
                   fmt::format("has a time beyond the limit of {} days", latest_time / std::chrono::days{1}));
}

void TimeGrid::add_step(Picoseconds step) {
  if (nanoseconds_ > 1) nanoseconds_ = std::gcd(nanoseconds_, std::chrono::round<Duration>(step).count());
}

std::string time_text(Picoseconds time) {
  if (std::chrono::abs(time) < std::chrono::microseconds{1})
    return fmt::format("{} ns", static_cast<double>(time.count()) / 1e3);
  return to_text(std::chrono::round<Duration>(time));
}

std::optional<double> stated_sample_rate(std::string_view text, const Place& place) {
  const std::string_view unit = text::unit_of(text);
  if (text::trim(text.substr(0, text.rfind(unit))) == "0") return std::nullopt;
  return text::located(place, "sample rate", [&] { return parse_sample_rate(text); });
}

double parse_sample_rate(std::string_view text) {
  text = text::trim(text);
  const std::string_view unit = text::unit_of(text);
  std::string prefix = text::fold(unit);
  for (const std::string_view suffix : {"hz", "sps", "sa/s", "s/s"}) {
    if (prefix.ends_with(suffix)) prefix.resize(prefix.size() - suffix.size());
  }
  const std::optional<int> power = text::rate_unit(prefix + "hz");
  const std::string_view number = text.substr(0, text.size() - unit.size());
  const double rate = power && !number.empty() ? text::parse_number(number) * std::pow(10, *power) : 0;
  if (rate <= 0) throw InputError(fmt::format("{} is not a sample rate, such as 24MHz", text::quote(text)));
  return rate;
}

}  // namespace laxity::capture
