#include "evidence/capture/csv_layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "evidence/capture/scope_layouts.hpp"
#include "support/text/words.hpp"

namespace laxity::capture {
namespace {

bool is_time_label(const std::string& cell) { return read_time_label(cell).has_value(); }

bool is_row_of_numbers(const CsvRow& row) {
  return std::ranges::all_of(row, [](const std::string& cell) { return cell.empty() || is_number(cell); });
}

// "Second,Volt" or "(ms),(V)". A channel may well be called A, so such a letter counts only in brackets.
bool is_row_of_units(const CsvRow& row) {
  if (row.size() < 2 || !read_time_unit(row.front())) return false;
  const bool has_settings = read_time_unit(row.front())->kind == TimeLabel::Kind::samples;
  const auto is_unit = [&](const std::string& cell) {
    return cell.empty() || cell == "V" || text::fold(cell) == "value" ||
           (cell.size() > 1 && read_analog_unit(cell)) || (cell.starts_with('(') && cell.ends_with(')')) ||
           (has_settings && is_number(cell));
  };
  return std::all_of(row.begin() + 1, row.end(), is_unit);
}

// A title such as "Time,12:30:05", which says when the file was saved.
bool is_time_of_day(const CsvRow& row) {
  return row.size() == 2 && std::ranges::count(row[1], ':') == 2 && text::unit_of(row[1]) != row[1];
}

// The line above the header, if that has a label for each column.
CsvRow labels_above(const std::string& line, const text::CsvReader& csv) {
  const auto fits = [&](const CsvRow& row) {
    return row.size() == csv.header().size() && !row.front().ends_with(':');
  };
  try {
    return text::CsvReader(text::LineReader(line, csv.place().file), fits, "").header();
  } catch (const InputError&) {
    return {};
  }
}

// A row that cannot be read is no row of units, and is reported when its turn comes.
CsvRow units_below(text::CsvReader& csv) try {
  const CsvRow* const row = csv.next();
  return row && read_time_unit(row->front()) ? *row : CsvRow{};
} catch (const InputError&) {
  return {};
}

// Channels are often called 0, 1, 2 and so on.
bool are_numbers_labels(const CsvRow& row, const CsvSettings& settings) {
  if (!settings.channels.empty()) return row == settings.channels && row.size() > 1;
  const auto is_index = [](const std::string& cell) {
    return !cell.empty() && cell.size() <= 2 && strip(cell, "0123456789").empty();
  };
  return row.size() > 2 && std::ranges::all_of(row, is_index) &&
         std::set(row.begin(), row.end()).size() == row.size();
}

Heading read_heading(text::CsvReader& csv, CsvLayout& layout) {
  const CsvRow& header = csv.header();
  if (is_row_of_numbers(header) && !are_numbers_labels(header, layout.settings)) {
    layout.header_is_data = true;
    return {labels_above(layout.settings.last_other_line, csv), {}};
  }
  if (!is_row_of_units(header)) {
    Heading heading{header, units_below(csv)};
    layout.units_follow_header = !heading.units.empty();
    return heading;
  }
  Heading heading{labels_above(layout.settings.last_other_line, csv), header};
  if (heading.labels.empty() || is_number(heading.labels.back())) {
    heading.labels = {""};
    while (heading.labels.size() < header.size())
      heading.labels.push_back(fmt::format("CH{}", heading.labels.size()));
  }
  return heading;
}

void find_time_column(const Heading& heading, std::size_t width, CsvLayout& layout) {
  const CsvRow& labels = heading.labels;
  const auto time = std::ranges::find_if(labels, is_time_label);
  const auto has_unit = [](const std::string& label) { return analog_unit_in_label(label).has_value(); };
  if (!heading.units.empty()) {
    layout.settings.exporter = Exporter::oscilloscope;
    layout.time_position = 0;
    layout.time_label = *read_time_unit(heading.units.front());
  } else if (time != labels.end()) {
    layout.time_position = static_cast<std::size_t>(time - labels.begin());
    layout.time_label = *read_time_label(*time);
  } else if (!labels.empty() && text::fold(labels.front()) == "x" && std::ranges::any_of(labels, has_unit)) {
    layout.settings.exporter = Exporter::oscilloscope;
    layout.time_position = 0;
  } else if (labels.empty() && layout.is_from(Exporter::sigrok)) {
    if (width == layout.settings.channels.size() + 1) layout.time_position = 0;
  } else if (labels.empty() && layout.settings.time_unit && width > 1) {
    layout.time_position = 0;
  }
  if (layout.time_label.kind == TimeLabel::Kind::unstated && layout.is_from(Exporter::oscilloscope))
    layout.time_label = layout.settings.time_unit.value_or(in_seconds);
  if (!layout.time_position || labels.empty() || labels[*layout.time_position].empty()) return;
  for (std::size_t position = *layout.time_position + 1; position < labels.size(); ++position) {
    if (labels[position] == labels[*layout.time_position]) layout.repeated_times.push_back(position);
  }
}

// sigrok labels a column with its unit unless told otherwise, and names the channels in a comment.
void name_columns(const Heading& heading, const CsvRow& header, const Place& place, CsvLayout& layout) {
  const CsvRow& labels = heading.labels;
  const std::vector<std::string>& named = layout.settings.channels;
  const bool from_sigrok = !named.empty();
  const auto is_logic = [](const std::string& label) { return text::fold(label) == "logic"; };
  const auto is_volts = [&](const std::string& label) {
    return read_analog_unit(label).value_or(AnalogUnit{false}).is_voltage &&
           std::ranges::count(named, label) == 0;
  };
  const bool by_unit = std::ranges::count_if(labels, is_logic) > (from_sigrok ? 0 : 1) ||
                       (from_sigrok && std::ranges::any_of(labels, is_volts));
  const CsvRow& filled = labels.empty() ? header : labels;
  std::size_t count = 0;
  for (std::size_t position = 0; position < filled.size(); ++position) {
    if (position == layout.time_position || std::ranges::count(layout.repeated_times, position) > 0 ||
        filled[position].empty())
      continue;
    const std::size_t number = count++;
    CsvLayout::Column column{position, number < named.size() ? named[number] : std::to_string(number)};
    if (by_unit) {
      if (is_volts(labels[position])) column.unit = read_analog_unit(labels[position]);
      if (!column.unit && !is_logic(labels[position])) continue;
    } else if (!labels.empty()) {
      column.name = labels[position];
      column.unit = heading.units.empty() ? analog_unit_in_label(column.name)
                                          : read_analog_unit(heading.units[position]);
    }
    layout.columns.push_back(std::move(column));
  }
  if (!labels.empty() && text::fold(labels.back()) == "trigger" && count == named.size() + 1) --count;
  if (from_sigrok && (by_unit || labels.empty()) && count != named.size()) {
    throw InputError(
        place, fmt::format("has {} channel columns, but the comment above names {}", count, named.size()));
  }
}

}  // namespace

text::CsvReader find_csv_header(text::LineReader lines) {
  const auto is_header = [](const CsvRow& row) {
    if (is_row_of_numbers(row) || is_row_of_units(row) || has_settings_beside(row)) return true;
    return row.size() > 1 && !is_comment(row.front()) && !is_time_of_day(row) &&
           (std::ranges::any_of(row, is_time_label) || std::ranges::any_of(row, is_rigol_increment));
  };
  return {
      std::move(lines), is_header,
      "a recording is a sigrok or DSView session, a VCD, or a CSV with columns such as 'Time [s],Channel 0'"};
}

CsvLayout read_csv_layout(text::CsvReader csv) {
  const Place place = csv.place();
  CsvLayout layout{.settings = read_csv_settings(csv)};
  if (has_settings_beside(csv.header())) {
    lay_out_beside_settings(csv, layout);
  } else {
    Heading heading = read_heading(csv, layout);
    take_rigol_settings(heading, place, layout);
    find_time_column(heading, csv.header().size(), layout);
    name_columns(heading, csv.header(), place, layout);
  }
  return layout;
}

}  // namespace laxity::capture
