#pragma once

#include <optional>
#include <vector>

#include "model/analysis/load.hpp"

namespace laxity::analysis {

// The column for each row, no two the same, that gives the greatest total weight. There must be at least
// as many columns as rows. None: past the effort limit.
std::optional<std::vector<std::size_t>> heaviest_matching(const std::vector<std::vector<Duration>>& weights,
                                                          Effort& effort);

}  // namespace laxity::analysis
