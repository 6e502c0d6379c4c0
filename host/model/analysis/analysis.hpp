#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/analysis/overheads.hpp"
#include "model/plan/plan.hpp"

namespace laxity::analysis {

// The parts of a response bound. They add up to it.
struct BoundTerms {
  struct Interference {
    std::string source;  // a task, server or stream
    std::uint64_t jobs = 0;
    Duration time{};
  };
  Duration own{};  // with the task's earlier jobs in the window, less the time before this one arrives
  Duration jitter{};
  Duration blocking{};
  std::vector<Interference> interference;
  Duration interrupts{};
  Duration kernel{};
  Duration uncertainty{};
};

// A critical section that is part of a task's worst-case blocking.
struct Blocker {
  ActorId holder{};
  ResourceId resource{};
  Duration length{};
  std::size_t lock_step = 0;  // in the holder's body
};

// What keeps the analysis from guaranteeing a deadline.
enum class Obstacle {
  no_bound,
  deadlock,
  unbounded_inversion,
  bound_past_deadline,
  bound_past_period,  // so that `skip_next` can drop an arrival
};

struct ActorBounds {
  Duration period{};    // after elastic compression; zero for a stream
  Duration deadline{};  // likewise
  std::optional<Duration> response;
  std::optional<Duration> blocking;
  bool exact = true;         // false: a safe over-estimate, or no bound because of the effort limit
  bool schedulable = false;  // its deadline is guaranteed
  Obstacle obstacle = Obstacle::no_bound;  // if it is not
  std::string note;                        // why a bound is missing or inexact
  BoundTerms terms;
  // The nominal arrival of the job that gives the response bound, from the start of its busy window.
  Duration worst_arrival{};
  std::vector<Blocker> blockers;
  std::vector<std::string> steps;  // the calculation, for an assessor to redo by hand
  // The actors whose overrun or early arrival voids this one's bounds, itself included. One that a
  // budget confines is not listed for others.
  std::vector<ActorId> depends_on;
  std::optional<Duration> wcet_margin;     // how far the wcet can grow
  std::optional<double> meet_probability;  // Abeni and Buttazzo's guarantee for a CBS task
  std::optional<Duration> lag_bound;       // share
};

struct ServerBounds {
  std::optional<Duration> largest_budget;
};

struct Test {
  enum class Result { passed, failed, not_applicable };
  std::string name;
  Result result = Result::not_applicable;
  bool exact = false;  // failing it proves that a deadline can be missed
  std::string detail;
};

struct Analysis {
  // Every hard task's deadline is guaranteed; every task's, if none is hard.
  bool schedulable = false;
  bool decided = true;     // false: the effort limit was reached before either a guarantee or a miss
  std::string decided_by;  // the name of one of `tests`
  std::vector<Test> tests;
  double utilization = 0;
  double liu_layland_bound = 0;
  std::vector<ActorBounds> actors;  // by ActorId
  std::vector<ServerBounds> servers;
  std::optional<Duration> minor_cycle;
  std::optional<Duration> major_cycle;
  plan::SlotTable table;  // timeline: if none fits, the one that overflows least, so that it can still run
  std::optional<double> scaling_margin;         // the factor by which all wcets can grow together
  std::vector<ActorId> working_priority_order;  // most urgent first; empty if there is none
  std::optional<double> spare_bandwidth;        // edf with skips: what a tbs or cbs can have beside the tasks
  std::vector<std::string> assumptions;
  std::vector<std::string> warnings;
  Overheads overheads;
};

struct Options {
  bool explain = true;   // terms, steps, assumptions, and the tests that did not decide
  bool margins = false;  // wcet and scaling margins, largest budgets, a priority order
};

// Throws InputError only for a plan past a stated limit.
Analysis analyze(const plan::Plan& plan, const Overheads& overheads = {}, const Options& options = {});

// The verdict alone, which takes less work.
bool schedulable(const plan::Plan& plan, const Overheads& overheads = {});

}  // namespace laxity::analysis
