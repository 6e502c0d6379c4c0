#include "judge/verdict/judge.hpp"

#include "judge/policy/policy_check.hpp"
#include "judge/verdict/assessor.hpp"

namespace laxity::judge {

result::Report judge(events::Source& source, const plan::Plan& plan, const analysis::Analysis& analysis,
                     result::JobSink& jobs, const Options& options) {
  Setting setting{plan, analysis, source.describe()};
  setting.source.shows.threads.resize(plan.actor_count());
  Assessor assessor(setting, jobs, options);
  PolicyCheck policy(setting, assessor.tracker(),
                     [&source](ActorId actor) { return source.explain_grant(actor); });

  events::Source::Summary summary = source.decode(assessor.tracker());
  result::Report report = assessor.conclude(summary.end, summary.complete);
  report.caveats.insert(report.caveats.begin(), summary.caveats.begin(), summary.caveats.end());
  report.provenance = std::move(summary.provenance);
  return report;
}

}  // namespace laxity::judge
