// TB* and the Slack Stealer give away time that the periodic tasks do not need. They keep back what
// the kernel may take in a stretch of length t beyond the tasks' own costs: reserve + kernel_load * t.
#pragma once

#include "model/analysis/analysis.hpp"

namespace laxity::scenario {

struct LookAheadMargin {
  Duration reserve{};
  double kernel_load = 0;
};

LookAheadMargin look_ahead_margin(const plan::Plan& plan, const analysis::Analysis& analysis);

}  // namespace laxity::scenario
