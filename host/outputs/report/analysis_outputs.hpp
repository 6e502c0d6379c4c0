// An analysis by itself, without a run. `explain` adds each bound's calculation.
#pragma once

#include <string>

#include "model/analysis/analysis.hpp"

namespace laxity::report {

// One line, without its line feed.
std::string analysis_json(const plan::Plan& plan, const analysis::Analysis& result, bool explain);
std::string analysis_text(const plan::Plan& plan, const analysis::Analysis& result, bool explain);

}  // namespace laxity::report
