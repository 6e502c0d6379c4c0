#include "evidence/capture/formats.hpp"

#include <fmt/core.h>

#include "support/text/quantity.hpp"
#include "support/text/words.hpp"

namespace laxity::capture {

std::span<const Edge> RecordingReader::next() {
  constexpr std::size_t batch = 1024;
  edges_.clear();
  while (more_ && edges_.size() < batch) more_ = read_more();
  return edges_;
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
  if (!rate_hz) {
    throw InputError({place.file},
                     "states no sample rate; give it with --samplerate, as in --samplerate 24MHz");
  }
  if (!(*rate_hz >= 1e-3 && *rate_hz <= 1e12)) {
    throw InputError({place.file},
                     fmt::format("a sample rate of {} Hz is not within 0.001 Hz and 1 THz", *rate_hz));
  }
  return Timebase(1e12 / *rate_hz);
}

void Timebase::refuse_time(const Place& place) {
  throw InputError(place,
                   fmt::format("has a time beyond the limit of {} days", latest_time / std::chrono::days{1}));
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
