// From raw evidence to a report, wherever the evidence is kept.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "evidence/laxity_kernel/calibration/calibration.hpp"
#include "evidence/laxity_kernel/replay/source.hpp"
#include "outputs/report/outputs.hpp"

namespace laxity::engine {

class DiscardedJobs final : public result::JobSink {
 public:
  void add(const result::JobRow& /*row*/) override {}
  void finish() override {}
};

struct CalibratedAnalysis {
  analysis::Analysis analysis;
  std::optional<std::string> missing_cost;  // says which; the analysis then has no bounds
};

// A kernel's defect can be why a cost is missing, so such a plan can still be run and checked.
CalibratedAnalysis analyze_calibrated(const plan::Plan& plan, const calibration::Calibration& calibration,
                                      const analysis::Options& options = {});

// Judges a run of Laxity's kernel. A `listener` follows all of it.
result::Report judge_evidence(const plan::Plan& plan, const analysis::Analysis& analysis,
                              const replay::Evidence& evidence, result::JobSink& jobs,
                              events::JobObserver* listener);

// The inconclusive report of a run with no evidence to trust.
result::Report judge_nothing(const plan::Plan& plan, const std::vector<events::Finding>& causes,
                             result::JobSink& jobs);

}  // namespace laxity::engine
