#pragma once

#include "model/plan/keys.hpp"
#include "model/plan/remarks.hpp"

namespace laxity::plan {

// Shows the order of fixed priorities if it is `in_doubt`, follows a `stated` direction, or is the reverse of
// the rates.
void remark_on_priorities(const Plan& plan, std::optional<MostUrgent> stated, bool in_doubt,
                          const Remarks& remarks);

}  // namespace laxity::plan
