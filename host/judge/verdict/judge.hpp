// Judges any source of evidence: its thread events become jobs, the kernel's choices are checked against the
// policy, and the jobs against their deadlines and bounds.
#pragma once

#include "model/events/source.hpp"
#include "model/result/report.hpp"

namespace laxity::judge {

struct Options {
  // For a kernel whose costs are not known: a job that passes its bounds but not these breaks the
  // assumption that the kernel takes no time, and proves nothing else.
  const analysis::Analysis* with_assumed_costs = nullptr;
  // Follows the whole run, of which the report keeps only excerpts.
  events::JobObserver* listener = nullptr;
};

// Finishes `jobs`. Leaves the report's bench to the caller.
result::Report judge(events::Source& source, const plan::Plan& plan, const analysis::Analysis& analysis,
                     result::JobSink& jobs, const Options& options = {});

}  // namespace laxity::judge
