#include "judge/verdict/expectations.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace laxity::judge {

Expectations::Expectations(const plan::Plan& plan) : plan_(plan), actors_(plan.actor_count()) {
  for (const auto& misses : plan.expect.misses) {
    Actor& actor = actors_[index(misses.task)];
    actor.named = true;
    actor.any_job |= misses.jobs.empty();
    actor.outstanding.insert(misses.jobs.begin(), misses.jobs.end());
  }
}

Weight Expectations::missed(ActorId id, JobNumber job, bool unfinished) {
  Actor& actor = actors_[index(id)];
  actor.missed = true;
  const bool cut_off_by_deadlock = unfinished && saw_deadlock_ && plan_.expect.deadlock;
  if (actor.outstanding.erase(job) > 0 || actor.any_job || cut_off_by_deadlock) return Weight::expected;
  return actor.named || is_hard(plan_, id) ? Weight::fails : Weight::notes;
}

Weight Expectations::deadlocked() {
  saw_deadlock_ = true;
  return plan_.expect.deadlock ? Weight::expected : Weight::fails;
}

bool Expectations::foresees(const events::Breach& breach) const {
  return breach.injected || std::ranges::count(plan_.expect.overruns, breach.actor) > 0;
}

void Expectations::report_unmet(Findings& findings) const {
  const auto add = [&](std::optional<ActorId> actor, std::optional<JobNumber> job, std::string message) {
    if (auto* entry = findings.add(FindingKind::expectation_unmet, actor, Weight::fails)) {
      entry->finding.job = job;
      entry->finding.message = std::move(message);
    }
  };
  for (std::size_t i = 0; i < actors_.size(); ++i) {
    const std::string& name = plan_.name_of(actor_at(i));
    for (const JobNumber job : actors_[i].outstanding) {
      add(actor_at(i), job,
          fmt::format("The plan expects job {} of {} to miss its deadline, and it did not.", job, name));
    }
    if (actors_[i].any_job && !actors_[i].missed) {
      add(actor_at(i), std::nullopt,
          fmt::format("The plan expects {} to miss a deadline, and it missed none.", name));
    }
  }
  if (plan_.expect.deadlock && !saw_deadlock_) {
    add(std::nullopt, std::nullopt, "The plan expects a deadlock, and none happened.");
  }
}

}  // namespace laxity::judge
