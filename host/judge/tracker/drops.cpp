#include "judge/tracker/drops.hpp"

namespace laxity::judge {

bool DropRules::may_skip(ActorId actor, JobNumber job) const {
  const auto& last = last_skips_[index(actor)];
  const std::uint32_t distance = setting_.plan.is_task(actor) ? setting_.plan.task(actor).skip : 0;
  return distance > 0 && (!last || job - *last >= distance);
}

bool DropRules::is_blue(ActorId actor, JobNumber job) const {
  return setting_.plan.skip_policy == plan::SkipPolicy::blue_when_possible && may_skip(actor, job);
}

bool DropRules::skips_next(ActorId actor) const {
  return setting_.plan.is_task(actor) &&
         setting_.plan.task(actor).on_overrun == plan::OverrunPolicy::skip_next;
}

std::optional<events::Ending> DropRules::given_up(const events::Release& job, bool started,
                                                  Instant now) const {
  if (!setting_.plan.is_task(job.actor)) return std::nullopt;
  // A job that never started shows no end, so the next release stands in for it.
  const Duration error = setting_.tolerances().clock.of(*job.deadline - job.arrival) +
                         (started ? setting_.analysis.overheads.uncertainty : setting_.tolerances().release);
  if (now < *job.deadline - error) return std::nullopt;
  if (job.optional || (!started && may_skip(job.actor, job.job))) return events::Ending::skipped;
  if (setting_.plan.task(job.actor).on_overrun == plan::OverrunPolicy::abort) return events::Ending::aborted;
  return std::nullopt;
}

}  // namespace laxity::judge
