// Tells a table with a row for each sample from one with a row for each change, by its times.
#pragma once

#include <map>
#include <optional>

#include "evidence/capture/recording.hpp"

namespace laxity::capture {

struct RowSpacing {
  std::optional<double> rate_hz;  // if the rows come evenly
  Picoseconds resolution{};
  Picoseconds longest_step{};  // in a longer one, rows are missing
};

class StepSurvey {
 public:
  // From one row to the next, which either repeats all levels or changes one.
  void add(Picoseconds step, bool repeats_levels);
  // Nothing if the rows are changes. Voltages are `surely_samples`.
  std::optional<RowSpacing> spacing(bool surely_samples) const;

 private:
  struct Steps {
    std::uint64_t count = 0;
    Picoseconds total{};
    Picoseconds longest{};

    void merge(const Steps& other);
    double mean() const { return static_cast<double>(total.count()) / static_cast<double>(count); }
  };

  double median() const;
  Steps between(double shortest, double longest) const;

  std::map<int, Steps> by_length_;  // sixteen classes to each doubling
  Steps all_;                       // those that take time
  std::uint64_t ties_ = 0;          // and the others
  std::uint64_t changing_ties_ = 0;
  std::uint64_t repeats_ = 0;
  bool last_repeats_ = false;
};

}  // namespace laxity::capture
