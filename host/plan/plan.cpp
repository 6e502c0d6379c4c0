#include "plan/plan.hpp"

#include <algorithm>

namespace laxity::plan {

Duration Distribution::min() const { return std::ranges::min(bins, {}, &Bin::low).low; }
Duration Distribution::max() const { return std::ranges::max(bins, {}, &Bin::high).high; }

}  // namespace laxity::plan
