// TB* and the Slack Stealer give away time that the periodic tasks do not need. They keep back what
// the kernel may take in a stretch of length t beyond the tasks' own costs: reserve + drag * t.
#pragma once

#include "analysis/analysis.hpp"

namespace laxity::target {

struct LookAheadMargin {
  Duration reserve{};
  double drag = 0;
};

LookAheadMargin look_ahead_margin(const plan::Plan& plan, const analysis::Analysis& analysis);

}  // namespace laxity::target
