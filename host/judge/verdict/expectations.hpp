// What a demonstration of failure expects, against what came.
#pragma once

#include <set>
#include <vector>

#include "judge/verdict/findings.hpp"

namespace laxity::judge {

class Expectations {
 public:
  explicit Expectations(const plan::Plan& plan);

  // Each notes the event and says what it weighs.
  Weight missed(ActorId actor, JobNumber job, bool unfinished);
  Weight deadlocked();
  // A miss that is part of an earlier one. The plan may list it, and need not.
  void missed_along(ActorId actor, JobNumber job) { actors_[index(actor)].outstanding.erase(job); }

  // Whether any number of misses of this actor is as the plan expects.
  bool may_miss(ActorId actor) const { return actors_[index(actor)].any_job; }
  bool names(ActorId actor) const { return actors_[index(actor)].named; }
  // Whether the plan injects the breach, or says that it may come.
  bool foresees(const events::Breach& breach) const;
  bool saw_deadlock() const { return saw_deadlock_; }
  void report_unmet(Findings& findings) const;

 private:
  struct Actor {
    bool any_job = false;  // is expected to miss
    std::set<JobNumber> outstanding;
    bool named = false;
    bool missed = false;
  };

  const plan::Plan& plan_;
  std::vector<Actor> actors_;
  bool saw_deadlock_ = false;
};

}  // namespace laxity::judge
