// The work that the scenario gives each job. A job that ran short or took no lock would prove nothing, so
// each is held to its script.
#pragma once

#include "evidence/laxity_kernel/replay/model.hpp"

namespace laxity::replay {

class Workload {
 public:
  explicit Workload(Model& model);

  // Fills in how long the job will run, and how long it may.
  void describe(const Actor& actor, const wire::Job& job, events::ScriptedJob& script) const;
  void ran(const Actor& actor, Duration time);
  // False if the step is not the body's next, but a called function's.
  bool took_step(const Actor& actor, plan::Step::Kind kind, ResourceId resource);
  void ended(const Actor& actor, bool finished);

 private:
  struct Body {
    std::vector<const plan::Step*> lock_steps;
    Ticks fixed_time{};
    Ticks wcet{};
    std::int64_t steps = 0;
    bool draws = false;
    bool injected = false;
    bool calls = false;
  };
  // Of the oldest job.
  struct Progress {
    Duration time{};
    std::int64_t slices = 0;
    std::size_t lock_steps = 0;
  };

  Ticks own_time(const Actor& actor, const wire::Job& job) const;
  Ticks injected_time(const Actor& actor, const wire::Job& job) const;
  void check_time(const Actor& actor, bool finished);

  Model& model_;
  std::vector<Body> bodies_;
  std::vector<Progress> progress_;
};

}  // namespace laxity::replay
