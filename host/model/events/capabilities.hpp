// What a source's evidence can show. The judge asks this, and never which source it has. Whatever a source
// leaves at its default is taken as not shown, so that forgetting a line cannot make a guarantee.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "support/base/time.hpp"

namespace laxity::events {

struct Capabilities {
  struct Thread {
    bool arrivals = false;   // each activation is observed, not estimated
    bool execution = false;  // the time that each job has the processor
    bool slices = false;     // without `switches`: still, when this thread has the processor
    // If the kernel has rounded the plan's to its ticks.
    std::optional<Duration> period;
    std::optional<Duration> jitter;
    std::string advice;  // what to check if a job starts that never arrived
    // What would decide a job that its uncertain arrival, its uncertain end or the resolution leaves
    // undecided, as clauses.
    std::string to_settle_arrivals;
    std::string to_settle_ends;
    std::string to_settle_close_calls;
  };

  std::vector<Thread> threads;  // by ActorId
  bool switches = false;        // without them, the job that started last is taken to run
  bool dropped_jobs = false;    // aborts and skips; without them, they are inferred from the plan
  bool locks = false;
  bool handlers = false;  // without them, the kernel's and interrupts' time is credited to a job
  bool grants = false;    // what servers, slot tables, shares and elastic changes hand out, and the budgets
  bool kernel_costs = false;    // they were measured or stated, and are in the bounds
  bool fine_timing = false;     // its resolution is so fine that a job which looks late is taken to be
  bool finds_silences = false;  // the source itself notices a periodic task that stops arriving
  bool excerpt = false;  // it may end while the firmware runs on, so that an unfinished job is no surprise

  // Of a whole run.
  static Capabilities all(std::size_t threads, const Thread& each) {
    return {.threads = std::vector(threads, each),
            .switches = true,
            .dropped_jobs = true,
            .locks = true,
            .handlers = true,
            .grants = true,
            .kernel_costs = true,
            .fine_timing = true,
            .finds_silences = true};
  }
};

}  // namespace laxity::events
