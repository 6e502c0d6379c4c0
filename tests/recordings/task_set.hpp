// A random task set, the jobs that its firmware really has, and its plan.
#pragma once

#include <string>
#include <vector>

#include "model/plan/dice.hpp"
#include "model/plan/plan.hpp"

namespace laxity::simulated {

// What the firmware does that its plan does not say.
enum class Fault {
  none,
  overrun,
  late_release,
  early_job,
  dropped_job,
  slip,
  hang,
  suspension,
  wrong_priorities
};
inline constexpr const char* fault_names[] = {"none",      "overrun",     "late release",
                                              "early job", "dropped job", "slip",
                                              "hang",      "suspension",  "wrong priorities"};

struct Task {
  Duration period{};
  Duration deadline{};
  Duration wcet{};
  Duration jitter{};
  Duration section{};  // in the middle of each job, it holds the lock for this long
  int priority = 0;
  bool sporadic = false;
  bool marked = false;
};

struct Job {
  std::size_t task = 0;
  Instant arrival;  // from which its deadline counts
  Instant release;
  Duration early_by{};  // than its period
  Duration demand{};
  Duration suspension{};  // after its first third
  bool dropped = false;
  Instant finish = Instant::max();
};

struct TaskSet {
  plan::Scheduler scheduler = plan::Scheduler::rm;
  plan::Protocol protocol = plan::Protocol::none;
  plan::PinConvention pins = plan::PinConvention::job;
  bool active_low = false;
  Duration switch_time{};
  Fault fault = Fault::none;
  std::vector<Task> tasks;
  std::vector<Job> jobs;  // in order of release
  Instant begin;          // of the recording
  Instant end;

  std::string plan_text() const;
};

TaskSet draw_task_set(plan::Dice& dice);

}  // namespace laxity::simulated
