// A first pass over a CSV recording, which finds out what its columns hold and how its rows are spaced.
#pragma once

#include "evidence/capture/analog_levels.hpp"
#include "evidence/capture/csv_cells.hpp"
#include "evidence/capture/csv_rows.hpp"
#include "evidence/capture/row_spacing.hpp"

namespace laxity::capture {

enum class Content { levels, packed, analog, notes };

struct SurveyedColumn {
  CsvLayout::Column column;
  bool expects_analog = false;  // by its unit, or as an oscilloscope wrote it
  Content content = Content::levels;
  bool may_be_analog = false;  // though it has only levels, as an idle input that reads 0.000 does
  std::optional<Packing> packing;
  std::uint64_t bits_set = 0;    // in any packed value
  std::uint64_t bits_shown = 0;  // that a column of levels has too
  AnalogSurvey values;
};

struct CsvSurvey {
  std::vector<SurveyedColumn> columns;
  StepSurvey steps;  // empty if the first rows have settled that the rows are changes
};

// Enough to tell an analog column from a logic one, and to see the decimal mark. Throws if there is none.
std::vector<HeldRow> read_first_rows(CsvRows rows);

// Reads on past the first rows only if that can tell more.
CsvSurvey survey_csv(const CsvLayout& layout, std::span<const HeldRow> first_rows, CsvRows rows,
                     RowClock clock);

}  // namespace laxity::capture
