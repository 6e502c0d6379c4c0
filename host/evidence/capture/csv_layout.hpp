// What the lines at the top of a CSV recording say about its columns.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "support/text/csv.hpp"

namespace laxity::capture {

inline bool is_comment(std::string_view line) { return line.starts_with("; ") || line.starts_with("# "); }

// What a time column's label says of its unit.
struct TimeLabel {
  enum class Kind { decimal, samples, unstated };
  Kind kind = Kind::unstated;
  int power = 0;  // decimal: the unit is 10^power picoseconds
};
// Nothing if the label is not that of a time column.
std::optional<TimeLabel> read_time_label(std::string_view label);
// The power of ten that makes picoseconds of a unit such as "ms".
std::optional<int> power_of_time_unit(std::string_view unit);

struct CsvLayout {
  struct Column {
    std::size_t position = 0;
    std::string name;
  };
  std::vector<Column> columns;               // all that may be logic channels
  std::optional<std::size_t> time_position;  // without one, each row is a sample
  TimeLabel time_label;
  bool header_is_data = false;
  bool from_sigrok = false;
  std::optional<double> sample_rate_hz;
};

// Its header is a row with a time label, or else the first row of numbers.
text::CsvReader find_csv_header(text::LineReader lines);
CsvLayout read_csv_layout(const text::CsvReader& csv);

}  // namespace laxity::capture
