// Which rule each actor falls under, and at which priority.
#include "evidence/laxity_kernel/replay/model.hpp"

namespace laxity::replay {
namespace {

using plan::Scheduler;

// Whatever has a priority of its own: a server, or a task outside the servers.
struct Contender {
  std::int64_t measure = 0;  // smaller is more urgent
  bool is_server = false;
  std::size_t position = 0;
};

bool precedes(const Contender& one, const Contender& other, Scheduler scheduler) {
  if (one.measure != other.measure) return one.measure < other.measure;
  if (one.is_server != other.is_server) return one.is_server;
  const bool file_order_counts = one.is_server || scheduler == Scheduler::rm || scheduler == Scheduler::dm;
  return file_order_counts && one.position < other.position;
}

// The servers, then all tasks.
std::vector<Contender> contenders_of(const plan::Plan& plan, const analysis::Analysis& analysis) {
  const bool explicit_priorities = plan.scheduler == Scheduler::fp;
  std::vector<Contender> all;
  for (const plan::Server& server : plan.servers) {
    const std::int64_t measure =
        explicit_priorities ? -static_cast<std::int64_t>(server.priority) : server.period.count();
    all.push_back({server.kind == plan::ServerKind::slack ? INT64_MIN : measure, true, all.size()});
  }
  for (std::size_t id = 0; id < plan.tasks.size(); ++id) {
    const plan::Task& task = plan.tasks[id];
    const analysis::ActorBounds& timing = analysis.actors[id];
    const Duration time = plan.scheduler == Scheduler::rm   ? timing.period
                          : plan.scheduler == Scheduler::dm ? timing.deadline
                                                            : timing.deadline - task.jitter;
    const Contender own{explicit_priorities ? -static_cast<std::int64_t>(task.priority) : time.count(), false,
                        id};
    all.push_back(task.server ? all[index(*task.server)] : own);
  }
  return all;
}

}  // namespace

std::vector<std::unique_ptr<Rule>> make_rules(Model& model) {
  const plan::Plan& plan = model.plan;
  const std::vector<Contender> contenders = contenders_of(plan, model.analysis);
  const auto priority_of = [&](std::size_t contender) {
    return static_cast<int>(std::ranges::count_if(contenders, [&](const Contender& other) {
      return precedes(other, contenders[contender], plan.scheduler);
    }));
  };

  std::vector<std::unique_ptr<Rule>> rules;
  for (std::uint32_t id = 0; id < plan.servers.size(); ++id) {
    rules.push_back(make_server_rule(model, ServerId{id}, priority_of(id)));
  }
  Rule& direct = *rules.emplace_back(make_direct_rule(model));
  if (plan.scheduler == Scheduler::timeline) rules.push_back(make_timeline_rule(model));
  if (plan.scheduler == Scheduler::share) rules.push_back(make_share_rule(model));
  if (!plan.changes.empty()) rules.push_back(make_elastic_rule(model));

  for (Actor& actor : model.actors) {
    if (plan.is_task(actor.id)) {
      const std::optional<ServerId> server = plan.task(actor.id).server;
      actor.priority = priority_of(plan.servers.size() + index(actor.id));
      (server ? rules[index(*server)] : rules.back())->enrol(actor);
    } else if (const plan::Stream& stream = plan.stream(actor.id);
               stream.service == plan::Stream::Service::server) {
      actor.priority = priority_of(index(stream.server));
      rules[index(stream.server)]->enrol(actor);
    } else {
      actor.priority = stream.service == plan::Stream::Service::immediate ? -1 : INT32_MAX;
      direct.enrol(actor);
    }
  }
  return rules;
}

}  // namespace laxity::replay
