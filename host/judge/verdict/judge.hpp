// Turns what happened into jobs, compares them with deadlines and bounds, and gives the verdict.
#pragma once

#include <memory>
#include <vector>

#include "model/events/observer.hpp"
#include "model/result/report.hpp"

namespace laxity::judge {

class Judge : public events::Observer {
 public:
  // Without `complete` evidence there is no pass. Leaves the report's bench and provenance to the caller.
  virtual result::Report conclude(Instant end, bool complete) = 0;
};

struct Options {
  // The events come from a recording of task pins alone. It may end while jobs are under way, and it
  // suggests who blocked whom without proving it.
  bool pins_only = false;
  // For a kernel whose costs are not known: a job that passes its bounds but not these breaks the
  // assumption that the kernel takes no time, and proves nothing else.
  const analysis::Analysis* with_assumed_costs = nullptr;
  // Those whose arrivals or execution times the evidence does not show, so that it cannot prove a guarantee.
  std::vector<ActorId> partly_seen;
};

// The arguments must outlive the judge. It finishes `jobs` when it concludes.
std::unique_ptr<Judge> make_judge(const plan::Plan& plan, const analysis::Analysis& analysis,
                                  result::JobSink& jobs, const Options& options = {});

}  // namespace laxity::judge
