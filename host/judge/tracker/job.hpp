// Pending jobs, and the actors that have them.
#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "model/events/jobs.hpp"
#include "model/plan/plan.hpp"

namespace laxity::judge {

// Names a copy of the ledger's totals.
enum class Snapshot : std::uint32_t {};

// How far a job's true response can lie from the one that is measured.
struct ResponseLeeway {
  Duration shorter{};
  Duration longer_by_arrival{};
  Duration longer_by_end{};

  Duration longer() const { return longer_by_arrival + longer_by_end; }
};

struct Job {
  events::Release release;
  Instant queued_at;    // what puts it before or after another job of equal priority
  Duration injected{};  // of its execution time
  Duration borrowed{};  // likewise
  ResponseLeeway leeway;
  bool under_way = false;  // when the evidence began
  bool scripted = false;
  bool runs_own_code = true;  // false: its script says how long it runs
  std::optional<Snapshot> snapshot;
};

// Each actor's pending jobs, oldest first.
using Queues = std::vector<std::deque<Job>>;

// A base priority: smaller is more urgent, and equal ones do not block each other.
enum class Rank : std::int64_t {};
// By actor.
using Ranks = std::vector<std::optional<Rank>>;

constexpr std::optional<ActorId> unless_idle(ActorId actor) {
  return actor == events::idle ? std::nullopt : std::optional{actor};
}

inline std::string quoted_name(const plan::Plan& plan, ActorId actor) {
  return "'" + plan.name_of(actor) + "'";
}

inline bool is_hard(const plan::Plan& plan, ActorId actor) {
  return plan.is_task(actor) && plan.task(actor).task_class == plan::TaskClass::hard;
}

inline bool is_background(const plan::Plan& plan, ActorId actor) {
  return !plan.is_task(actor) && plan.stream(actor).service == plan::Stream::Service::background;
}

// Calls visit(resource, resources held around it) for each lock that the task may take.
template <typename Visit>
void for_each_lock(const plan::Task& task, Visit visit) {
  std::vector<ResourceId> held;
  for (const plan::Step& step : task.body) {
    for (const ResourceId resource : step.uses) visit(resource, held);
    if (step.kind == plan::Step::Kind::lock) {
      visit(step.resource, held);
      held.push_back(step.resource);
    } else if (step.kind == plan::Step::Kind::unlock) {
      held.pop_back();
    }
  }
}

}  // namespace laxity::judge
