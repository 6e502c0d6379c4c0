// A plan and a kernel's overheads, restated as loads.
#pragma once

#include <list>
#include <string>
#include <vector>

#include "model/analysis/load.hpp"
#include "model/analysis/sections.hpp"

namespace laxity::analysis {

// What the scheduler ranks: a task outside any server, or a server with a period.
struct Contender {
  Load load;               // without its releases, which interrupt whatever their rank
  std::int64_t level = 0;  // fixed priorities: larger is more urgent

  bool is_task() const { return load.origin == Load::Origin::actor; }
};

struct Model {
  // `periods` has one for each task.
  Model(const plan::Plan& plan, const Overheads& overheads, std::vector<Duration> periods);
  Model(const Model&) = delete;
  Model& operator=(const Model&) = delete;

  Duration deadline(std::size_t task) const;
  // Whether the verdict depends on the task.
  bool decisive(std::size_t task) const {
    return !any_hard || plan.tasks[task].task_class == plan::TaskClass::hard;
  }
  // The actor's arrivals at no cost, and its jobs with what each costs after its release.
  Load arrivals(ActorId actor) const;
  Load jobs(ActorId actor) const;
  std::vector<ActorId> clients(ServerId server) const;
  // Whether a budget keeps the actor's overruns from those outside its server.
  bool confined(ActorId actor) const;
  // Whether a job can ever wait for a less urgent one.
  bool can_block() const { return !plan.preemptive || !sections.empty(); }
  // Once in every window: the episode that was under way, the measurement's uncertainty, and the releases
  // that injections move, which interrupt even the tasks that are isolated from those jobs.
  Tally window_cost() const { return moved_releases_ + Tally{overheads.masked + overheads.uncertainty, 1}; }
  // Whether the textbook's model holds: no overheads, interrupts or aperiodic work outside a server.
  bool ideal() const { return unranked.empty() && window_cost().time == Duration::zero(); }
  const std::string& name_of(const Load& load) const;

  const plan::Plan& plan;
  const Overheads& overheads;
  std::vector<Duration> periods;
  bool any_hard = false;
  // In the plan's order, tasks first.
  std::vector<Contender> contenders;
  // What comes before every contender: releases, timer events, interrupts and immediate service.
  std::vector<Load> unranked;
  std::size_t task_events = 0;  // how many of those, at the front, are the tasks' releases and aborts
  std::vector<Section> sections;

 private:
  void add_tasks();
  void add_streams();
  void add_servers();
  void add_events(Load when, Duration cost, std::int64_t episodes);
  void add_injections();
  void rank();

  Tally moved_releases_;
  std::list<ArrivalTable> tables_;
  std::vector<const ArrivalTable*> table_of_stream_;
};

// Its demand is a share of every interval, not a budget in each period.
constexpr bool reserves_bandwidth(plan::ServerKind kind) {
  return kind == plan::ServerKind::tbs || kind == plan::ServerKind::cbs;
}

// A sporadic server's budget can be in this many pieces, each with its own refill and end.
inline std::int64_t budget_pieces(const plan::Server& server) {
  return server.kind == plan::ServerKind::sporadic ? 8 : 1;
}

// Those that take a timer event of their own.
inline std::int64_t refills_per_period(const plan::Server& server) {
  return !reserves_bandwidth(server.kind) || server.hard ? budget_pieces(server) : 0;
}

constexpr ServerId server_at(std::size_t position) { return ServerId{static_cast<std::uint32_t>(position)}; }

}  // namespace laxity::analysis
