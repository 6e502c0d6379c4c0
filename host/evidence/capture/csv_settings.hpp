// What the lines above a CSV's header say about the recording.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "evidence/capture/csv_labels.hpp"
#include "support/text/csv.hpp"

namespace laxity::capture {

inline bool is_comment(std::string_view line) { return line.starts_with("; ") || line.starts_with("# "); }

enum class Exporter { unknown, sigrok, dsview, waveforms_logic, oscilloscope };

// The length that a file states, in samples.
struct SampleCount {
  std::uint64_t least = 0;
  std::uint64_t as_decimal = 0;  // more, if the text can be read in two ways
};

struct CsvSettings {
  Exporter exporter = Exporter::unknown;
  std::vector<std::string> channels;  // as sigrok names them
  std::optional<double> sample_rate_hz;
  std::optional<SampleCount> sample_count;
  std::optional<TimeLabel> time_unit;
  std::string last_other_line;  // which may be a row of labels
};

CsvSettings read_csv_settings(const text::CsvReader& csv);
// Of "2500", "1e+07", "Analog:14000" or DSView's "1.48576 M Samples". Nothing for any other text.
std::optional<SampleCount> read_sample_count(std::string_view text);

}  // namespace laxity::capture
