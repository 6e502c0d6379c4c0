#include "model/analysis/service.hpp"

#include <fmt/core.h>

#include "model/analysis/meet_probability.hpp"
#include "model/analysis/study.hpp"

namespace laxity::analysis {
namespace {

using plan::ServerKind;
using Service = plan::Stream::Service;

std::vector<ActorId> streams_with(const plan::Plan& plan, Service service) {
  std::vector<ActorId> found;
  for (std::size_t at = plan.tasks.size(); at < plan.actor_count(); ++at) {
    if (plan.stream(actor_at(at)).service == service) found.push_back(actor_at(at));
  }
  return found;
}

std::vector<Load> jobs_of(const Model& model, const std::vector<ActorId>& actors) {
  std::vector<Load> loads;
  loads.reserve(actors.size());
  for (const ActorId actor : actors) loads.push_back(model.jobs(actor));
  return loads;
}

bool fits(const Model& model, Loads first, Loads second = {}) {
  const Envelope envelope = released_envelope({model.unranked, first, second}, model.overheads);
  return envelope.burst < nanoseconds(forever) &&
         compare_with_full_load(envelope.rate, {model.unranked, first, second}, model.overheads) <= 0;
}

// All that runs before background work. Blue jobs do, and so does all the work of a server that never
// holds any back.
std::vector<Load> foreground(const Model& model) {
  std::vector<Load> loads;
  for (const Contender& contender : model.contenders) {
    Load load = contender.load;
    if (contender.is_task()) {
      if (model.plan.skip_policy == plan::SkipPolicy::blue_when_possible) load.skip = 0;
      if (model.plan.scheduler == plan::Scheduler::share)
        load = with_expiries(load, model.plan.quantum, model);
      loads.push_back(load);
      continue;
    }
    const plan::Server& server = model.plan.servers[load.index];
    if (reserves_bandwidth(server.kind) && !server.hard) {
      for (const Load& jobs : jobs_of(model, model.clients(ServerId{load.index}))) {
        loads.push_back(server.kind == ServerKind::cbs ? with_expiries(jobs, server.budget, model) : jobs);
      }
      continue;
    }
    if (server.hard) load.jitter = server.period;
    for (const Section& section : model.sections) {
      if (model.plan.server_of(section.holder) != ServerId{load.index}) continue;
      load.jitter = std::max(load.jitter, (1 + divide_up(section.length, server.budget)) * server.period);
    }
    loads.push_back(load);
  }
  return loads;
}

class ServiceAnalysis {
 public:
  explicit ServiceAnalysis(Study& study)
      : study_(study), model_(study.model), costs_(study.model.overheads) {}

  void run() {
    const plan::Plan& plan = model_.plan;
    for (std::size_t at = 0; at < plan.servers.size(); ++at) {
      if (plan.servers[at].kind != ServerKind::slack) bound_clients(server_at(at));
    }
    if (study_.depth == Depth::verdict) return;
    bound_immediate();
    const std::vector<ActorId> background = streams_with(plan, Service::background);
    const bool stealer = !plan.servers.empty() && plan.servers.front().kind == ServerKind::slack;
    const std::vector<ActorId> stolen = stealer ? model_.clients(ServerId{}) : std::vector<ActorId>{};
    bound_background(background, stolen);
    bound_background(stolen, background);
  }

 private:
  void record(const std::vector<ActorId>& actors, std::optional<Duration> wait, std::string_view how,
              std::string_view why_not) {
    for (const ActorId actor : actors) {
      if (wait) {
        study_.record_estimate(actor, *wait + model_.arrivals(actor).jitter, how);
      } else {
        study_.record_unbounded(actor, why_not);
      }
      if (!model_.can_block()) study_.result.actors[index(actor)].blocking = Duration{};
    }
  }

  // The queue is served whenever neither `rivals` nor the unranked loads run.
  std::optional<Duration> wait_behind(Loads queue, Loads rivals, Tally blocking, bool queue_is_unranked) {
    if (!fits(model_, rivals, queue_is_unranked ? Loads{} : queue)) return std::nullopt;
    Effort share(study_.effort, study_.effort.left() / 4);
    Duration start = tick;
    return longest_wait(queue, share, [&](Tally work) -> std::optional<Supply> {
      const auto end = settle(start, rivals.size() + model_.unranked.size(), share, [&](Duration window) {
        Tally sum = work + blocking + model_.window_cost() + within(rivals, window);
        for (const Load& load : model_.unranked) {
          if (!queue_is_unranked || load.origin != Load::Origin::actor) sum += load.within(window);
        }
        return with_frames(sum, costs_);
      });
      if (!end) return std::nullopt;
      start = *end;
      return Supply{*end, *end};
    });
  }

  void bound_immediate() {
    const plan::Plan& plan = model_.plan;
    const std::vector<ActorId> streams = streams_with(plan, Service::immediate);
    if (streams.empty()) return;
    Blocking blocking;
    if (!plan.preemptive || plan.protocol == plan::Protocol::npp ||
        plan.scheduler == plan::Scheduler::timeline) {
      blocking =
          worst_blocking(model_, std::vector<Standing>(plan.tasks.size(), {.below = true}), study_.effort);
    }
    record(streams, wait_behind(jobs_of(model_, streams), {}, blocking.tally, true),
           "its backlog is served before every task", "its jobs can arrive faster than they are served");
  }

  void bound_background(const std::vector<ActorId>& streams, const std::vector<ActorId>& others) {
    if (streams.empty()) return;
    const plan::Plan& plan = model_.plan;
    std::vector<Load> rivals = foreground(model_);
    bool known = plan.changes.empty();
    if (plan.scheduler == plan::Scheduler::timeline) {
      // A job waits for its slot while the processor idles.
      for (Load& task : rivals) {
        known = known && study_.result.actors[task.index].response;
        task.jitter = study_.result.actors[task.index].response.value_or(Duration{});
        const std::int64_t cuts = std::ssize(plan.tasks[task.index].split);
        task.cost += cuts * (costs_.timer_event + costs_.overshoot + costs_.context_switch + costs_.finish);
        task.episodes += cuts;
      }
      rivals.push_back({.cost = costs_.timer_event, .period = *study_.result.minor_cycle, .episodes = 1});
    } else if (!plan.servers.empty() && plan.servers.front().kind == ServerKind::slack) {
      // Any arrival or periodic finish can start a grant, which ends with another plan.
      for (Load& task : rivals) task.cost += costs_.timer_event + costs_.planning;
    }
    std::vector<Load> queue = jobs_of(model_, streams);
    for (const Load& load : jobs_of(model_, others)) rivals.push_back(load);
    if (model_.plan.server_of(streams.front())) {
      for (Load& load : queue) load.cost += costs_.timer_event + costs_.planning;
    }
    record(streams, known ? wait_behind(queue, rivals, {}, false) : std::nullopt,
           "its backlog is served at least whenever nothing else is ready",
           "the other work may leave too little idle time for it");
  }

  // What is left of a budget after the refills and the interruptions that are charged to it.
  Duration usable_budget(const plan::Server& server, Duration delay) const {
    if (server.kind == ServerKind::tbs) return server.budget;
    const bool in_one_stretch = server.kind == ServerKind::polling || server.kind == ServerKind::deferrable;
    const std::int64_t episodes =
        within(model_.unranked, in_one_stretch ? delay : server.period + delay).episodes;
    const std::int64_t refills = refills_per_period(server);
    return server.budget -
           with_frames({episodes * costs_.release + refills * costs_.timer_event, episodes + refills},
                       costs_);
  }

  // How long after its time the kernel may come to handle an arrival.
  std::optional<Duration> arrival_latency(Effort& effort) const {
    return settle({}, model_.unranked.size(), effort, [&](Duration window) {
      Tally sum = model_.window_cost();
      for (const Load& load : model_.unranked) {
        if (load.origin != Load::Origin::actor) sum += load.within(window + tick);
      }
      return with_frames(sum, costs_);
    });
  }

  void bound_clients(ServerId id) {
    const plan::Server& server = model_.plan.servers[index(id)];
    const std::vector<ActorId> clients = model_.clients(id);
    const std::optional<Duration> delay = study_.server_delay[index(id)];
    if (clients.empty()) return;
    Effort share(study_.effort, study_.effort.left() / 4);
    const std::optional<Duration> latency = delay ? arrival_latency(share) : std::nullopt;
    const Duration budget = latency ? usable_budget(server, *delay) : Duration{};
    if (budget <= Duration::zero()) {
      return record(clients, {}, {}, fmt::format("server {} is not guaranteed its budget", server.name));
    }

    std::vector<Load> queue = jobs_of(model_, clients);
    for (Load& load : queue) {
      load.jitter += *latency;
      if (server.kind == ServerKind::tbs) load.cost += costs_.overshoot + costs_.planning;
    }
    // A backlog can begin just after a budget is gone, unless the server then starts afresh.
    const Duration lead = *latency + *delay;
    const auto supply = [&](Tally work) -> std::optional<Supply> {
      const Duration served = server.kind == ServerKind::tbs
                                  ? scale_up(work.time, server.period.count(), budget.count())
                                  : scale(server.period, divide_up(work.time, budget), 1);
      return served < forever ? std::optional{Supply{served + lead, served}} : std::nullopt;
    };
    const Envelope demand = released_envelope({queue}, {});
    const bool keeps_up =
        demand.rate <= ratio(budget, server.period) * (1 + 1e-12) && demand.burst < nanoseconds(forever);
    std::optional<Duration> wait = keeps_up ? longest_wait(queue, share, supply) : std::nullopt;
    if (keeps_up && !wait) {
      const Duration estimate =
          from_nanoseconds(demand.burst * ratio(server.period, budget)) + server.period + lead;
      if (demand.rate < ratio(budget, server.period) * (1 - 1e-12) && estimate < forever) wait = estimate;
    }
    for (const ActorId client : clients) {
      const bool is_task = model_.plan.is_task(client);
      const Duration declared = is_task ? model_.plan.task(client).blocking : Duration{};
      record({client}, wait ? std::optional{*wait + declared} : wait,
             fmt::format("its worst backlog, served by {} at {} in each {}", server.name, to_text(budget),
                         to_text(server.period)),
             fmt::format("its work can arrive faster than server {} serves it", server.name));
    }
    if (server.kind == ServerKind::cbs && clients.size() == 1 && study_.depth != Depth::verdict &&
        model_.plan.is_task(clients.front()) && model_.plan.task(clients.front()).execution) {
      const Load& jobs = queue.front();
      const plan::Task& task = model_.plan.tasks[jobs.index];
      // The server counts from the arrival, however late the kernel comes to it.
      const Duration lateness = study_.server_on_time[index(id)] ? Duration{} : *latency + *delay;
      study_.result.actors[jobs.index].meet_probability =
          meet_probability({.execution = *task.execution,
                            .overhead = jobs.cost - jobs.work,
                            .budget = budget,
                            .budgets_per_period = (jobs.period - task.jitter) / server.period,
                            .budgets_by_deadline = (jobs.deadline - task.jitter - lateness) / server.period},
                           share);
    }
  }

  Study& study_;
  const Model& model_;
  const Overheads& costs_;
};

}  // namespace

std::optional<Duration> longest_wait(Loads queue, Effort& effort,
                                     const std::function<std::optional<Supply>(Tally)>& supply) {
  Duration longest{};
  for (Duration window = tick; effort.spend(2 * queue.size() + 8);) {
    const std::optional<Supply> promised = supply(within(queue, window));
    if (!promised) break;
    longest = std::max(longest, promised->finish - (window - tick));
    Duration next = 2 * forever;
    for (const Load& load : queue) next = std::min(next, load.next_step(window));
    if (promised->settled < next) return longest;
    window = next;
  }
  return std::nullopt;
}

std::optional<Duration> longest_busy_period(const Model& model, Effort& effort) {
  const std::vector<Load> loads = foreground(model);
  if (!fits(model, loads)) return std::nullopt;
  const auto end = BusyWindow{model, loads, model.window_cost()}.solve(tick, effort);
  return end ? std::optional{end->finish} : std::nullopt;
}

Load with_expiries(Load jobs, Duration slice, const Model& model) {
  const Overheads& costs = model.overheads;
  if (costs.timer_event == Duration::zero()) return jobs;
  Duration longest = jobs.cost;
  if (jobs.listed != nullptr) {
    for (const plan::AperiodicJob& job : model.plan.stream(ActorId{jobs.index}).jobs) {
      longest = std::max(longest, jobs.cost + job.wcet);
    }
  }
  // Interruptions are charged too, so a slice holds less of the job than its length.
  const Duration charged = within(model.unranked, slice).episodes * costs.release;
  const std::int64_t expiries = 1 + divide_up(longest, std::max(slice - charged, std::max(slice / 16, tick)));
  jobs.cost += scale(costs.timer_event, expiries, 1);
  jobs.episodes += expiries;
  return jobs;
}

void analyze_service(Study& study) {
  if (!study.model.plan.servers.empty() || !study.model.plan.streams.empty()) ServiceAnalysis(study).run();
}

}  // namespace laxity::analysis
