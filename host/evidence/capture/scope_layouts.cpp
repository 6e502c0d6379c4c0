#include "evidence/capture/scope_layouts.hpp"

#include <fmt/core.h>

#include "support/text/words.hpp"

namespace laxity::capture {
namespace {

// Tektronix's TDS layout has a block of columns for each channel: three of settings, the time, the voltage,
// and an empty one.
constexpr std::size_t tds_time = 3;
constexpr std::size_t tds_voltage = 4;
constexpr std::size_t tds_block = 6;

bool is_tds_row(const CsvRow& row) {
  return row.size() > tds_voltage && text::fold(row.front()) == "record_length" && is_number(row[tds_time]) &&
         is_number(row[tds_voltage]);
}

void lay_out_tds_blocks(text::CsvReader& csv, CsvLayout& layout) {
  constexpr int rows_with_settings = 20;
  layout.header_is_data = true;
  layout.time_label = in_seconds;
  for (std::size_t block = 0; block + tds_voltage < csv.header().size(); block += tds_block) {
    if (block > 0) layout.repeated_times.push_back(block + tds_time);
    layout.columns.push_back(
        {block + tds_voltage, fmt::format("CH{}", layout.columns.size() + 1), AnalogUnit{}});
  }
  const CsvRow* row = nullptr;
  for (int count = 0; count < rows_with_settings && (row = csv.next()); ++count) {
    for (CsvLayout::Column& column : layout.columns) {
      const std::string key = text::fold((*row)[column.position - tds_voltage]);
      const std::string& value = (*row)[column.position - tds_voltage + 1];
      if (key == "source" && !value.empty()) column.name = value;
      if (key == "vertical_units") column.unit = read_analog_unit(value);
      if (key == "horizontal_units" && !read_time_unit(value))
        throw InputError(csv.place(),
                         fmt::format("its horizontal unit is {}, and not a time", text::quote(value)));
    }
  }
}

// Older Siglents have three columns of settings too, and a row of labels and one of units beside them.
bool is_siglent_row(const CsvRow& row) {
  return row.size() > tds_voltage && text::fold(row[tds_time]) == "source" && row[tds_time - 1].empty();
}

void lay_out_siglent_columns(text::CsvReader& csv, CsvLayout& layout) {
  const CsvRow* const units = csv.next();
  const std::optional<TimeLabel> time = units ? read_time_unit((*units)[tds_time]) : std::nullopt;
  if (!time)
    throw InputError(csv.place(), "the cell below 'Source' must have the unit of the times, such as Second");
  layout.units_follow_header = true;
  layout.time_label = *time;
  for (std::size_t position = tds_voltage; position < units->size(); ++position)
    layout.columns.push_back({position, csv.header()[position], read_analog_unit((*units)[position])});
}

std::string rigol_key(const std::string& label) { return text::fold(label.substr(0, label.find('='))); }

}  // namespace

bool has_settings_beside(const CsvRow& row) { return is_tds_row(row) || is_siglent_row(row); }

void lay_out_beside_settings(text::CsvReader& csv, CsvLayout& layout) {
  layout.settings.exporter = Exporter::oscilloscope;
  layout.settings.sample_count = read_sample_count(csv.header()[1]);
  layout.time_position = tds_time;
  (is_tds_row(csv.header()) ? lay_out_tds_blocks : lay_out_siglent_columns)(csv, layout);
}

// Rigol's newer layout has "t0 = -0.01s" and "tInc = 1e-09" among the labels.
bool is_rigol_increment(const std::string& label) {
  return label.find('=') != label.npos && rigol_key(label) == "tinc";
}

// The older one has "Start" and "Increment" there, with their values among the units.
void take_rigol_settings(Heading& heading, const Place& place, CsvLayout& layout) {
  for (std::size_t position = 0; position < heading.labels.size(); ++position) {
    std::string& label = heading.labels[position];
    const std::string key = rigol_key(label);
    const bool is_inline = label.find('=') != label.npos && (key == "t0" || key == "tinc");
    const bool is_below = !heading.units.empty() && is_number(heading.units[position]) &&
                          (key == "start" || key == "increment");
    if (!is_inline && !is_below) continue;
    const std::string_view value = is_inline
                                       ? strip(std::string_view(label).substr(label.find('=') + 1), " s")
                                       : heading.units[position];
    const double seconds = text::located(place, key, [&] { return text::parse_number(value); });
    if (key == "t0" || key == "start") {
      layout.first_sample = Timebase(1e12).time(seconds, place);
    } else {
      if (!(seconds > 0)) throw InputError(place, key + ": must be above zero");
      layout.settings.sample_rate_hz = 1 / seconds;
    }
    layout.settings.exporter = Exporter::oscilloscope;
    label.clear();
  }
}

}  // namespace laxity::capture
