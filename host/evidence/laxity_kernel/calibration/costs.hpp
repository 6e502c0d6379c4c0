// What a calibration measures: for each of its scenarios, the longest that each kind of episode took.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/base/time.hpp"

namespace laxity::calibration {

// A scenario of the calibration. `kernel` stands for the costs that belong to none.
enum class Family {
  kernel,
  shallow,        // the short path with the smallest queues
  deep,           // and with the largest
  own,            // jobs that nothing interrupts
  preempted,      // a long job, and many releases of a more urgent task
  not_preempted,  // the same with a less urgent one
  none,           // plain semaphores
  pip,
  pcp,
  srp,
  general_locks,
  general,    // off the short path, with no mechanism at work
  irregular,  // extra gaps, and injections that shift arrivals
  jittered,
  late,  // aborted and skipped jobs
  streams,
  periodic_server,
  sporadic,
  cbs,
  tbs,
  tbs_step,
  slack,
  share,
  timeline,
  elastic,
};

enum class Kind {
  // Episodes, without their switch and the sealing of a frame.
  release,
  finish,
  timer,
  lock,
  refusal,
  unlock,
  change,
  settle,
  task_release,
  task_finish,
  // Of the family `kernel`.
  context_switch,
  frame,
  // Of the family `own`: a job's time beyond its run steps, by the sort of its body.
  bare,
  steps,
  sections,
  drawn,
  // The part of an episode that the pins credit to the job that it interrupts.
  entry_and_exit,
};

struct Cost {
  Family family{};
  Kind kind{};
  auto operator<=>(const Cost&) const = default;
};

// As a calibration's file spells them, such as "pip" and "pip.refusal".
std::string_view to_string(Family family);
std::string to_string(Cost cost);
std::optional<Cost> cost_named(std::string_view name);

// Each kind in each family, whether or not a calibration measures it.
std::vector<Cost> every_cost();

class Costs {
 public:
  // Keeps the longest.
  void note(Cost cost, Duration time);
  // Throws BenchError if it was not measured: a bound that left it out would be too low.
  Duration at(Cost cost) const;
  const std::map<Cost, Duration>& all() const { return longest_; }

 private:
  std::map<Cost, Duration> longest_;
};

}  // namespace laxity::calibration
