// What the lines at the top of a CSV recording say about its columns.
#pragma once

#include "evidence/capture/csv_settings.hpp"
#include "evidence/capture/formats.hpp"

namespace laxity::capture {

using CsvRow = text::CsvReader::Row;

// The rows above the data. Either may be empty. If not, it is as wide as the header.
struct Heading {
  CsvRow labels;
  CsvRow units;
};

struct CsvLayout {
  struct Column {
    std::size_t position = 0;
    std::string name;
    std::optional<AnalogUnit> unit;
  };
  std::vector<Column> columns;               // all that may hold channels
  std::optional<std::size_t> time_position;  // without one, each row is a sample
  std::vector<std::size_t> repeated_times;   // further time columns, which must agree with it
  TimeLabel time_label;
  Picoseconds first_sample{};  // where the file counts samples
  bool header_is_data = false;
  bool units_follow_header = false;
  CsvSettings settings;

  bool is_from(Exporter exporter) const { return settings.exporter == exporter; }
};

// Its header is a row with a time label or with units, or else the first row of numbers.
text::CsvReader find_csv_header(text::LineReader lines);
CsvLayout read_csv_layout(text::CsvReader csv);

}  // namespace laxity::capture
