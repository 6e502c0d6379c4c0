#include "evidence/laxity_kernel/replay/follow.hpp"

#include "evidence/laxity_kernel/replay/checker.hpp"

namespace laxity::replay {

Summary follow(const plan::Plan& plan, const analysis::Analysis& analysis, const Evidence& evidence,
               events::Observer& observer) {
  const scenario::Scenario scenario = scenario::make_scenario(plan, analysis);
  cross_check::Witnesses witnesses(evidence.uart, static_cast<std::uint32_t>(evidence.nonce), evidence.pins,
                                   evidence.sample_rate_hz, scenario.decoded->origin);
  Checker checker(plan, analysis, scenario, observer);

  Summary summary;
  bool makes_sense = true;
  for (cross_check::TimedEpisode episode; witnesses.next(episode);) {
    makes_sense = makes_sense && checker.take(episode, witnesses.trace());
    summary.decisions += makes_sense ? 1 : 0;
  }
  std::optional<events::Finding> fault = witnesses.fault();
  summary.complete = makes_sense && !fault;
  if (summary.complete) checker.close();
  if (fault) {
    if (fault->actor && index(*fault->actor) >= plan.actor_count()) fault->actor.reset();
    if (fault->actor) fault->message += " ('" + plan.name_of(*fault->actor) + "')";
    fault->time = checker.reached();
    observer.found(*fault);
  }
  summary.target_reset = witnesses.target_reset();
  summary.end = checker.reached();
  summary.trace_bytes = witnesses.trace().bytes_read();
  summary.drift_ppm = witnesses.clock().drift_ppm();
  summary.worst_disagreement = witnesses.clock().worst_disagreement();
  summary.longest_episode = checker.longest_episode();
  return summary;
}

}  // namespace laxity::replay
