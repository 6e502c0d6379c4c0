// Which channels a CSV recording's columns give, and how they are read.
#pragma once

#include "evidence/capture/csv_survey.hpp"

namespace laxity::capture {

// A column that gives channels: one of levels, unless it has a packing or a comparator.
struct ChannelColumn {
  struct Pin {
    std::string name;
    unsigned bit = 0;
  };
  CsvLayout::Column column;
  std::vector<Pin> pins;
  std::optional<Packing> packing;
  std::optional<Comparator> comparator;
};

struct CsvChannels {
  std::vector<ChannelColumn> columns;
  std::vector<std::string> warnings;
};

// Analog columns count if there is a threshold, or if the file has nothing else.
CsvChannels choose_channels(const std::vector<SurveyedColumn>& columns, const ReadOptions& options);

}  // namespace laxity::capture
