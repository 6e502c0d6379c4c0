// Checks each of a kernel's choices against the plan's scheduler and protocol: who may run, given the ready
// jobs and the locks. It restates them from their definitions, by plain scans, and knows no kernel; what they
// leave open comes from the kernel's profile.
#pragma once

#include <functional>

#include "judge/policy/protocol.hpp"

namespace laxity::judge {

class PolicyCheck final : public Referee {
 public:
  // Says why an actor has its grant, as a clause.
  using ExplainGrant = std::function<std::string(ActorId)>;

  // Becomes the tracker's referee, and reports its findings to it.
  PolicyCheck(const Setting& setting, Tracker& tracker, ExplainGrant explain_grant);

  bool check_lock(const events::LockUse& use) override;
  ActorId check_choice(ActorId chosen) override;

 private:
  // The job whose priority counts, and the one that runs at it: itself, or a holder of locks.
  struct Choice {
    ActorId most_urgent = events::idle;
    ActorId runner = events::idle;
  };

  Choice choose(ActorId kernels_choice) const;
  bool may_not_be_preempted() const;
  bool check_refusal(const events::LockUse& use);
  void report_wrong_choice(std::optional<ActorId> chosen, const Choice& expected);
  std::string describe(ActorId actor) const;
  std::string name_of(ActorId actor) const { return quoted_name(setting_.plan, actor); }
  void violation(std::optional<ActorId> actor, const std::string& what);

  const Setting& setting_;
  Tracker& tracker_;
  const ExplainGrant explain_grant_;
  const LockProtocol protocol_;
  const bool checks_choices_;
  const bool preemptive_;
  ActorId running_ = events::idle;
  std::optional<JobNumber> running_job_;
  bool still_wrong_ = false;  // a wrong choice is reported once, however long the kernel keeps to it
};

}  // namespace laxity::judge
