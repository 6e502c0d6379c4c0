// For evidence that does not show aborts and skips: which jobs the plan lets the kernel drop.
#pragma once

#include "judge/tracker/job.hpp"
#include "judge/tracker/setting.hpp"

namespace laxity::judge {

class DropRules {
 public:
  explicit DropRules(const Setting& setting) : setting_(setting), last_skips_(setting.plan.actor_count()) {}

  void skipped(ActorId actor, JobNumber job) { last_skips_[index(actor)] = job; }

  bool may_skip(ActorId actor, JobNumber job) const;
  bool is_blue(ActorId actor, JobNumber job) const;
  // Whether an arrival is dropped that finds an earlier job pending.
  bool skips_next(ActorId actor) const;
  // How the job ends if the plan lets the kernel give it up at its deadline, and that has come.
  std::optional<events::Ending> given_up(const events::Release& job, bool started, Instant now) const;

 private:
  const Setting& setting_;
  std::vector<std::optional<JobNumber>> last_skips_;
};

}  // namespace laxity::judge
