// One analysis under way, and the ways in which a scheduler's analysis records its findings.
#pragma once

#include <string>
#include <string_view>

#include "model/analysis/analysis.hpp"
#include "model/analysis/blocking.hpp"
#include "model/analysis/busy_window.hpp"

namespace laxity::analysis {

enum class Depth { verdict, bounds, explanation };

// The job that gives a task's response bound.
struct WorstJob {
  Duration response{};
  Duration arrival{};     // from the window's start
  std::int64_t jobs = 1;  // of its task in the window, up to itself
  BusyWindow::End end;
  Tally fixed;
  Duration blocking{};
};

struct Study {
  const Model& model;
  Effort& effort;
  Depth depth;
  Analysis& result;
  // For each server: with work waiting, each budget is spent within this long of its refill; or, for
  // one that reserves bandwidth, its deadlines are passed by no more than this.
  std::vector<std::optional<Duration>> server_delay;
  // For one that reserves bandwidth: the k-th budget after an arrival is spent within k periods of it.
  std::vector<bool> server_on_time = std::vector<bool>(server_delay.size());
  bool gave_up = false;     // the effort limit kept a decisive task from a guarantee
  bool found_miss = false;  // a decisive task fails the full analysis

  bool explaining() const { return depth == Depth::explanation; }

  // Each of these sets the actor's response bound and whether that meets its deadline.
  void record(const Load& task, const WorstJob& worst, BusyWindow window);
  void record_estimate(ActorId actor, Duration response, std::string_view why);
  void record_unbounded(ActorId actor, std::string_view why, Obstacle obstacle = Obstacle::no_bound);
  // `at_least` is the longest response found before the effort ran out.
  void record_effort_limit(ActorId actor, Duration estimate, Duration at_least);

  // After the response bound.
  void record_blocking(const Load& task, const Blocking& blocking, Loads rivals);
  // For a task in a window that plain semaphores can break open. `below` tells the less urgent tasks.
  void record_inversion(ActorId task, const std::vector<Standing>& standings);

  // The test becomes the one that decided the verdict.
  void decide_by(Test test);
  // Whether every decisive task outside a server is schedulable.
  bool tasks_guaranteed() const;
};

void analyze_fixed_priority(Study& study);
void analyze_edf(Study& study);
void analyze_elastic_changes(Study& study);
void analyze_share(Study& study);
void analyze_timeline(Study& study);
// Streams, and tasks in servers. It follows the scheduler's analysis.
void analyze_service(Study& study);

// Everything but the margins. With Depth::verdict, only `schedulable` means anything.
Analysis study_plan(const plan::Plan& plan, const Overheads& overheads, Depth depth, Effort& effort);
void add_margins(const plan::Plan& plan, Analysis& result);
// What each actor's bounds depend on, and in words what all of them do.
void add_dependencies(Study& study);
void add_assumptions(Study& study);

// The names in a sentence; the first few, if there are many.
std::string list_names(const plan::Plan& plan, const std::vector<ActorId>& actors);

constexpr Test::Result passed_if(bool passed) { return passed ? Test::Result::passed : Test::Result::failed; }

}  // namespace laxity::analysis
