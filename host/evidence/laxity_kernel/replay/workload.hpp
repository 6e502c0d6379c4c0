// Checks that the jobs did the work that the plan asks for, since a job that ran short or took no lock
// would prove nothing; and tells where that work breaks what the analysis assumes.
#pragma once

#include "evidence/laxity_kernel/replay/model.hpp"

namespace laxity::replay {

class Workload {
 public:
  explicit Workload(Model& model);

  // Call it before the job is among the actor's.
  void released(const Actor& actor, const wire::Job& job);
  // Part of released(), and all that a skipped job needs.
  void check_arrival(const Actor& actor, const wire::Job& job);
  // Before the slice is told.
  void ran(const Actor& actor, Duration time);
  void took_step(const Actor& actor, plan::Step::Kind kind, ResourceId resource);
  void ended(const Actor& actor, bool finished);

 private:
  // Whether the plan's `inject` accounts for a breach, or the job does it by itself.
  enum class Cause { injection, job };

  struct Progress {
    // Of the body.
    std::vector<const plan::Step*> lock_steps;
    Ticks fixed_time{};
    std::int64_t steps = 0;
    bool draws = false;
    bool injected = false;
    bool calls = false;
    std::optional<Time> last_arrival;
    // Of the oldest job.
    Duration time{};
    Duration section_began{};
    std::int64_t slices = 0;
    std::size_t locks_taken = 0;
    bool in_called_section = false;
    std::optional<Cause> overrun_reported;
  };

  Ticks injected_time(const Actor& actor, const wire::Job& job) const;
  Ticks demand(const Actor& actor, const wire::Job& job) const;
  void check_call(const Actor& actor, Progress& progress);
  void check_time(const Actor& actor, const Progress& progress, bool finished);
  void breach(const Actor& actor, const wire::Job& job, Cause cause, bool in_section,
              const std::string& what);

  Model& model_;
  std::vector<Progress> progress_;
};

}  // namespace laxity::replay
