#include "model/analysis/model.hpp"

#include <tuple>

#include "model/analysis/job_cost.hpp"

namespace laxity::analysis {
namespace {

using plan::ServerKind;
using Service = plan::Stream::Service;

bool has_slack_stealer(const plan::Plan& plan) {
  return !plan.servers.empty() && plan.servers.front().kind == ServerKind::slack;
}

bool is_regular(const plan::Plan& plan, ActorId task) {
  return plan.task(task).jitter == Duration{} && plan.task(task).extra_gap == Duration{} &&
         std::ranges::none_of(plan.injections,
                              [task](const plan::Injection& injection) { return injection.aims_at(task); });
}

}  // namespace

Model::Model(const plan::Plan& analysed, const Overheads& costs, std::vector<Duration> task_periods)
    : plan(analysed), overheads(costs), periods(std::move(task_periods)) {
  if (plan.preemptive && !plan.resources.empty()) sections = critical_sections(plan, overheads);
  contenders.reserve(plan.tasks.size() + plan.servers.size());
  add_tasks();
  task_events = unranked.size();
  add_streams();
  add_servers();
  add_injections();
  for (std::uint32_t at = 0; at < plan.interrupts.size(); ++at) {
    const plan::Interrupt& source = plan.interrupts[at];
    unranked.push_back({.cost = source.cost + overheads.release,
                        .work = source.cost,
                        .period = source.min_gap,
                        .episodes = 1,
                        .origin = Load::Origin::interrupt,
                        .index = at});
  }
  if (overheads.keepalive < forever) {
    add_events({.period = overheads.keepalive, .jitter = tick - overheads.keepalive}, overheads.release, 1);
  }
  if (plan.fixed_priority()) rank();
}

Duration Model::deadline(std::size_t task) const {
  const plan::Task& declared = plan.tasks[task];
  return declared.elastic && declared.implicit_deadline ? periods[task] : declared.deadline;
}

Load Model::arrivals(ActorId actor) const {
  if (plan.is_task(actor)) return {.period = periods[index(actor)], .jitter = plan.task(actor).jitter};
  const plan::Stream& stream = plan.stream(actor);
  if (stream.process) return {.period = stream.process->min_gap};
  return {.listed = table_of_stream_[index(actor) - plan.tasks.size()]};
}

Load Model::jobs(ActorId actor) const {
  Load load = arrivals(actor);
  load.origin = Load::Origin::actor;
  load.index = static_cast<std::uint32_t>(actor);
  load.cost = overheads.context_switch + overheads.finish;
  load.episodes = 1;
  if (plan.is_task(actor)) {
    const plan::Task& task = plan.task(actor);
    load.work = task.wcet;
    load.cost += own_time(task, overheads) + (has_slack_stealer(plan) ? overheads.planning : Duration{});
    load.deadline = deadline(index(actor));
    load.skip = task.skip;
    if (!plan.resources.empty()) {
      const std::int64_t retries =
          overheads.contention > Duration::zero() ? extra_retries(plan, sections, actor) : 0;
      load.cost += retries * overheads.contention;
      load.episodes += section_count(task) * episodes_per_section + retries;
    }
  } else {
    const plan::Stream& stream = plan.stream(actor);
    load.work = stream.process ? stream.process->wcet : Duration{};
    load.cost += load.work + overheads.start + overheads.step;
  }
  return load;
}

std::vector<ActorId> Model::clients(ServerId server) const {
  std::vector<ActorId> found;
  for (std::size_t at = 0; at < plan.actor_count(); ++at) {
    if (plan.server_of(actor_at(at)) == server) found.push_back(actor_at(at));
  }
  return found;
}

bool Model::confined(ActorId actor) const {
  const std::optional<ServerId> server = plan.server_of(actor);
  return server && plan.servers[index(*server)].kind != ServerKind::tbs;
}

const std::string& Model::name_of(const Load& load) const {
  if (load.origin == Load::Origin::server) return plan.servers[load.index].name;
  if (load.origin == Load::Origin::interrupt) return plan.interrupts[load.index].name;
  return plan.name_of(ActorId{load.index});
}

void Model::add_events(Load when, Duration cost, std::int64_t episodes) {
  if (cost == Duration::zero()) return;
  when.cost = cost;
  when.episodes = episodes;
  unranked.push_back(when);
}

void Model::add_tasks() {
  const bool drops_blue_jobs = plan.skip_policy == plan::SkipPolicy::blue_when_possible;
  for (std::size_t at = 0; at < plan.tasks.size(); ++at) {
    const plan::Task& task = plan.tasks[at];
    any_hard = any_hard || task.task_class == plan::TaskClass::hard;
    if (task.server) {
      add_events(arrivals(actor_at(at)), overheads.release + overheads.context_switch + overheads.finish, 2);
      continue;
    }
    contenders.push_back({.load = jobs(actor_at(at))});
    add_events(
        arrivals(actor_at(at)),
        overheads.release - (is_regular(plan, actor_at(at)) ? overheads.irregular_release : Duration{}), 1);
    if (task.on_overrun == plan::OverrunPolicy::abort || (task.skip != 0 && drops_blue_jobs)) {
      add_events({.period = periods[at]}, overheads.timer_event, 1);
    }
  }
}

void Model::add_streams() {
  for (const plan::Stream& stream : plan.streams) {
    const ActorId actor = actor_at(plan.tasks.size() + table_of_stream_.size());
    table_of_stream_.push_back(stream.process ? nullptr : &tables_.emplace_back(stream.jobs));
    if (stream.service == Service::server) {
      const Duration planning = plan.changes.empty() ? overheads.planning : Duration{};
      // A TBS's bandwidth is for the declared work alone, and no budget pays for the rest.
      const bool unmetered = plan.servers[index(stream.server)].kind == ServerKind::tbs;
      const Duration start = unmetered ? overheads.start + overheads.step : Duration{};
      add_events(arrivals(actor),
                 overheads.release + overheads.context_switch + start + overheads.finish + planning, 2);
      continue;
    }
    add_events(arrivals(actor), overheads.release, 1);
    if (stream.service == Service::immediate) unranked.push_back(jobs(actor));
  }
}

void Model::add_servers() {
  for (std::uint32_t at = 0; at < plan.servers.size(); ++at) {
    const plan::Server& server = plan.servers[at];
    if (server.kind == ServerKind::slack) continue;
    const std::int64_t chunks = budget_pieces(server);
    Load load{.cost = server.budget,
              .work = server.budget,
              .period = server.period,
              .deadline = server.period,
              .origin = Load::Origin::server,
              .index = at};
    if (server.kind != ServerKind::tbs) {
      load.cost += chunks * (overheads.timer_event + overheads.overshoot) + overheads.finish;
      load.episodes = chunks + 1;
    }
    // It can spend one budget at the very end of a period and the next straight after.
    if (server.kind == ServerKind::deferrable) load.jitter = server.period - server.budget;
    contenders.push_back({.load = load});
    const std::int64_t refills = refills_per_period(server);
    add_events({.period = server.period}, refills * overheads.timer_event, refills);
  }
}

void Model::add_injections() {
  using Kind = plan::Injection::Kind;
  for (const plan::Injection& injection : plan.injections) {
    const bool delays = injection.kind == Kind::jitter && injection.amount > plan.task(injection.task).jitter;
    if (injection.kind != Kind::early && injection.kind != Kind::burst && !delays) continue;
    const std::int64_t moved = injection.kind == Kind::burst ? injection.count : 1;
    const Duration switches =
        plan.task(injection.task).server ? overheads.context_switch + overheads.finish : Duration{};
    moved_releases_ += {moved * (overheads.release + switches), moved};
  }
}

void Model::rank() {
  if (plan.scheduler == plan::Scheduler::fp) {
    for (Contender& contender : contenders) {
      const std::uint32_t at = contender.load.index;
      contender.level = contender.is_task() ? 2 * static_cast<std::int64_t>(plan.tasks[at].priority)
                                            : 2 * static_cast<std::int64_t>(plan.servers[at].priority) + 1;
    }
    return;
  }
  std::vector<Contender*> order;
  order.reserve(contenders.size());
  for (Contender& contender : contenders) order.push_back(&contender);
  std::ranges::sort(order, {}, [this](const Contender* contender) {
    const Load& load = contender->load;
    return std::tuple{plan.scheduler == plan::Scheduler::rm ? load.period : load.deadline,
                      contender->is_task(), load.index};
  });
  std::int64_t level = 0;
  for (Contender* contender : order) contender->level = --level;
}

}  // namespace laxity::analysis
