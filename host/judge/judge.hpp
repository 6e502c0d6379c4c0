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

// The arguments must outlive the judge. It finishes `jobs` when it concludes.
std::unique_ptr<Judge> make_judge(const plan::Plan& plan, const analysis::Analysis& analysis,
                                  report::JobSink& jobs);

}  // namespace laxity::judge
