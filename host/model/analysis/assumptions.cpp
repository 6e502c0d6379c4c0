// What must hold for the bounds to hold.
#include <fmt/core.h>

#include "model/analysis/study.hpp"

namespace laxity::analysis {
namespace {

using Service = plan::Stream::Service;

constexpr std::int64_t lowest_level = INT64_MIN;
constexpr std::int64_t highest_level = INT64_MAX;

// An actor can be delayed by the overruns of those whose `delays` level is at least its `suffers` level.
struct Exposure {
  std::int64_t suffers = 0;
  std::int64_t delays = 0;
  std::optional<ServerId> server;
  bool confined = false;
};

std::vector<Exposure> exposures(const Model& model) {
  const plan::Plan& plan = model.plan;
  std::vector<Exposure> all(plan.actor_count());
  std::vector<std::int64_t> server_levels(plan.servers.size(), lowest_level);
  for (const Contender& contender : model.contenders) {
    if (contender.is_task()) {
      all[contender.load.index] = {contender.level, contender.level};
    } else {
      server_levels[contender.load.index] = contender.level;
    }
  }
  for (std::size_t at = 0; at < all.size(); ++at) {
    const ActorId actor = actor_at(at);
    if (const std::optional<ServerId> server = model.plan.server_of(actor)) {
      all[at] = {server_levels[index(*server)], server_levels[index(*server)], server, model.confined(actor)};
    } else if (!plan.is_task(actor)) {
      const std::int64_t level =
          plan.stream(actor).service == Service::immediate ? highest_level : lowest_level;
      all[at] = {level, level};
    }
    // Without pre-emption any job that has begun can block.
    if (!plan.preemptive ||
        (plan.scheduler == plan::Scheduler::timeline && all[at].delays == highest_level)) {
      all[at].suffers = lowest_level;
    }
  }
  return all;
}

void warn_of_long_bodies(Study& study) {
  for (const plan::Task& task : study.model.plan.tasks) {
    Duration longest{};
    for (const plan::Step& step : task.body) longest = std::min(forever, longest + step.time);
    if (task.execution) longest = task.execution->max();
    if (longest <= task.wcet) continue;
    study.result.warnings.push_back(
        fmt::format("{} can run for {}, but its declared wcet of {} is what is analysed.", task.name,
                    to_text(longest), to_text(task.wcet)));
  }
}

}  // namespace

void add_dependencies(Study& study) {
  const std::vector<Exposure> all = exposures(study.model);
  const bool can_invert = study.model.plan.protocol == plan::Protocol::none && !study.model.sections.empty();
  for (std::size_t at = 0; at < all.size(); ++at) {
    ActorBounds& bounds = study.result.actors[at];
    // An inexact bound beside plain semaphores is that of the whole busy period.
    const std::int64_t suffers = can_invert && !bounds.exact ? lowest_level : all[at].suffers;
    bounds.depends_on.reserve(all.size());
    for (std::size_t other = 0; other < all.size(); ++other) {
      // A budget does not protect background work, which gets only what is left.
      const bool reaches = all[other].confined && suffers != lowest_level
                               ? all[other].server == all[at].server
                               : all[other].delays >= suffers;
      if (reaches) bounds.depends_on.push_back(actor_at(other));
    }
  }
}

void add_assumptions(Study& study) {
  const Model& model = study.model;
  const plan::Plan& plan = model.plan;
  const auto assume = [&](bool applies, std::string text) {
    if (applies) study.result.assumptions.push_back(std::move(text));
  };
  const auto has_server = [&](plan::ServerKind kind) {
    return std::ranges::count(plan.servers, kind, &plan::Server::kind) > 0;
  };
  assume(true, "No job runs for longer than its wcet, or suspends itself.");
  assume(true, "No job arrives earlier than its period allows, or is released later than its jitter allows.");
  assume(plan.scheduler != plan::Scheduler::timeline,
         "Offsets are ignored: the bounds hold for any phasing.");
  assume(plan.scheduler == plan::Scheduler::edf,
         "Equal deadlines go against the task that is being bounded.");
  assume(!model.sections.empty(),
         "No critical section is longer, or nested otherwise, than its task's body says.");
  assume(!plan.interrupts.empty(),
         "No interrupt source fires within its minimum gap, or takes more than its cost.");
  assume(!plan.streams.empty(),
         "Aperiodic jobs come no closer together than listed, or than their minimum gap.");
  assume(has_server(plan::ServerKind::tbs),
         "A tbs meters nothing, so its jobs too must keep to their wcets.");
  assume(
      has_server(plan::ServerKind::cbs),
      "A job in a cbs may overrun by any amount outside critical sections; only that server's jobs suffer.");
  assume(std::ranges::any_of(study.result.actors,
                             [](const ActorBounds& bounds) { return bounds.meet_probability.has_value(); }),
         "Execution times are independent draws from the stated distribution.");
  assume(std::ranges::any_of(plan.tasks, &plan::Task::skip),
         "Only red jobs are guaranteed; blue ones have no bound.");
  assume(true, model.overheads.release == Duration::zero()
                   ? "The kernel takes no time, and never masks interrupts."
                   : "The kernel costs no more than was calibrated, and nothing else masks interrupts.");
  warn_of_long_bodies(study);
}

}  // namespace laxity::analysis
