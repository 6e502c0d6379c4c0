#include "evidence/capture/csv_channels.hpp"

#include <fmt/core.h>

#include <bit>
#include <set>

#include "support/text/words.hpp"

namespace laxity::capture {
namespace {

// Between the low of every logic family and the high of a 1.2 V one.
constexpr double steady_threshold_volts = 0.9;

AnalogUnit unit_of_column(const SurveyedColumn& surveyed) {
  return surveyed.column.unit.value_or(AnalogUnit{});
}

bool has_logic(const SurveyedColumn& surveyed) {
  return (surveyed.content == Content::levels && !surveyed.may_be_analog) ||
         (surveyed.content == Content::packed && surveyed.packing->is_certain);
}

bool has_voltage(const SurveyedColumn& surveyed) {
  return surveyed.content == Content::analog && unit_of_column(surveyed).is_voltage;
}

std::vector<ChannelColumn::Pin> packed_pins(const SurveyedColumn& surveyed,
                                            const std::set<std::string>& singles) {
  const Packing& packing = *surveyed.packing;
  const auto seen = static_cast<unsigned>(std::bit_width(surveyed.bits_set));
  std::vector<ChannelColumn::Pin> pins;
  for (unsigned bit = 0; bit < std::max({packing.width, packing.least_width, seen}); ++bit) {
    const bool shown = packing.width == 0 && surveyed.bits_shown >> bit & 1;
    if (!shown && !singles.contains(packing.pin_name(bit))) pins.push_back({packing.pin_name(bit), bit});
  }
  return pins;
}

// By column. A faint swing beside a far greater one is that one's crosstalk.
std::vector<std::optional<TwoLevels>> find_levels(const std::vector<SurveyedColumn>& columns) {
  std::vector<std::optional<TwoLevels>> levels(columns.size());
  double greatest = 0;
  for (std::size_t at = 0; at < columns.size(); ++at) {
    if (columns[at].content == Content::analog)
      levels[at] = columns[at].values.two_levels(has_voltage(columns[at]));
    if (levels[at] && has_voltage(columns[at])) greatest = std::max(greatest, levels[at]->swing());
  }
  for (std::size_t at = 0; at < columns.size(); ++at) {
    if (levels[at] && has_voltage(columns[at]) && levels[at]->is_faint() &&
        levels[at]->swing() * 4 < greatest)
      levels[at].reset();
  }
  return levels;
}

// A column without two levels gets no edge. If it is not steady either, it gets no level at all.
Comparator without_edges(const SurveyedColumn& surveyed, std::vector<std::string>& warnings) {
  const std::string name = text::quote(surveyed.column.name);
  const double usual = surveyed.values.quantile(0.5);
  const bool high = usual > steady_threshold_volts;
  const double far_side = surveyed.values.quantile(high ? 0.01 : 0.99);
  if (!has_voltage(surveyed) || (far_side > steady_threshold_volts) != high) {
    warnings.push_back(
        fmt::format("Column {} does not switch between two levels, so its level is unknown. To read it, give "
                    "--threshold.",
                    name));
    return Comparator::stuck_at(Level::unknown);
  }
  warnings.push_back(fmt::format(
      "Column {} stays near {:.3g} V, and is read as always {}. If it does switch, give --threshold.", name,
      usual, high ? "high" : "low"));
  return Comparator::stuck_at(to_level(high));
}

Comparator comparator_for(const SurveyedColumn& surveyed, const std::optional<TwoLevels>& levels,
                          const ReadOptions& options, std::vector<std::string>& warnings) {
  if (!levels && !options.threshold_volts) return without_edges(surveyed, warnings);
  const double threshold = options.threshold_volts ? *options.threshold_volts : levels->midpoint();
  const TwoLevels span =
      levels.value_or(TwoLevels{surveyed.values.quantile(0.01), surveyed.values.quantile(0.99)});
  const double margin =
      options.hysteresis_volts ? *options.hysteresis_volts / 2 : default_margin(threshold, span);
  const std::string name = text::quote(surveyed.column.name);
  if (!options.threshold_volts) {
    warnings.push_back(fmt::format(
        "Column {0} is read with a threshold of {2:.3g}{1}, midway between its levels of {3:.3g}{1} and "
        "{4:.3g}{1}, and a hysteresis of {5:.3g}{1}. To choose another, give --threshold.",
        name, has_voltage(surveyed) ? " V" : "", threshold, span.low, span.high, 2 * margin));
  }
  if (levels && (threshold - margin < span.low || threshold + margin > span.high)) {
    warnings.push_back(fmt::format(
        "Column {} switches between {:.3g} and {:.3g}, but an edge must cross from {:.3g} to {:.3g}, so "
        "edges are missed. Check --threshold and --hysteresis.",
        name, span.low, span.high, threshold - margin, threshold + margin));
  }
  return {threshold, margin};
}

}  // namespace

CsvChannels choose_channels(const std::vector<SurveyedColumn>& columns, const ReadOptions& options) {
  const bool any_logic = std::ranges::any_of(columns, has_logic);
  const bool any_voltage = std::ranges::any_of(columns, has_voltage);
  const auto is_cut = [&](const SurveyedColumn& surveyed) {
    if (surveyed.content != Content::analog) return false;
    return options.threshold_volts ? has_voltage(surveyed) || (!any_voltage && !any_logic) : !any_logic;
  };
  std::set<std::string> singles;
  for (const SurveyedColumn& surveyed : columns) {
    if (surveyed.content == Content::levels) singles.insert(surveyed.column.name);
  }
  const std::vector<std::optional<TwoLevels>> levels = find_levels(columns);
  CsvChannels chosen;
  for (std::size_t at = 0; at < columns.size(); ++at) {
    const SurveyedColumn& surveyed = columns[at];
    ChannelColumn column{surveyed.column, {{surveyed.column.name}}};
    if (is_cut(surveyed)) {
      column.comparator = comparator_for(surveyed, levels[at], options, chosen.warnings);
    } else if (surveyed.content == Content::packed && (surveyed.packing->is_certain || !any_logic)) {
      column.packing = surveyed.packing;
      column.pins = packed_pins(surveyed, singles);
    } else if (surveyed.content != Content::levels) {
      if (has_voltage(surveyed) && surveyed.expects_analog) {
        chosen.warnings.push_back(
            fmt::format("Column {} is analog, and is not read. To read it, give --threshold.",
                        text::quote(surveyed.column.name)));
      }
      continue;
    }
    if (!column.pins.empty()) chosen.columns.push_back(std::move(column));
  }
  return chosen;
}

}  // namespace laxity::capture
