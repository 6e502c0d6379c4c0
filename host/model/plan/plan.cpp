#include "model/plan/plan.hpp"

#include <algorithm>

#include "support/base/assert.hpp"

namespace laxity::plan {

Duration Distribution::min() const {
  LAXITY_ASSERT(!bins.empty());
  return std::ranges::min(bins, {}, &Bin::low).low;
}

Duration Distribution::max() const {
  LAXITY_ASSERT(!bins.empty());
  return std::ranges::max(bins, {}, &Bin::high).high;
}

bool Task::locks() const {
  return std::ranges::any_of(
      body, [](const Step& step) { return step.kind == Step::Kind::lock || !step.uses.empty(); });
}

}  // namespace laxity::plan
