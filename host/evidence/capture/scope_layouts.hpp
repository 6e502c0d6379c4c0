// The layouts in which an oscilloscope puts its settings among the columns of a CSV.
#pragma once

#include "evidence/capture/csv_layout.hpp"

namespace laxity::capture {

// Whether this is the first row of a table that has settings in its first columns.
bool has_settings_beside(const CsvRow& row);
void lay_out_beside_settings(text::CsvReader& csv, CsvLayout& layout);

bool is_rigol_increment(const std::string& label);
// Takes the first sample's time and the rate from the heading, and clears their labels.
void take_rigol_settings(Heading& heading, const Place& place, CsvLayout& layout);

}  // namespace laxity::capture
