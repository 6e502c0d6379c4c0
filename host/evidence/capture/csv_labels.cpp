#include "evidence/capture/csv_labels.hpp"

#include <algorithm>
#include <string>

#include "support/text/quantity.hpp"
#include "support/text/words.hpp"

namespace laxity::capture {
namespace {

// What stands in the brackets at the end of a folded label.
std::optional<std::string_view> bracketed(std::string_view label) {
  if (!label.ends_with(']') && !label.ends_with(')')) return std::nullopt;
  return strip(label.substr(label.find_last_of("[(") + 1), "_])");
}

// Of a folded label: "Time [s]" in any language, "time_us", or a unit alone and spelt out.
std::string_view time_unit_in_label(std::string_view label) {
  if (const auto unit = bracketed(label)) return *unit;
  for (const std::string_view lead : {"time_in_", "timestamp_", "time_", "time/", "t_", "t/"}) {
    if (label.starts_with(lead)) return label.substr(lead.size());
  }
  return label.ends_with("seconds") ? label : "";
}

std::optional<TimeLabel> in_unit(std::string_view unit) {
  const std::optional<int> power = power_of_time_unit(unit);
  return power ? std::optional(TimeLabel{TimeLabel::Kind::decimal, *power}) : std::nullopt;
}

}  // namespace

std::string_view strip(std::string_view text, std::string_view letters) {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(letters)));
  return text.substr(0, text.find_last_not_of(letters) + 1);
}

bool is_number(std::string_view cell) { return !cell.empty() && text::unit_of(cell).empty(); }

std::optional<int> power_of_time_unit(std::string_view unit) {
  const std::string folded = text::fold(unit);
  if (folded == "ps" || folded == "picoseconds") return 0;
  const std::optional<Duration> length = text::time_unit(unit);
  if (!length || *length > std::chrono::seconds{1}) return std::nullopt;
  int power = 3;
  for (auto count = length->count(); count > 1; count /= 10) ++power;
  return power;
}

std::optional<TimeLabel> read_time_label(std::string_view label) {
  const std::string folded = text::fold(label);
  if (text::is_among(folded, "time times timestamp time_(sample_rate) x_axis zeit temps tiempo"))
    return TimeLabel{};
  if (text::is_among(folded, "sample samples sample_number time_[samples] time[samples]"))
    return TimeLabel{TimeLabel::Kind::samples};
  if (folded == "in_s") return in_seconds;  // Rohde & Schwarz
  return in_unit(time_unit_in_label(folded));
}

std::optional<TimeLabel> read_time_unit(std::string_view cell) {
  const std::string_view unit = strip(cell, "([ ])");
  if (text::fold(unit) == "sequence") return TimeLabel{TimeLabel::Kind::samples};  // Rigol
  return in_unit(unit);
}

std::optional<AnalogUnit> read_analog_unit(std::string_view cell) {
  std::string unit = text::fold(strip(cell, "([ ])"));
  if (unit.ends_with("_dc")) unit.resize(unit.size() - 3);
  if (text::is_among(unit, "v volt volts")) return AnalogUnit{};
  for (const auto& [name, scale] : {std::pair("kv", 1e3), {"mv", 1e-3}, {"uv", 1e-6}}) {
    if (unit == name) return AnalogUnit{.scale = scale};
  }
  if (text::is_among(unit, "a ma ua na amp ampere w mw watt")) return AnalogUnit{.is_voltage = false};
  return std::nullopt;
}

std::optional<AnalogUnit> analog_unit_in_label(std::string_view label) {
  const std::string folded = text::fold(label);
  if (const auto unit = bracketed(folded))
    return read_analog_unit(unit->starts_with("unit:_") ? unit->substr(6) : *unit);
  const bool numbered = folded.size() == 4 && folded.starts_with("ch") && strip(folded, "chv").size() == 1;
  if (folded.ends_with("_in_v") || (numbered && folded.ends_with('v'))) return AnalogUnit{};
  return std::nullopt;
}

}  // namespace laxity::capture
