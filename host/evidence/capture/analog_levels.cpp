#include "evidence/capture/analog_levels.hpp"

#include <fmt/core.h>

#include <numeric>

#include "evidence/capture/csv_labels.hpp"
#include "support/text/quantity.hpp"
#include "support/text/words.hpp"

namespace laxity::capture {
namespace {

constexpr std::size_t bin_count = 2048;
constexpr double least_swing_volts = 0.1;
constexpr double widest_logic_swing_volts = 5;

template <typename Bins>
double count_of(const Bins& bins) {
  return std::accumulate(bins.begin(), bins.end(), 0.0,
                         [](double sum, const auto& bin) { return sum + bin.count; });
}

}  // namespace

void AnalogSurvey::add(double value, std::uint64_t times) {
  if (times == 0) return;
  const auto count = static_cast<double>(times);
  if (std::isinf(value)) {
    (value > 0 ? above_range_ : below_range_) += count;
    return;
  }
  if (bins_.empty()) {
    bins_.resize(bin_count);
    origin_ = last_ = value;
  }
  if (value != last_) finest_step_ = std::min(finest_step_, std::abs(value - last_));
  last_ = value;
  while (value < origin_ || value - origin_ >= bin_width_ * bin_count) widen(value < origin_);
  Bin& bin = bins_[std::min(bin_count - 1, static_cast<std::size_t>((value - origin_) / bin_width_))];
  bin.count += count;
  bin.value += (value - bin.value) * count / bin.count;
}

void AnalogSurvey::widen(bool downwards) {
  Bins wider(bin_count);
  for (std::size_t at = 0; at < bin_count; ++at) {
    if (bins_[at].count == 0) continue;
    Bin& bin = wider[(downwards ? at + bin_count : at) / 2];
    bin.count += bins_[at].count;
    bin.value += (bins_[at].value - bin.value) * bins_[at].count / bin.count;
  }
  if (downwards) origin_ -= bin_width_ * bin_count;
  bin_width_ *= 2;
  bins_ = std::move(wider);
}

// A level that is beyond the range altogether is taken to lie a volt from the others.
AnalogSurvey::Bins AnalogSurvey::filled_bins() const {
  Bins bins;
  std::ranges::copy_if(bins_, std::back_inserter(bins), [](const Bin& bin) { return bin.count > 0; });
  const double median = bins.empty() ? 0 : quantile_of(bins, 0.5);
  const double top = std::max(median + 1, bins.empty() ? 0 : bins.back().value);
  const double bottom = std::min(median - 1, bins.empty() ? 0 : bins.front().value);
  if (above_range_ > 0) bins.push_back({above_range_, top});
  if (below_range_ > 0) bins.insert(bins.begin(), {below_range_, bottom});
  return bins;
}

double AnalogSurvey::quantile_of(std::span<const Bin> bins, double share) {
  double wanted = share * count_of(bins);
  for (const Bin& bin : bins) {
    if ((wanted -= bin.count) <= 0) return bin.value;
  }
  return bins.empty() ? 0 : bins.back().value;
}

double AnalogSurvey::quantile(double share) const { return quantile_of(filled_bins(), share); }

double AnalogSurvey::median_distance(std::span<const Bin> bins, double level) {
  Bins distances;
  for (const Bin& bin : bins) distances.push_back({bin.count, std::abs(bin.value - level)});
  std::ranges::sort(distances, {}, &Bin::value);
  return quantile_of(distances, 0.5);
}

// The halves of mere noise lie 3 or 4 such distances apart, and those of a sine 6. A converter that flickers
// between two codes has no such distance at all, so a small swing must also span several codes.
bool AnalogSurvey::stands_out(const TwoLevels& levels, bool in_volts) const {
  if (levels.swing() < 8 * levels.noise) return false;
  if (in_volts && !levels.is_faint()) return true;
  return levels.swing() >= 4 * finest_step_ && (!in_volts || levels.swing() >= least_swing_volts);
}

// The levels are the medians on either side of a cut, which then moves to their midpoint. Medians pass over
// overshoot, and find a level however rare it is. A spike could pass for a level, so the first cut is tried
// without more and more of the extremes, and the levels that explain the most values win.
std::optional<TwoLevels> AnalogSurvey::two_levels(bool in_volts) const {
  constexpr int rounds = 8;
  const Bins bins = filled_bins();
  std::optional<TwoLevels> best;
  std::pair<bool, double> best_merit;
  for (const double ignored : {0.0, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1}) {
    TwoLevels levels{quantile_of(bins, ignored), quantile_of(bins, 1 - ignored)};
    std::span<const Bin> lower, upper;
    for (int round = 0; round < rounds; ++round) {
      const auto cut =
          std::ranges::find_if(bins, [&](const Bin& bin) { return bin.value > levels.midpoint(); });
      lower = {bins.begin(), cut};
      upper = {cut, bins.end()};
      if (lower.empty() || upper.empty()) break;
      levels = {quantile_of(lower, 0.5), quantile_of(upper, 0.5)};
    }
    if (lower.empty() || upper.empty()) continue;
    // A few values on a pulse's edges are no noise of its level.
    const double rarer = std::min(count_of(lower), count_of(upper));
    for (const auto& [side, level] : {std::pair(lower, levels.low), std::pair(upper, levels.high)}) {
      if (count_of(side) * 10 >= count_of(bins))
        levels.noise = std::max(levels.noise, median_distance(side, level));
    }
    const double swing = in_volts ? std::min(levels.swing(), widest_logic_swing_volts) : levels.swing();
    const std::pair merit(in_volts && !levels.is_faint(), rarer * swing * swing);
    if (!stands_out(levels, in_volts) || (best && merit <= best_merit)) continue;
    best = levels;
    best_merit = merit;
  }
  return best;
}

Comparator Comparator::stuck_at(Level level) {
  Comparator comparator(0, 0);
  comparator.stuck_at_ = level;
  return comparator;
}

bool Comparator::take(Picoseconds time, double value) {
  const Level side = std::isnan(value) ? Level::unknown : stuck_at_.value_or(to_level(value > threshold_));
  if (side != side_) crossed_at_ = time;
  side_ = side;
  if (side == level_ || std::abs(value - threshold_) < margin_) return false;
  level_ = side;
  return true;
}

double default_margin(double threshold, const TwoLevels& levels) {
  const double wanted = std::max(0.15 * levels.swing(), 6 * levels.noise);
  return std::min(wanted,
                  0.6 * std::min(std::abs(threshold - levels.low), std::abs(threshold - levels.high)));
}

double parse_voltage(std::string_view text) {
  text = text::trim(text);
  const std::string_view unit_text = text::unit_of(text);
  const std::optional<AnalogUnit> unit = unit_text.empty() ? AnalogUnit{} : read_analog_unit(unit_text);
  const std::string_view number = text.substr(0, text.size() - unit_text.size());
  if (!unit || !unit->is_voltage || number.empty())
    throw InputError(fmt::format("{} is not a voltage, such as 1.65V", text::quote(text)));
  return text::parse_number(number) * unit->scale;
}

}  // namespace laxity::capture
