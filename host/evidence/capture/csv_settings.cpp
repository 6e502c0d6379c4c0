#include "evidence/capture/csv_settings.hpp"

#include "evidence/capture/formats.hpp"
#include "support/text/words.hpp"

namespace laxity::capture {
namespace {

// Comments keep their meaning after a spreadsheet has quoted them or split them into cells.
constexpr std::string_view separators = ",;\t|";
constexpr std::string_view padding = ",;\t|\" ";

std::vector<std::string> split_names(std::string_view list) {
  std::vector<std::string> names;
  while (!list.empty()) {
    const std::size_t end = std::min(list.find_first_of(separators), list.size());
    names.emplace_back(strip(list.substr(0, end), padding));
    list.remove_prefix(std::min(end + 1, list.size()));
  }
  return names;
}

// "key: value", as sigrok, DSView and WaveForms write it. False if it says nothing of the recording.
bool take_comment(std::string_view line, const Place& place, CsvSettings& settings) {
  const std::string folded = text::fold(line);
  const std::size_t colon = line.find(':');
  const std::string_view value = colon == std::string_view::npos ? "" : line.substr(colon + 1);
  if (folded.starts_with("digilent_waveforms_logic")) settings.exporter = Exporter::waveforms_logic;
  if (folded.starts_with("digilent_waveforms_oscilloscope") || folded.starts_with("lecroy"))
    settings.exporter = Exporter::oscilloscope;
  if (value.empty()) return false;
  if (folded.starts_with("channels_(")) {
    settings.channels = split_names(value);
    settings.exporter = Exporter::sigrok;
  } else if (folded.starts_with("samplerate") || folded.starts_with("sample_rate") ||
             folded.starts_with("meta_samplerate")) {
    settings.sample_rate_hz = stated_sample_rate(strip(value, padding), place);
  } else if (folded.starts_with("sample_count:") || folded.starts_with("samples:")) {
    settings.sample_count = read_sample_count(strip(value, padding));
    if (folded.starts_with("sample_count:") && settings.exporter == Exporter::unknown)
      settings.exporter = Exporter::dsview;
  } else {
    return false;
  }
  return true;
}

// "key,value", as oscilloscopes write it. Their rate is left alone: it is the converter's, and the rows may
// be thinned out.
bool take_scope_setting(std::string_view line, CsvSettings& settings) {
  const std::vector<std::string> cells = split_names(line.substr(0, 200));
  if (cells.size() < 2) return false;
  const std::string key = text::fold(strip(cells[0], ": "));
  if (key == "record_length") {
    settings.sample_count = read_sample_count(cells[1]);
  } else if (key == "horizontal_units" || key == "x_units" || key == "xunits") {
    settings.time_unit = read_time_unit(cells[1]);
  } else if (key != "sample_interval" && key != "horizontal_scale" && key != "vertical_units") {
    return false;
  }
  settings.exporter = Exporter::oscilloscope;
  return true;
}

}  // namespace

std::optional<SampleCount> read_sample_count(std::string_view text) try {
  if (text::fold(text).starts_with("analog:")) text.remove_prefix(text.find(':') + 1);
  text = text::trim(text);
  const std::string_view unit = text::unit_of(text);
  std::string prefix = text::fold(unit);
  if (prefix.ends_with("samples")) prefix.resize(prefix.size() - 7);
  const std::optional<int> power = text::rate_unit(std::string(strip(prefix, "_")) + "hz");
  const std::string_view number = text::trim(text.substr(0, text.size() - unit.size()));
  const std::int64_t decimal = power ? text::parse_scaled(number, *power) : 0;
  if (decimal <= 0) return std::nullopt;
  SampleCount count{static_cast<std::uint64_t>(decimal), static_cast<std::uint64_t>(decimal)};
  // After the point DSView puts the remainder, without its leading zeros: "1.48576 M" is 1,048,576.
  if (const std::size_t point = number.find('.');
      *power > 0 && point != number.npos && point + 1 < number.size()) {
    const auto whole = static_cast<std::uint64_t>(text::parse_scaled(number.substr(0, point), *power));
    count.least = std::min(count.least, whole + text::parse_whole(number.substr(point + 1)));
  }
  return count;
} catch (const InputError&) {
  return std::nullopt;
}

CsvSettings read_csv_settings(const text::CsvReader& csv) {
  CsvSettings settings;
  Place place{csv.place().file};
  for (const std::string& title : csv.titles()) {
    ++place.line;
    const std::string_view line = strip(title, ",;\t|\" #");
    if (line.empty() || take_comment(line, place, settings) || take_scope_setting(line, settings)) continue;
    if (!is_comment(title)) settings.last_other_line = title;
  }
  return settings;
}

}  // namespace laxity::capture
