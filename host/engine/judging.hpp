// From raw evidence to a report, wherever the evidence is kept.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "calibration/calibration.hpp"
#include "conformance/follow.hpp"
#include "report/outputs.hpp"

namespace laxity::engine {

class DiscardedJobs final : public report::JobSink {
 public:
  void add(const report::JobRow& /*row*/) override {}
  void finish() override {}
};

struct CalibratedAnalysis {
  analysis::Analysis analysis;
  std::optional<std::string> missing_cost;  // says which; the analysis then has no bounds
};

// A kernel's defect can be why a cost is missing, so such a plan can still be run and checked.
CalibratedAnalysis analyze_calibrated(const plan::Plan& plan, const calibration::Calibration& calibration,
                                      const analysis::Options& options = {});

// `failure` is why the recording ended early, or has no bounds. A `witness` is told all that the judge is
// told. The provenance gets the figures of the cross-check.
report::Report judge_evidence(const plan::Plan& plan, const analysis::Analysis& analysis,
                              const calibration::Calibration& calibration,
                              const conformance::Evidence& evidence,
                              const std::optional<std::string>& failure, report::JobSink& jobs,
                              timeline::Observer* witness);

// The inconclusive report of a run with no evidence to trust.
report::Report judge_nothing(const plan::Plan& plan, const std::vector<timeline::Finding>& causes,
                             report::JobSink& jobs);

}  // namespace laxity::engine
