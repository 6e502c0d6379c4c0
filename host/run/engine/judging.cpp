#include "run/engine/judging.hpp"

#include "judge/verdict/judge.hpp"
#include "outputs/report/formatting.hpp"

namespace laxity::engine {

namespace {

using events::Finding;

// Evidence that cannot be used, for these reasons.
class NoEvidence final : public events::Source {
 public:
  explicit NoEvidence(const std::vector<Finding>& causes) : causes_(causes) {}

  Description describe() const override { return {}; }
  Summary decode(events::ThreadEventSink& sink) override {
    for (const Finding& cause : causes_) sink.found(cause);
    return {};
  }

 private:
  const std::vector<Finding>& causes_;
};

}  // namespace

CalibratedAnalysis analyze_calibrated(const plan::Plan& plan, const calibration::Calibration& calibration,
                                      const analysis::Options& options) {
  try {
    return {analysis::analyze(plan, calibration::overheads_for(calibration, plan), options), std::nullopt};
  } catch (const BenchError& missing_cost) {
    // The tracker takes its allowances from the overheads, and must not be stricter for the gap.
    analysis::Analysis analysis = analysis::analyze(
        plan, calibration::overheads_for(calibration::at_ceilings(calibration), plan), options);
    analysis.schedulable = false;
    for (analysis::ActorBounds& bounds : analysis.actors) {
      bounds = {.period = bounds.period,
                .deadline = bounds.deadline,
                .exact = false,
                .note = "the calibration lacks a cost",
                .depends_on = bounds.depends_on};
    }
    return {std::move(analysis), missing_cost.what()};
  }
}

result::Report judge_evidence(const plan::Plan& plan, const analysis::Analysis& analysis,
                              const replay::Evidence& evidence, result::JobSink& jobs,
                              events::JobObserver* listener) {
  replay::KernelSource source(plan, analysis.overheads, evidence);
  result::Report report = judge::judge(source, plan, analysis, jobs, {.listener = listener});
  // That the evidence stops short is only the effect of the failure, as that is of a reset.
  if (evidence.failure && !source.target_reset() && report.verdict == result::Verdict::inconclusive)
    report.reason = result::as_sentence(*evidence.failure);
  return report;
}

result::Report judge_nothing(const plan::Plan& plan, const std::vector<Finding>& causes,
                             result::JobSink& jobs) {
  const analysis::Analysis ideal = plan.actor_count() > 0 ? analysis::analyze(plan) : analysis::Analysis{};
  NoEvidence source(causes);
  result::Report report = judge::judge(source, plan, ideal, jobs);
  report.caveats.emplace_back("No job was judged, and the bounds leave out the kernel's overheads.");
  return report;
}

}  // namespace laxity::engine
