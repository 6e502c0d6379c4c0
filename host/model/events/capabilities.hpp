// What a source's evidence can show. The judge asks this, and never which source it has. Whatever a source
// leaves at its default is taken as not shown, so that forgetting a line cannot make a guarantee.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "support/base/time.hpp"

namespace laxity::events {

struct Capabilities {
  struct Thread {
    bool arrivals = false;   // each activation is observed, not estimated
    bool execution = false;  // the time that each job has the processor
    // False if a script sets how long its jobs run, so that they need not be measured against the wcet.
    bool runs_own_code = true;
    // If the kernel has rounded the plan's to its ticks.
    std::optional<Duration> period;
    std::optional<Duration> jitter;
    double clock_drift = 0;  // the share by which its period looks longer than it is
    std::string advice;      // what to check if a job starts that never arrived
  };

  std::vector<Thread> threads;  // by ActorId
  bool switches = false;        // without them, the job that started last is taken to run
  bool dropped_jobs = false;    // aborts and skips; without them, they are inferred from the plan
  bool locks = false;
  bool handlers = false;      // without them, their time is credited to the job that they interrupt
  bool budgets = false;       // of servers
  bool kernel_costs = false;  // they were measured or stated, and are in the bounds
  bool fine_timing = false;   // its resolution is so fine that a job which looks late is taken to be
  bool whole_run = false;     // it lasts until the run ends, so that an unfinished job is suspicious

  static Capabilities all(std::size_t threads, const Thread& each) {
    return {.threads = std::vector(threads, each),
            .switches = true,
            .dropped_jobs = true,
            .locks = true,
            .handlers = true,
            .budgets = true,
            .kernel_costs = true,
            .fine_timing = true,
            .whole_run = true};
  }

  // Whether all is known that the scheduler knew when it chose.
  bool decisions() const { return switches && locks && std::ranges::all_of(threads, &Thread::arrivals); }
};

}  // namespace laxity::events
