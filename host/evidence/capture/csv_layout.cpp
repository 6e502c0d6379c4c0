#include "evidence/capture/csv_layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "evidence/capture/formats.hpp"
#include "support/text/words.hpp"

namespace laxity::capture {
namespace {

using Row = text::CsvReader::Row;

std::string_view strip(std::string_view text, std::string_view letters) {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(letters)));
  return text.substr(0, text.find_last_not_of(letters) + 1);
}

// Of a folded label: "Time [s]" in any language, "time_us", or a unit alone and spelt out.
std::string_view unit_in_label(std::string_view label) {
  if (label.ends_with(']') || label.ends_with(')'))
    return strip(label.substr(label.find_last_of("[(") + 1), "_])");
  for (const std::string_view lead : {"time_in_", "timestamp_", "time_", "time/", "t_", "t/"}) {
    if (label.starts_with(lead)) return label.substr(lead.size());
  }
  return label.ends_with("seconds") ? label : "";
}

bool is_number(const std::string& cell) { return !cell.empty() && text::unit_of(cell).empty(); }
bool is_time_label(const std::string& cell) { return read_time_label(cell).has_value(); }

bool is_row_of_numbers(const Row& row) {
  return std::ranges::all_of(row, [](const std::string& cell) { return cell.empty() || is_number(cell); });
}

// sigrok's comments, also after a spreadsheet has quoted them or split them into cells.
struct Comments {
  std::vector<std::string> channels;
  std::optional<double> sample_rate_hz;
  std::string last_other_line;
};

Comments read_comments(const text::CsvReader& csv) {
  constexpr std::string_view separators = ",;\t|";
  constexpr std::string_view padding = ",;\t|\" ";
  Comments comments;
  Place place{csv.place().file};
  for (const std::string& title : csv.titles()) {
    ++place.line;
    const std::string_view line = strip(title, ",;\t|\" #");
    const std::string folded = text::fold(line);
    const std::size_t colon = line.find(':');
    std::string_view value = colon == std::string_view::npos ? "" : line.substr(colon + 1);
    if (!value.empty() && folded.starts_with("channels_(")) {
      for (comments.channels.clear(); !value.empty();) {
        const std::size_t end = std::min(value.find_first_of(separators), value.size());
        comments.channels.emplace_back(strip(value.substr(0, end), padding));
        value.remove_prefix(std::min(end + 1, value.size()));
      }
    } else if (!value.empty() && (folded.starts_with("samplerate") || folded.starts_with("sample_rate") ||
                                  folded.starts_with("meta_samplerate"))) {
      comments.sample_rate_hz = stated_sample_rate(strip(value, padding), place);
    } else if (!line.empty() && !is_comment(title)) {
      comments.last_other_line = title;
    }
  }
  return comments;
}

// The labels above the first row of numbers, if that line has one for each column.
Row labels_above(const std::string& line, const text::CsvReader& csv) {
  const auto fits = [&](const Row& row) { return row.size() == csv.header().size(); };
  try {
    return text::CsvReader(text::LineReader(line, csv.place().file), fits, "").header();
  } catch (const InputError&) {
    return {};
  }
}

// Channels are often called 0, 1, 2 and so on.
bool are_numbers_labels(const Row& row, const Comments& comments) {
  if (!comments.channels.empty()) return row == comments.channels && row.size() > 1;
  const auto is_index = [](const std::string& cell) {
    return !cell.empty() && cell.size() <= 2 && strip(cell, "0123456789").empty();
  };
  return row.size() > 2 && std::ranges::all_of(row, is_index) &&
         std::set(row.begin(), row.end()).size() == row.size();
}

void find_time_column(const Row& labels, const Place& place, CsvLayout& layout) {
  const auto time = std::ranges::find_if(labels, is_time_label);
  if (time == labels.end()) return;
  if (std::count(time + 1, labels.end(), *time) > 0) {
    throw InputError(place, "has a time column for each channel; export it with one time column for all");
  }
  layout.time_position = static_cast<std::size_t>(time - labels.begin());
  layout.time_label = *read_time_label(*time);
}

// sigrok labels a column with its unit unless told otherwise, and names the channels in a comment.
void name_columns(const Row& labels, const Comments& comments, const text::CsvReader& csv,
                  CsvLayout& layout) {
  const auto is_logic = [](const std::string& label) { return text::fold(label) == "logic"; };
  const bool by_unit = std::ranges::count_if(labels, is_logic) > (layout.from_sigrok ? 0 : 1);
  const Row& filled = labels.empty() ? csv.header() : labels;
  std::size_t count = 0;
  for (std::size_t position = 0; position < filled.size(); ++position) {
    if (position == layout.time_position || filled[position].empty()) continue;
    const std::size_t number = count++;
    if (by_unit && !is_logic(labels[position])) continue;
    const bool labelled = !by_unit && !labels.empty();
    layout.columns.push_back({position, labelled                            ? labels[position]
                                        : number < comments.channels.size() ? comments.channels[number]
                                                                            : std::to_string(number)});
  }
  if (!labels.empty() && text::fold(labels.back()) == "trigger" && count == comments.channels.size() + 1)
    --count;
  if (layout.from_sigrok && (by_unit || labels.empty()) && count != comments.channels.size()) {
    throw InputError(csv.place(), fmt::format("has {} channel columns, but the comment above names {}", count,
                                              comments.channels.size()));
  }
}

}  // namespace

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
  if (folded == "time" || folded == "timestamp" || folded == "time_(sample_rate)") return TimeLabel{};
  for (const std::string_view name :
       {"sample", "samples", "sample_number", "time_[samples]", "time[samples]"}) {
    if (folded == name) return TimeLabel{TimeLabel::Kind::samples};
  }
  const std::optional<int> power = power_of_time_unit(unit_in_label(folded));
  if (!power) return std::nullopt;
  return TimeLabel{TimeLabel::Kind::decimal, *power};
}

text::CsvReader find_csv_header(text::LineReader lines) {
  const auto is_header = [](const Row& row) {
    return is_row_of_numbers(row) ||
           (row.size() > 1 && !is_comment(row.front()) && std::ranges::any_of(row, is_time_label));
  };
  return {std::move(lines), is_header,
          "a recording is a sigrok .sr file, a VCD, or a CSV with columns such as 'Time [s],Channel 0'"};
}

CsvLayout read_csv_layout(const text::CsvReader& csv) {
  const Comments comments = read_comments(csv);
  CsvLayout layout{.from_sigrok = !comments.channels.empty(), .sample_rate_hz = comments.sample_rate_hz};
  Row labels = csv.header();
  if (is_row_of_numbers(labels) && !are_numbers_labels(labels, comments)) {
    layout.header_is_data = true;
    labels = labels_above(comments.last_other_line, csv);
  }
  find_time_column(labels, csv.place(), layout);
  if (labels.empty() && layout.from_sigrok && csv.header().size() == comments.channels.size() + 1)
    layout.time_position = 0;
  name_columns(labels, comments, csv, layout);
  return layout;
}

}  // namespace laxity::capture
