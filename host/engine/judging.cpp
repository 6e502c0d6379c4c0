#include "engine/judging.hpp"

#include <fmt/core.h>

#include "judge/judge.hpp"

namespace laxity::engine {

using timeline::Finding;

report::Report judge_evidence(const plan::Plan& plan, const analysis::Analysis& analysis,
                              const calibration::Calibration& calibration,
                              const conformance::Evidence& evidence,
                              const std::optional<std::string>& failure, report::JobSink& jobs) {
  const auto judge = judge::make_judge(plan, analysis, jobs);
  for (const Finding& finding : calibration::check_ceilings(calibration)) judge->found(finding);
  conformance::Summary summary;
  try {
    summary = conformance::follow(plan, analysis, evidence, *judge);
  } catch (const InputError& error) {
    judge->found({Finding::Kind::evidence_lost, error.what()});
  }
  if (failure) judge->found({Finding::Kind::bench_fault, *failure});
  report::Report report = judge->conclude(summary.end, summary.complete && !failure);
  report.provenance.insert(report.provenance.end(),
                           {{"decisions_checked", std::to_string(summary.decisions)},
                            {"trace_bytes", std::to_string(summary.trace_bytes)},
                            {"clock_drift_ppm", fmt::format("{:.1f}", summary.drift_ppm)},
                            {"worst_pin_trace_disagreement", to_text(summary.worst_disagreement)},
                            {"longest_kernel_episode", to_text(summary.longest_episode)}});
  return report;
}

report::Report judge_nothing(const plan::Plan& plan, const std::vector<Finding>& causes,
                             report::JobSink& jobs) {
  const analysis::Analysis ideal = plan.actor_count() > 0 ? analysis::analyze(plan) : analysis::Analysis{};
  const auto judge = judge::make_judge(plan, ideal, jobs);
  for (const Finding& cause : causes) judge->found(cause);
  report::Report report = judge->conclude({}, false);
  report.caveats.emplace_back("No job was judged, and the bounds leave out the kernel's overheads.");
  return report;
}

}  // namespace laxity::engine
