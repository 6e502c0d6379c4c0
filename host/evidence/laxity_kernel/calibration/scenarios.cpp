#include "evidence/laxity_kernel/calibration/scenarios.hpp"

namespace laxity::calibration {
namespace {

using namespace std::chrono_literals;
using plan::Plan;
using plan::Scheduler;
using plan::Step;
using plan::Task;

// The burn loop rounds down to whole turns. One tick more than a round time is where it loses least.
Step run(Duration time) { return {.time = time + 12ns}; }
Step lock(std::uint32_t resource) { return {.kind = Step::Kind::lock, .resource = ResourceId{resource}}; }
Step unlock(std::uint32_t resource) { return {.kind = Step::Kind::unlock, .resource = ResourceId{resource}}; }

Task task(std::string name, Duration period, std::vector<Step> body, Duration offset = {}) {
  Duration wcet{};
  for (const Step& step : body) wcet += step.time;
  return {.name = std::move(name),
          .period = period,
          .deadline = period,
          .offset = offset,
          .wcet = wcet,
          .body = std::move(body)};
}

// Short enough that the target's trace buffer holds nearly all of it, whatever the baud rate.
Plan periodic(Scheduler scheduler = Scheduler::rm, std::int64_t tasks = family_tasks) {
  Plan plan{.scheduler = scheduler, .duration = 24ms, .grace = 30ms};
  for (std::int64_t number = 0; number < tasks; ++number) {
    plan.tasks.push_back(
        task("t" + std::to_string(number), 1'200'131ns + number * 311'023ns, {run(60us + number * 29us)}));
  }
  return plan;
}

void add_measured(CalibrationPlan& scenario, Kind kind, Task task) {
  scenario.measured_tasks.emplace(static_cast<ActorId>(scenario.plan.tasks.size()), kind);
  scenario.plan.tasks.push_back(std::move(task));
}

Plan plain() {
  Plan plan = periodic(Scheduler::rm, 3);
  for (Task& task : plan.tasks) task.deadline = task.period = task.period / 4 + 100us;
  return plan;
}

// Jobs that nothing interrupts.
CalibrationPlan own_time() {
  CalibrationPlan scenario{Family::own, {.duration = 24ms, .grace = 10ms, .resources = {"r"}}};
  const Duration period = 2'000'013ns;
  std::vector<Step> sections{run(20us)};
  for (std::int64_t count = 0; count < repeats; ++count)
    sections.insert(sections.end(), {lock(0), unlock(0)});
  Task drawn = task("drawn", period, {run(20us)}, 1500us);
  drawn.execution.emplace().bins.assign(128, {run(20us).time, run(20us).time, 1});
  add_measured(scenario, Kind::bare, task("bare", period, {run(20us)}));
  add_measured(scenario, Kind::steps, task("steps", period, std::vector(1 + repeats, run(20us)), 300us));
  add_measured(scenario, Kind::sections, task("sections", period, sections, 900us));
  add_measured(scenario, Kind::drawn, drawn);
  return scenario;
}

// One long job at priority 0, interrupted often by the releases of a short task.
CalibrationPlan interrupted(Family family, Priority interrupter) {
  CalibrationPlan scenario{family, {.scheduler = Scheduler::fp, .duration = 12ms, .grace = 20ms}};
  add_measured(scenario, Kind::entry_and_exit, task("long", 12ms, {run(10ms)}));
  scenario.plan.tasks.push_back(task("short", 101'017ns, {run(5us)}, 50us));
  scenario.plan.tasks.back().priority = interrupter;
  return scenario;
}

Plan locking(plan::Protocol protocol) {
  Plan plan = periodic();
  plan.protocol = protocol;
  plan.duration = 20ms;
  plan.resources = {"outer", "middle", "inner"};
  for (std::uint32_t number = 0; number < plan.tasks.size(); ++number) {
    // The least urgent starts first, and the others find it inside its sections.
    Task& task = plan.tasks[number];
    const Step part = run(task.wcet / 3);
    task.offset = (family_tasks - 1 - number) * 30us;
    task.body = {lock(number % 2),       part, lock(number % 2 + 1), part,
                 unlock(number % 2 + 1), part, unlock(number % 2)};
  }
  return plan;
}

Plan with_jitter_and_gaps(Plan plan) {
  for (Task& task : plan.tasks) {
    task.jitter = task.extra_gap = 10us;
    task.sporadic = true;
  }
  return plan;
}

// An interrupt source takes the kernel off its short path.
Plan general(Plan plan) {
  plan.interrupts = {{.name = "source", .cost = 10us, .min_gap = 1'333'017ns}};
  return plan;
}

Plan backlogged(Plan plan) {
  plan.tasks.back() = task("backlogged", 3'100'000ns, {run(1800us)});
  return plan;
}

Plan irregular_arrivals() {
  using Kind = plan::Injection::Kind;
  Plan plan = backlogged(with_jitter_and_gaps(periodic()));
  for (const Kind kind : {Kind::overrun, Kind::early, Kind::jitter, Kind::burst}) {
    for (const JobNumber job : {2U, 3U}) {
      plan.injections.push_back({.kind = kind, .task = ActorId{1}, .job = job, .amount = 200us, .count = 3});
    }
  }
  plan.injections.push_back({.kind = Kind::overrun, .task = ActorId{0}, .job = 9, .amount = 2500us});
  return plan;
}

Plan jittered() {
  Plan plan = backlogged(periodic());
  for (std::uint32_t number = 0; number < plan.tasks.size(); ++number) {
    plan.tasks[number].jitter = 10us;
    for (JobNumber job = 1; job < 6; ++job) {
      plan.injections.push_back(
          {.kind = plan::Injection::Kind::jitter, .task = ActorId{number}, .job = job, .amount = 5us});
    }
  }
  return plan;
}

Plan late() {
  Plan plan = periodic();
  plan.skip_policy = plan::SkipPolicy::blue_when_possible;
  for (std::size_t number = 0; number < plan.tasks.size(); ++number) {
    Task& task = plan.tasks[number];
    task.body = {run(task.wcet * 2)};
    if (number % 2 == 1) task.skip = 2;
    if (number % 4 == 0) task.deadline = task.wcet;
    if (number % 2 == 0) task.on_overrun = plan::OverrunPolicy::abort;
  }
  return plan;
}

Plan drawn_streams() {
  Plan plan = periodic();
  const plan::ArrivalProcess process{
      plan::ArrivalProcess::Kind::poisson, 0us, 20us, 1500us, 200us, {{{10us, 200us, 1}}}};
  for (std::int64_t number = 0; number < family_streams; ++number) {
    plan.streams.push_back({.name = "s" + std::to_string(number), .process = process});
  }
  return plan;
}

// Jobs of many lengths, in clusters and alone.
Plan with_served_streams(Plan plan) {
  for (std::int64_t number = 0; number < family_streams; ++number) {
    plan::Stream stream{.name = "s" + std::to_string(number), .service = plan::Stream::Service::server};
    Duration at = 30us + number * 1700us;
    for (std::int64_t job = number; job < number + 12; at += job++ % 3 == 0 ? 20us : 900us + job * 97us) {
      stream.jobs.push_back({at, 200us, 10us + job * 71 % 190 * 1us});
    }
    plan.streams.push_back(stream);
  }
  return plan;
}

Plan served(plan::ServerKind kind, std::uint32_t steps = 0) {
  const bool fixed = kind == plan::ServerKind::slack;
  Plan plan = with_served_streams(periodic(fixed ? Scheduler::rm : Scheduler::edf));
  plan.duration = 18ms;
  // A tbs gets little bandwidth, so that its deadlines lie beyond a job of every task.
  const Duration budget = kind == plan::ServerKind::tbs ? 30us : 230us;
  plan.servers = {
      {.name = "server", .kind = kind, .budget = budget, .period = 700us, .steps = steps, .hard = true}};
  return plan;
}

Plan share() {
  Plan plan = periodic(Scheduler::share);
  plan.quantum = 90us;
  plan.duration = 14ms;
  for (std::uint32_t number = 0; number < plan.tasks.size(); ++number)
    plan.tasks[number].weight = 1 + number * 3;
  return plan;
}

Plan timeline() {
  Plan plan = periodic(Scheduler::timeline);
  plan.table = {{}};
  for (std::uint32_t number = 0; number < plan.tasks.size(); ++number) {
    plan.tasks[number].period = plan.tasks[number].deadline = 2'000'012ns;
    plan.table[0].push_back(ActorId{number});
  }
  plan.tasks[1].split = {40us, plan.tasks[1].wcet - 40us};
  plan.table[0].push_back(ActorId{1});
  return plan;
}

// The springs reach their longest periods one after the other, so a compression takes the most rounds.
Plan elastic() {
  Plan plan = periodic(Scheduler::edf);
  plan.target_utilization = 0.3;
  double coefficient = 1;
  for (std::uint32_t number = 0; number < plan.tasks.size(); ++number) {
    Task& task = plan.tasks[number];
    task.elastic = {task.period * (number == 0 ? 40 : 2), coefficient *= 4};
    plan.changes.push_back({.kind = plan::Change::Kind::leave, .at = 1ms, .task = ActorId{number}});
  }
  for (std::uint32_t number = 0; number < plan.tasks.size(); ++number) {
    plan.changes.push_back({.kind = plan::Change::Kind::join, .at = 2ms, .task = ActorId{number}});
  }
  plan.changes.push_back({.kind = plan::Change::Kind::period, .at = 12ms, .task = ActorId{3}, .period = 2ms});
  return plan;
}

}  // namespace

std::vector<CalibrationPlan> calibration_plans() {
  using plan::Protocol;
  using plan::ServerKind;
  std::vector<CalibrationPlan> all{{Family::shallow, plain(), shallow_depth},
                                   {Family::deep, plain(), deep_depth},
                                   own_time(),
                                   interrupted(Family::preempted, Priority{1}),
                                   interrupted(Family::not_preempted, Priority{-1}),
                                   {Family::none, locking(Protocol::none)},
                                   {Family::pip, locking(Protocol::pip)},
                                   {Family::pcp, locking(Protocol::pcp)},
                                   {Family::srp, locking(Protocol::srp)},
                                   {Family::general_locks, general(locking(Protocol::pip))},
                                   {Family::general, general(backlogged(periodic()))},
                                   {Family::irregular, irregular_arrivals()},
                                   {Family::jittered, jittered()},
                                   {Family::late, late()},
                                   {Family::streams, drawn_streams()},
                                   {Family::periodic_server, served(ServerKind::deferrable)},
                                   {Family::sporadic, served(ServerKind::sporadic)},
                                   {Family::cbs, served(ServerKind::cbs)},
                                   {Family::tbs, served(ServerKind::tbs)},
                                   {Family::tbs_step, served(ServerKind::tbs, 1)},
                                   {Family::slack, served(ServerKind::slack)},
                                   {Family::share, share()},
                                   {Family::timeline, timeline()},
                                   {Family::elastic, elastic()}};
  for (CalibrationPlan& each : all) each.plan.name = to_string(each.family);
  return all;
}

}  // namespace laxity::calibration
