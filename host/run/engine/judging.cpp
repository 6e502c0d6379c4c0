#include "run/engine/judging.hpp"

#include <fmt/core.h>

#include "judge/verdict/judge.hpp"
#include "outputs/report/formatting.hpp"

namespace laxity::engine {

namespace {

using events::Finding;

class BothObservers final : public events::Observer {
 public:
  BothObservers(Observer& first, Observer& second) : first_(first), second_(second) {}

  void ran(const events::Slice& slice) override { tell(&Observer::ran, slice); }
  void released(const events::Release& release) override { tell(&Observer::released, release); }
  void ended(Instant time, ActorId actor, JobNumber job, events::Ending ending) override {
    tell(&Observer::ended, time, actor, job, ending);
  }
  void ranked(Instant time, ActorId actor, std::optional<events::Rank> rank) override {
    tell(&Observer::ranked, time, actor, rank);
  }
  void locked(Instant time, ActorId actor, ResourceId resource, events::LockEvent event) override {
    tell(&Observer::locked, time, actor, resource, event);
  }
  void inherited(Instant time, std::optional<ActorId> from) override {
    tell(&Observer::inherited, time, from);
  }
  void budgeted(Instant time, ServerId server, Duration budget, std::optional<Instant> deadline) override {
    tell(&Observer::budgeted, time, server, budget, deadline);
  }
  void exhausted(Instant time, ServerId server) override { tell(&Observer::exhausted, time, server); }
  void lagged(Instant time, ActorId actor, Duration lag) override {
    tell(&Observer::lagged, time, actor, lag);
  }
  void marked(Instant time, ActorId actor, std::uint16_t value) override {
    tell(&Observer::marked, time, actor, value);
  }
  void breached(const events::Breach& breach) override { tell(&Observer::breached, breach); }
  void found(const Finding& finding) override { tell(&Observer::found, finding); }

 private:
  template <typename Method, typename... Values>
  void tell(Method method, const Values&... values) {
    (first_.*method)(values...);
    (second_.*method)(values...);
  }

  Observer& first_;
  Observer& second_;
};

}  // namespace

CalibratedAnalysis analyze_calibrated(const plan::Plan& plan, const calibration::Calibration& calibration,
                                      const analysis::Options& options) {
  try {
    return {analysis::analyze(plan, calibration::overheads_for(calibration, plan), options), std::nullopt};
  } catch (const BenchError& missing_cost) {
    // The checker takes its allowances from the overheads, and must not be stricter for the gap.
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
                              const calibration::Calibration& calibration, const replay::Evidence& evidence,
                              const std::optional<std::string>& failure, result::JobSink& jobs,
                              events::Observer* witness) {
  const auto judge = judge::make_judge(plan, analysis, jobs);
  for (const Finding& finding : calibration::check_ceilings(calibration)) judge->found(finding);
  replay::Summary summary;
  try {
    std::optional<BothObservers> both;
    if (witness) both.emplace(*judge, *witness);
    summary = replay::follow(plan, analysis, evidence, both ? static_cast<events::Observer&>(*both) : *judge);
  } catch (const InputError& error) {
    judge->found({Finding::Kind::evidence_lost, error.what()});
  }
  if (failure) judge->found({Finding::Kind::bench_fault, *failure});
  result::Report report = judge->conclude(summary.end, summary.complete && !failure);
  // That the evidence stops short is only the effect of the failure, as that is of a reset.
  if (failure && !summary.target_reset && report.verdict == result::Verdict::inconclusive)
    report.reason = result::as_sentence(*failure);
  report.provenance.insert(report.provenance.end(),
                           {{"decisions_checked", std::to_string(summary.decisions)},
                            {"trace_bytes", std::to_string(summary.trace_bytes)},
                            {"clock_drift_ppm", fmt::format("{:.1f}", summary.drift_ppm)},
                            {"worst_pin_trace_disagreement", to_text(summary.worst_disagreement)},
                            {"longest_kernel_episode", to_text(summary.longest_episode)}});
  return report;
}

result::Report judge_nothing(const plan::Plan& plan, const std::vector<Finding>& causes,
                             result::JobSink& jobs) {
  const analysis::Analysis ideal = plan.actor_count() > 0 ? analysis::analyze(plan) : analysis::Analysis{};
  const auto judge = judge::make_judge(plan, ideal, jobs);
  for (const Finding& cause : causes) judge->found(cause);
  result::Report report = judge->conclude({}, false);
  report.caveats.emplace_back("No job was judged, and the bounds leave out the kernel's overheads.");
  return report;
}

}  // namespace laxity::engine
