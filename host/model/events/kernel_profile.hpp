// What a policy leaves open, and one kernel settles in its own way.
#pragma once

#include "model/tolerances/share.hpp"

namespace laxity::events {

struct KernelProfile {
  // Among ready jobs of equal priority.
  enum class Ties {
    any,         // as with time slicing
    first_come,  // a server first, then the earlier release (EDF: arrival), then the plan's order
  };
  enum class Inheritance {
    one_level,  // a holder that waits for another lock does not pass its inherited priority on
    transitive,
  };
  // How far the kernel and the measurement can move what the tracker compares with the plan.
  struct Tolerances {
    tolerance::Share clock;  // of any span
    Duration release{};
    // In a job's execution time.
    Duration per_job{};
    Duration per_step{};
    Duration per_interruption{};
  };

  Ties ties = Ties::any;
  Inheritance inheritance = Inheritance::transitive;
  bool detects_deadlock = false;
  Tolerances tolerances;
};

}  // namespace laxity::events
