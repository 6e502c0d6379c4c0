// What the plan says of the recorded firmware, in the terms that reading its pins needs.
#pragma once

#include <optional>
#include <vector>

#include "model/plan/plan.hpp"

namespace laxity::task_pins {

struct Firmware {
  struct Task {
    const plan::Task& planned;
    Duration period{};
    Duration deadline{};
    std::optional<Duration> blocking;  // none: it has no bound
    bool has_bound = false;
    Duration longest_job{};  // from its arrival to its end, if all is well
    bool periodic = false;   // its arrivals keep one period throughout
    // How long a job can be kept from an idle processor. None: for any time, or work without a pin runs
    // first.
    std::optional<Duration> held_back;
    std::vector<bool> outranks;  // by task

    // By any clock.
    Duration shortest_period() const;
    bool every_job_starts() const {
      return planned.skip == 0 && planned.on_overrun != plan::OverrunPolicy::skip_next;
    }
    bool drops_jobs() const { return planned.skip > 0 || planned.on_overrun != plan::OverrunPolicy::run_on; }
  };

  std::vector<Task> tasks;
  bool by_deadline = false;  // EDF: `outranks` only says who can preempt whom
  // The longest that the kernel and the interrupts keep a job from a processor on which no pin shows work.
  Duration latency{};
};

// `kernel_cost` is for each job, if it is known. The plan must outlive the result.
Firmware firmware_of(const plan::Plan& plan, std::optional<Duration> kernel_cost);

}  // namespace laxity::task_pins
