// How many hard tasks a run guarantees, and why not the others: what its verdict is worth.
#pragma once

#include <span>
#include <string>

#include "outputs/report/summary.hpp"

namespace laxity::report {

// Tasks whose report does not say are left out.
struct Guarantees {
  std::uint64_t hard_tasks = 0;
  std::uint64_t guaranteed = 0;
};
Guarantees count_guarantees(std::span<const Summary> runs);

// Such as "1 of 3 hard tasks is guaranteed (void bounds: filter, log)." Empty if the report does not say.
std::string guarantee_of(const Summary& run);
// Likewise, with a count for each reason.
std::string guarantee_of(const std::vector<Summary>& runs);

// The reason or the tally, and then that sentence.
std::string conclusion_of(const Summary& run);
std::string conclusion_of(const std::vector<Summary>& runs);

}  // namespace laxity::report
