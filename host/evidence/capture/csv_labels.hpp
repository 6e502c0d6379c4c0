// What a column's label, or its cell in a row of units, says about it.
#pragma once

#include <optional>
#include <string_view>

namespace laxity::capture {

std::string_view strip(std::string_view text, std::string_view letters);
bool is_number(std::string_view cell);

struct TimeLabel {
  enum class Kind { decimal, samples, unstated };
  Kind kind = Kind::unstated;
  int power = 0;  // decimal: the unit is 10^power picoseconds
};
inline constexpr TimeLabel in_seconds{TimeLabel::Kind::decimal, 12};
// Nothing if the label is not that of a time column.
std::optional<TimeLabel> read_time_label(std::string_view label);
// A unit alone, as in "Second" or "(ms)".
std::optional<TimeLabel> read_time_unit(std::string_view cell);
// The power of ten that makes picoseconds of a unit such as "ms".
std::optional<int> power_of_time_unit(std::string_view unit);

struct AnalogUnit {
  bool is_voltage = true;  // otherwise a current or a power
  double scale = 1;        // to volts
};
// A unit alone, as in "Volt" or "(mV)".
std::optional<AnalogUnit> read_analog_unit(std::string_view cell);
// Of "CH1 (V)", "C1 in V", "CH1V" or "0 (Unit: mV)".
std::optional<AnalogUnit> analog_unit_in_label(std::string_view label);

}  // namespace laxity::capture
