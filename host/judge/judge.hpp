// Turns what happened into jobs, compares them with deadlines and bounds, and gives the verdict.
#pragma once

#include <memory>

#include "report/outputs.hpp"
#include "timeline/observer.hpp"

namespace laxity::judge {

class Judge : public timeline::Observer {
 public:
  // Without `complete` evidence there is no pass. Leaves the report's bench and provenance to the caller.
  virtual report::Report conclude(Instant end, bool complete) = 0;
};

struct Options {
  // The events are an excerpt of a run that goes on, so jobs may be under way at their end.
  bool excerpt = false;
  // For a kernel whose costs are not known: a job that passes its bounds but not these breaks the
  // assumption that the kernel takes no time, and proves nothing else.
  const analysis::Analysis* with_assumed_costs = nullptr;
};

// The arguments must outlive the judge. It finishes `jobs` when it concludes.
std::unique_ptr<Judge> make_judge(const plan::Plan& plan, const analysis::Analysis& analysis,
                                  report::JobSink& jobs, const Options& options = {});

}  // namespace laxity::judge
