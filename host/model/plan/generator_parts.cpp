#include "model/plan/generator_parts.hpp"

#include <algorithm>
#include <string>

namespace laxity::plan {
namespace {

using namespace std::chrono_literals;

constexpr Duration shortest_step = 20us;

Duration part(Duration whole, Permille share) {
  return std::max<Duration>(shortest_step,
                            std::chrono::floor<std::chrono::microseconds>(whole * share / 1000));
}

std::string numbered(char letter, std::size_t number) { return letter + std::to_string(number); }

}  // namespace

PlanBuilder::PlanBuilder(std::uint64_t seed) : dice_(seed) {
  plan_.seed = dice_.below(1'000'000);
  plan_.duration = dice_.between(50, 300) * 1ms;
  load_ = dice_.percent(15) ? dice_.between(900, 1080) : dice_.between(300, 900);
}

// Round periods make releases coincide; ragged ones make them fall anywhere in the kernel's work.
Duration PlanBuilder::draw_period() {
  const Duration longest = std::min<Duration>(plan_.duration / 2, dice_.one_of({10ms, 30ms, 80ms}));
  if (dice_.percent(50)) return dice_.between(2ms, longest);
  return std::min<Duration>(dice_.one_of({2ms, 4ms, 5ms, 8ms, 10ms, 12ms, 20ms, 24ms, 40ms}), longest);
}

Priority PlanBuilder::draw_priority() { return Priority{static_cast<std::int32_t>(dice_.between(1, 8))}; }

std::vector<Permille> PlanBuilder::divide_load(std::size_t count) {
  std::vector<Permille> shares(count);
  Permille sum = 0;
  for (Permille& share : shares) sum += share = dice_.between(1, 10);
  for (Permille& share : shares) share = share * std::max<Permille>(load_, 100) / sum;
  return shares;
}

Task& PlanBuilder::add_task(Duration period, Permille share) {
  Task task{.name = numbered('t', plan_.tasks.size()), .period = period, .deadline = period};
  task.priority = draw_priority();
  task.weight = 1 + dice_.below(5);
  task.task_class = dice_.percent(15) ? TaskClass::soft : TaskClass::hard;
  task.wcet = part(period, share);
  task.body = {{.time = task.wcet}};
  return plan_.tasks.emplace_back(std::move(task));
}

void PlanBuilder::add_tasks(const Variety& variety) {
  const bool offsets = variety.offsets && dice_.percent(60);
  const bool jitter = variety.jitter && dice_.percent(35);
  const bool deadlines = dice_.percent(plan_.scheduler == Scheduler::dm ? 90 : 45);
  for (const Permille share : divide_load(2 + dice_.below(6))) {
    Task& task = add_task(draw_period(), share);
    if (offsets) task.offset = dice_.between(0ns, task.period - 1us);
    if (jitter && dice_.percent(50)) task.jitter = dice_.between(10us, task.period / 3);
    if (deadlines && variety.shorter_deadlines && dice_.percent(50)) {
      task.deadline = dice_.between(std::min(task.period, task.wcet + task.jitter + 500us), task.period);
    } else if (deadlines && variety.longer_deadlines && dice_.percent(50)) {
      task.deadline = dice_.between(task.period, 3 * task.period);
    }
    task.sporadic = variety.sporadic && dice_.percent(15);
    if (task.sporadic) task.extra_gap = dice_.between(0ns, task.period / 2);
  }
}

void PlanBuilder::add_timeline_tasks() {
  const Duration minor = dice_.one_of({2ms, 4ms, 5ms, 10ms});
  for (const Permille share : divide_load(2 + dice_.below(5))) {
    const int cycles = plan_.tasks.empty() ? 1 : dice_.one_of({1, 2, 2, 3, 4, 6});
    Task& task = add_task(cycles * minor, share);
    if (cycles == 1 || task.wcet < minor / 3 || dice_.percent(15)) continue;
    const std::int64_t pieces = dice_.between(2, cycles);
    for (std::int64_t piece = 0; piece < pieces; ++piece)
      task.split.push_back((task.wcet + Duration{piece}) / pieces);
  }
}

void PlanBuilder::fill_body(Task& task, Duration time, std::vector<ResourceId> free, unsigned depth) {
  // Without a ceiling, only one order for all tasks rules out a deadlock.
  const bool ordered = plan_.protocol == Protocol::none || plan_.protocol == Protocol::pip;
  const std::int64_t pieces =
      std::clamp<std::int64_t>(time / (3 * shortest_step), 1, 1 + dice_.below(depth == 0 ? 4 : 2));
  for (std::int64_t left = pieces; left > 0; --left) {
    const Duration length = left == 1 ? time : dice_.between(shortest_step, 3 * time / (2 * left));
    time -= length;
    // Each lock adds to the trace, which short periods would otherwise push past the UART's rate.
    const bool room = std::ssize(task.body) < task.period / 500us;
    if (free.empty() || depth == 3 || !room || !dice_.percent(depth == 0 ? 65 : 40)) {
      task.body.push_back({.time = length});
      continue;
    }
    const std::uint32_t chosen = dice_.below(free.size());
    std::vector<ResourceId> inner = free;
    inner.erase(inner.begin() + (ordered ? 0 : chosen), inner.begin() + chosen + 1);
    task.body.push_back({.kind = Step::Kind::lock, .resource = free[chosen]});
    fill_body(task, length, std::move(inner), depth + 1);
    task.body.push_back({.kind = Step::Kind::unlock, .resource = free[chosen]});
  }
}

void PlanBuilder::add_locks(Protocol protocol) {
  plan_.protocol = protocol;
  std::vector<ResourceId> all;
  for (std::uint32_t count = 1 + dice_.below(4); all.size() < count;) {
    plan_.resources.push_back(numbered('r', all.size()));
    all.push_back(ResourceId{static_cast<std::uint32_t>(all.size())});
  }
  unsigned locking = 0;
  for (Task& task : plan_.tasks) {
    if (task.server && plan_.servers[index(*task.server)].kind != ServerKind::cbs) continue;
    do {
      task.body.clear();
      fill_body(task, task.wcet, all, 0);
    } while (locking < 2 && !task.locks());
    locking += task.locks();
  }
}

void PlanBuilder::add_skips() {
  plan_.skip_policy = dice_.one_of({SkipPolicy::red_tasks_only, SkipPolicy::blue_when_possible});
  for (Task& task : plan_.tasks) {
    if (&task != &plan_.tasks.front() && dice_.percent(40)) continue;
    task.skip = 2 + dice_.below(4);
    // The skips make room for this.
    task.body.front().time = task.wcet =
        std::min(part(task.wcet, 1000 + 500 / task.skip), part(task.period, 900));
  }
}

void PlanBuilder::add_elasticity() {
  Permille least_load = 0;
  for (Task& task : plan_.tasks) {
    const bool elastic = &task == &plan_.tasks.front() || dice_.percent(75);
    const Duration longest = elastic ? dice_.between(task.period, 4 * task.period) : task.period;
    if (elastic) task.elastic = Elastic{longest, dice_.one_of({0.5, 1.0, 1.5, 2.0})};
    least_load += 1000 * task.wcet / longest;
  }
  // Mostly a target that takes some compression, and that compression can reach.
  const Permille target = dice_.between(least_load, load_ + 50) + 30;
  plan_.target_utilization = static_cast<double>(std::min<Permille>(target, 950)) / 1000;
}

void PlanBuilder::add_changes() {
  std::vector<std::optional<bool>> present(plan_.tasks.size());
  Duration at{};
  for (std::uint32_t left = 1 + dice_.below(3); left > 0; --left) {
    at += dice_.between(1ms, plan_.duration / 4);
    const std::uint32_t task = 1 + dice_.below(plan_.tasks.size() - 1);
    Change change{.at = at, .task = ActorId{task}};
    if (!present[task].value_or(dice_.percent(60))) {
      change.kind = Change::Kind::join;
    } else if (dice_.percent(40)) {
      change.kind = Change::Kind::leave;
    } else {
      change.kind = Change::Kind::period;
      change.period = std::max<Duration>(2ms, part(plan_.tasks[task].period, dice_.between(600, 2000)));
    }
    present[task] = change.kind != Change::Kind::leave;
    plan_.changes.push_back(change);
  }
}

void PlanBuilder::add_overrun_policies() {
  for (Task& task : plan_.tasks) {
    if (&task != &plan_.tasks.front() && dice_.percent(40)) continue;
    task.on_overrun = dice_.one_of({OverrunPolicy::abort, OverrunPolicy::skip_next});
  }
}

void PlanBuilder::vary_execution_times() {
  for (Task& task : plan_.tasks) {
    if (task.locks() || !task.split.empty() || dice_.percent(50)) continue;
    const Duration least = part(task.wcet, dice_.between(200, 900));
    task.execution = dice_.percent(50) ? Distribution{{{least, task.wcet}}}
                                       : Distribution{{{least, least, 3}, {task.wcet, task.wcet, 1}}};
  }
}

Stream& PlanBuilder::add_stream(Permille share) {
  Stream& stream = plan_.streams.emplace_back(Stream{.name = numbered('a', plan_.streams.size())});
  if (dice_.percent(30)) stream.deadline = dice_.between(2ms, 50ms);
  const bool flood = dice_.percent(35);
  const Duration gap = flood ? dice_.between(400us, 1ms) : dice_.between(3ms, plan_.duration / 4);
  const Duration work = part(gap, share);
  if (dice_.percent(40)) {
    const auto kind = dice_.one_of({ArrivalProcess::Kind::uniform, ArrivalProcess::Kind::poisson});
    const Duration wcet = part(work, 1400);
    stream.process = {kind, dice_.between(0ns, 5ms), part(gap, 400), gap, wcet, {{{part(work, 600), wcet}}}};
    return stream;
  }
  constexpr std::size_t most_listed = 60;
  const bool on_the_millisecond = !flood && dice_.percent(30);
  for (Duration at = dice_.between(0ns, plan_.duration / 4);
       at < plan_.duration && stream.jobs.size() < most_listed; at += dice_.between(100us, 2 * gap)) {
    const Duration wcet = part(work, dice_.between(400, 1600));
    const Duration run = dice_.percent(25) ? part(wcet, 600) : wcet;
    stream.jobs.push_back({on_the_millisecond ? at - at % 1ms : at, wcet, run});
  }
  return stream;
}

void PlanBuilder::add_server(ServerKind kind) {
  const ServerId id{static_cast<std::uint32_t>(plan_.servers.size())};
  const Permille share = dice_.between(80, plan_.servers.empty() ? 300 : 150);
  load_ -= share;
  Server server{.name = numbered('s', index(id)), .kind = kind};
  server.period = std::max<Duration>(4ms, draw_period());
  server.budget = part(server.period, share);
  server.priority = draw_priority();
  server.hard = kind == ServerKind::cbs && dice_.percent(35);
  plan_.servers.push_back(server);
  // Up to twice the demand that the server can meet.
  const std::int64_t streams = index(id) == 0 && dice_.percent(30) ? 2 : 1;
  for (std::int64_t left = streams; left > 0; --left) {
    Stream& stream = add_stream(share * dice_.between(30, 200) / 100 / streams);
    stream.service = Stream::Service::server;
    stream.server = id;
  }
}

void PlanBuilder::add_unserved_stream(Stream::Service service) {
  const Permille share = dice_.between(30, 150);
  if (service == Stream::Service::immediate) load_ -= share;
  add_stream(share).service = service;
}

void PlanBuilder::add_interrupts() {
  for (std::uint32_t count = 1 + dice_.below(3); plan_.interrupts.size() < count;) {
    const Duration gap = dice_.between(1ms, 15ms);
    const Permille share = dice_.between(5, 40);
    load_ -= share;
    const Duration offset = dice_.percent(50) ? 0ns : dice_.between(0ns, gap);
    plan_.interrupts.push_back({numbered('i', plan_.interrupts.size()), 0, part(gap, share), gap, offset});
  }
}

void PlanBuilder::move_tasks_into_servers() {
  for (std::uint32_t id = 0; id < plan_.servers.size() && id + 1 < plan_.tasks.size(); ++id) {
    const Server& server = plan_.servers[id];
    if (server.kind == ServerKind::slack || server.kind == ServerKind::tbs) continue;
    if (!dice_.percent(server.kind == ServerKind::cbs ? 60 : 25)) continue;
    Task& task = plan_.tasks[id];
    task.server = ServerId{id};
    task.task_class = TaskClass::soft;
    task.body.front().time = task.wcet =
        part(task.period, server.budget * dice_.between(300, 1100) / server.period);
    // Its only stream may go, so that the task has the server to itself.
    if (dice_.percent(50)) {
      std::erase_if(plan_.streams, [&](const Stream& stream) { return stream.served_by() == ServerId{id}; });
    }
  }
}

void PlanBuilder::add_injection(Injection::Kind kind) {
  using Kind = Injection::Kind;
  const bool locked = kind == Kind::long_section;
  // The first two tasks always have a section, if any has.
  const ActorId actor{dice_.below(locked ? 2 : plan_.tasks.size())};
  const Task& task = plan_.task(actor);
  const Duration gap = task.period + task.extra_gap;
  const std::int64_t jobs = (plan_.duration - task.offset - 1ns) / gap + 1;
  const std::int64_t job = dice_.between(0, jobs - 1);
  Injection injection{.kind = kind, .task = actor, .job = static_cast<JobNumber>(job)};
  injection.at = dice_.between(0ns, plan_.duration / 2);
  injection.amount = dice_.between(100us, task.period * (kind == Kind::overrun ? 2 : 1) - 1us);
  if (locked) injection.resource = std::ranges::find(task.body, Step::Kind::lock, &Step::kind)->resource;
  if (kind == Kind::mask) injection.amount = dice_.between(50us, 1ms);
  if (kind == Kind::storm) {
    injection.interrupt = InterruptId{dice_.below(plan_.interrupts.size())};
    injection.count = 2 + dice_.below(20);
    injection.amount = plan_.interrupts[index(injection.interrupt)].cost + dice_.between(50us, 300us);
  }
  if (kind == Kind::burst)
    injection.count = static_cast<std::uint32_t>(std::min(dice_.between(1, 4), jobs - 1 - job));
  if ((kind == Kind::early && job == 0) || (kind == Kind::burst && injection.count == 0))
    injection.kind = Kind::jitter;
  const auto same_job = [&](const Injection& other) {
    return other.task == actor && other.job == injection.job;
  };
  if (std::ranges::none_of(plan_.injections, same_job)) plan_.injections.push_back(injection);
}

}  // namespace laxity::plan
