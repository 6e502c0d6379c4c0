// Abeni and Buttazzo's statistical guarantee for a task that has a constant bandwidth server to itself.
#pragma once

#include <optional>

#include "model/analysis/load.hpp"

namespace laxity::analysis {

struct Reservation {
  const plan::Distribution& execution;
  Duration overhead{};  // added to each execution time
  Duration budget{};
  std::int64_t budgets_per_period = 1;   // whole server periods between two releases
  std::int64_t budgets_by_deadline = 1;  // and between a release and its deadline
};

// The long-run share of jobs that meet their deadline is at least this. None: past the effort limit.
std::optional<double> meet_probability(const Reservation& reservation, Effort& effort);

}  // namespace laxity::analysis
