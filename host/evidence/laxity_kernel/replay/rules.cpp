#include "evidence/laxity_kernel/replay/rules.hpp"

namespace laxity::replay {
namespace {

std::unique_ptr<Rule> make_scheduler_rule(Model& model) {
  if (model.plan.scheduler == plan::Scheduler::timeline) return make_timeline_rule(model);
  if (model.plan.scheduler == plan::Scheduler::share) return make_share_rule(model);
  return model.plan.changes.empty() ? nullptr : make_elastic_rule(model);
}

}  // namespace

Rules::Rules(Model& model) : direct(make_direct_rule(model)), scheduler(make_scheduler_rule(model)) {
  const plan::Plan& plan = model.plan;
  for (std::uint32_t id = 0; id < plan.servers.size(); ++id)
    servers.push_back(make_server_rule(model, ServerId{id}));

  static_assert(wire::max_actors <= 64);
  for (Actor& actor : model.actors) {
    const std::optional<ServerId> server = plan.server_of(actor.id);
    Rule& rule = server                                ? *servers[index(*server)]
                 : scheduler && plan.is_task(actor.id) ? *scheduler
                                                       : *direct;
    rule.enrol(actor);
    if (&rule != direct.get()) granted |= std::uint64_t{1} << index(actor.id);
  }

  for (const auto& server : servers) timed.push_back(server.get());
  timed.insert(timed.end(), {direct.get(), scheduler.get()});
  std::erase_if(timed, [](const Rule* rule) { return !rule || !rule->timed(); });
}

}  // namespace laxity::replay
