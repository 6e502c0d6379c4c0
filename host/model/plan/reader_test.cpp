#include "model/plan/reader.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "model/plan/limits.hpp"
#include "model/plan/testing.hpp"
#include "model/plan/writer.hpp"

namespace laxity::plan {
namespace {

using namespace std::chrono_literals;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

Plan read(std::string_view text, const Overrides& overrides = {}) {
  return parse_plan(text, "dir/p.yaml", overrides);
}

// Line 1 has the scheduler, line 3 the task `a`, and `rest` starts on line 4.
std::string plan_with(std::string_view scheduler, std::string_view task_keys, std::string_view rest = "") {
  return fmt::format("scheduler: {}\ntasks:\n- {{name: a, period: 10ms, wcet: 1ms, {}}}\n{}", scheduler,
                     task_keys, rest);
}

TEST(Reader, FillsInDefaults) {
  const Plan plan = read(plan_with("RM", "", "- {name: b, rate: 40Hz, body: [{run: 1ms}, {run: 2ms}]}"));
  EXPECT_EQ(plan.name, "p");
  EXPECT_EQ(plan.duration, 150ms);
  EXPECT_EQ(plan.grace, 1s);
  EXPECT_EQ(plan.tasks[0].deadline, 10ms);
  EXPECT_EQ(plan.tasks[0].body.at(0).time, 1ms);
  EXPECT_EQ(plan.tasks[1].period, 25ms);
  EXPECT_EQ(plan.tasks[1].wcet, 3ms);
  EXPECT_EQ(plan.tasks[1].line, 4);
}

constexpr std::string_view everything = R"(
name: "=x: <y>"
description: two words
scheduler: edf
protocol: srp
duration: 1s
grace: 2s
seed: 18446744073709551615
target_utilization: 90%
skip_policy: blue when possible
requires: {board: nucleo-f401re, tags: lab}
tasks:
  - name: a
    min_interarrival: 20ms
    extra_gap: 1ms
    deadline: 30ms
    offset: 2ms
    jitter: 3us
    blocking: 4us
    wcet: 1ms
    on_overrun: abort
    requirements: [R1, R2]
    channel: D0
    release_channel: D1
    body:
      - lock: outer
        body: [{run: 1ms}, {lock: inner, body: [{run: 2ms}]}]
      - {call: filter, wcet: 5us, uses: [outer]}
  - name: b
    period: 40ms
    class: soft
    server: s
    qos: {max_miss_ratio: 5%, max_tardiness: 1ms, max_consecutive_misses: 2}
    execution: [{time: 1ms, weight: 0.75}, {min: 2ms, max: 9ms, weight: 0.25}]
  - {name: c, period: 50ms, wcet: 5ms, skip: 3}
  - {name: d, period: 100ms, wcet: 24ms, elastic: {max_period: 500ms, coefficient: 1.5}}
servers: [{name: s, kind: cbs, budget: 5ms, period: 25ms, hard: yes}]
aperiodic:
  - {name: e, server: Immediate, jobs: [{at: 9ms, wcet: 3ms}, {at: 0ms, wcet: 3ms, run: 2ms}]}
  - {name: f, server: s, deadline: 5ms, arrivals: {kind: poisson, min_gap: 1ms, mean_gap: 9ms, run: {min: 1us, max: 7us}}}
interrupts: [{name: i, cost: 10us, min_gap: 1ms, offset: 5us}]
inject:
  - {kind: overrun, task: b, job: 1, extra: 1ms}
  - {kind: long_section, task: a, job: 2, lock: inner, extra: 2ms}
  - {kind: early, task: a, job: 0, by: 2ms}
  - {kind: burst, task: a, job: 3, count: 2, gap: 4ms}
  - {kind: jitter, task: a, job: 4, delay: 0ms}
  - {kind: storm, interrupt: i, at: 7ms, count: 9, gap: 20us}
  - {kind: mask, at: 8ms, length: 50us}
expect: {misses: [b, {task: a, jobs: [4, 2]}], deadlock: true}
)";

void expect_everything(const Plan& plan) {
  EXPECT_EQ(std::tie(plan.name, plan.description, plan.required_board),
            std::tuple("=x: <y>", "two words", "nucleo-f401re"));
  EXPECT_EQ(std::tie(plan.duration, plan.grace, plan.seed, plan.target_utilization),
            std::tuple(1s, 2s, UINT64_MAX, 0.9));
  EXPECT_EQ(std::tie(plan.protocol, plan.skip_policy),
            std::tuple(Protocol::srp, SkipPolicy::blue_when_possible));
  EXPECT_THAT(plan.required_tags, ElementsAre("lab"));

  const Task& a = plan.tasks.at(0);
  EXPECT_EQ(std::tie(a.sporadic, a.period, a.extra_gap, a.deadline, a.offset, a.jitter, a.blocking, a.wcet),
            std::tuple(true, 20ms, 1ms, 30ms, 2ms, 3us, 4us, 1ms));
  EXPECT_EQ(std::tie(a.on_overrun, a.channel, a.release_channel),
            std::tuple(OverrunPolicy::abort, "D0", "D1"));
  EXPECT_THAT(a.requirements, ElementsAre("R1", "R2"));
  std::string steps;
  for (const Step& step : a.body)
    steps += fmt::format("{}{} ", "RLUC"[index(step.kind)], index(step.resource));
  EXPECT_EQ(steps, "L0 R0 L1 R0 U1 U0 C0 ");
  EXPECT_EQ(a.body.back().function, "filter");
  EXPECT_THAT(a.body.back().uses, ElementsAre(ResourceId{0}));

  const Task& b = plan.tasks.at(1);
  EXPECT_EQ(std::tie(b.wcet, b.server, b.qos.miss_ratio, b.qos.tardiness, b.qos.consecutive_misses),
            std::tuple(9ms, ServerId{0}, 0.05, 1ms, 2U));
  EXPECT_EQ(b.execution->bins.at(0).weight, 3 * b.execution->bins.at(1).weight);
  EXPECT_EQ(plan.tasks.at(2).skip, 3U);
  EXPECT_EQ(plan.tasks.at(3).elastic->coefficient, 1.5);
  EXPECT_TRUE(plan.servers.at(0).hard);

  const Stream& e = plan.streams.at(0);
  EXPECT_EQ(std::tie(e.service, e.jobs.at(0).run, e.jobs.at(1).run),
            std::tuple(Stream::Service::immediate, 2ms, 3ms));
  const ArrivalProcess& f = plan.streams.at(1).process.value();
  EXPECT_EQ(std::tie(f.kind, f.min_gap, f.mean_gap, f.wcet),
            std::tuple(ArrivalProcess::Kind::poisson, 1ms, 9ms, 7us));
  EXPECT_EQ(plan.interrupts.at(0).offset, 5us);

  std::vector<Duration> amounts;
  for (const Injection& injection : plan.injections) amounts.push_back(injection.amount);
  EXPECT_THAT(amounts, ElementsAre(1ms, 2ms, 2ms, 4ms, 0ms, 20us, 50us));
  EXPECT_EQ(plan.injections[1].resource, ResourceId{1});
  EXPECT_EQ(std::tie(plan.injections[5].at, plan.injections[5].count), std::tuple(7ms, 9U));
  EXPECT_THAT(plan.expect.misses.at(1).jobs, ElementsAre(2, 4));
  EXPECT_TRUE(plan.expect.deadlock);
}

TEST(Reader, ReadsEveryKey) { expect_everything(read(everything)); }
TEST(Writer, KeepsEveryKey) { expect_everything(read(to_yaml(read(everything)))); }

TEST(Reader, ReadsATimelineTable) {
  const Plan plan = read(to_yaml(read(
      plan_with("timeline", "", "- {name: b, period: 20ms, wcet: 5ns, split: 2}\ntable: [[a, b], [b, a]]"))));
  EXPECT_THAT(plan.tasks[1].split, ElementsAre(2ns, 3ns));
  EXPECT_THAT(plan.table.at(1), ElementsAre(ActorId{1}, ActorId{0}));
}

TEST(Reader, FlagsReplaceThePlansSettings) {
  const Plan plan = read(plan_with("fp", "priority: 3", "seed: 5\nduration: 1s"), {"EDF", "srp", "2 s", 9});
  EXPECT_EQ(std::tie(plan.scheduler, plan.protocol, plan.duration, plan.seed),
            std::tuple(Scheduler::edf, Protocol::srp, 2s, 9U));
  EXPECT_THAT(refusal(plan_with("rm", ""), "p.yaml", {.duration = "5"}),
              HasSubstr("--duration: '5' has no unit"));
}

TEST(RunLength, TheDefaultDurationIsCappedButCoversThePlan) {
  EXPECT_EQ(read(plan_with("rm", "", "- {name: b, period: 999983us, wcet: 1ms}")).duration, 10s);
  EXPECT_EQ(read(plan_with("rm", "", "- {name: b, period: 20s, offset: 1s, wcet: 1ms}")).duration, 41s);
  EXPECT_EQ(read(plan_with("rm", "", "inject: [{kind: overrun, task: a, job: 50, extra: 1ms}]")).duration,
            520ms);
  EXPECT_EQ(read(plan_with("rm", "", "aperiodic: [{name: b, jobs: [{at: 1s, wcet: 1ms}]}]")).duration,
            1010ms);
}

TEST(RunLength, TheDefaultGraceLetsABacklogDrain) {
  // 200 ms of work at a twentieth of the processor takes 4 s.
  EXPECT_GE(read(plan_with("rm", "",
                           "servers: [{name: s, kind: polling, budget: 1ms, period: 20ms}]\n"
                           "aperiodic: [{name: b, server: s, jobs: [{at: 0ms, wcet: 200ms}]}]"))
                .grace,
            4s);
  // A load of 1.5 leaves half the duration over.
  EXPECT_GE(read(plan_with("edf", "", "- {name: b, period: 10ms, wcet: 14ms}\nduration: 60s")).grace, 30s);
}

TEST(Reader, RefusesWithLineKeyAndCause) {
  const auto server = [](std::string_view keys) {
    return fmt::format("servers: [{{name: s, budget: 1ms, period: 5ms, {}}}]", keys);
  };
  const auto inject = [](std::string_view keys) {
    return fmt::format("duration: 100ms\ninject: [{{{}}}]", keys);
  };
  const std::string locks = "body: [{lock: m, body: [{run: 1ms}]}]";
  const struct {
    std::string plan;
    std::string message;
  } cases[] = {
      {"tasks: []", "1: the key 'scheduler' is missing"},
      {"scheduler: rm\ntasks: []", "2: tasks: there are none"},
      {"format: 2\nnovelty: 1", "1: format: this release reads plans of format 1"},
      {plan_with("rms", ""), "1: scheduler: unknown value 'rms'; did you mean 'rm'?"},
      {plan_with("rm", "dedline: 1ms"), "3: unknown key 'dedline'; did you mean 'deadline'?"},
      {plan_with("rm", "deadline: 5"), "3: deadline: '5' has no unit"},
      {plan_with("rm", "offset: -1ms"), "3: offset: '-1ms' must not be negative"},
      {plan_with("rm", "deadline: 169h"), "3: deadline: is too long"},
      {plan_with("rm", "rate: 5Hz"), "3: tasks: 'a' needs only one of"},
      {plan_with("rm", "", "- {name: b, period: 0ms, wcet: 1ms}"), "4: period: '0ms' must be positive"},
      {plan_with("rm", "", "- {name: a, period: 1ms, wcet: 1ms}"), "4: name: 'a' is a duplicate"},
      {plan_with("rm", "", "- {name: b, period: 1ms}"), "4: tasks: 'b' needs a 'wcet'"},
      {plan_with("rm", "priority: 1"), "3: priority: applies only under scheduler fp"},
      {plan_with("fp", ""), "3: tasks: scheduler fp needs a 'priority'"},
      {plan_with("edf", "", "protocol: pcp"), "4: protocol: pcp takes its ceilings from fixed priorities"},
      {plan_with("share", locks), "3: lock: scheduler share has no locks"},
      {plan_with("rm", "body: [{lock: m, " + locks + "}]"), "3: lock: 'm' is already held"},
      {plan_with("rm", "body: [{lock: M, " + locks + "}]"), "3: lock: 'm' and 'M' could be one lock or two"},
      {plan_with("rm", "body: [{call: ../run, wcet: 1ms}]"), "3: call: must be the name of a function"},
      {plan_with("rm", "skip: 1"), "3: skip: '1' must be at least 2"},
      {plan_with("rm", "skip: 2, deadline: 5ms"), "3: skip: needs a deadline equal to the period"},
      {plan_with("rm", "skip: 2, " + locks), "3: lock: a task with 'skip' cannot lock"},
      {plan_with("rm", "elastic: {max_period: 5ms}"), "3: max_period: must not be shorter"},
      {plan_with("rm", "qos: {max_tardiness: 1ms}"), "3: qos: needs 'class: soft'"},
      {plan_with("timeline", "offset: 1ms"), "3: offset: a timeline releases jobs only"},
      {plan_with("timeline", "split: [1ms, 1ms]"), "3: split: the pieces add up to 2ms"},
      {plan_with("timeline", "", "table: [[a], [a]]"), "4: table: has 2 slots"},
      {plan_with("timeline", "", "table: [[a, a]]"), "4: table: 'a' must appear 1 time(s)"},
      {plan_with("timeline", "", "- {name: b, period: 20ms, wcet: 1ms}\ntable: [[b], [a]]"),
       "from 0 us to 10 ms, not fewer"},
      {plan_with("timeline", "", "- {name: b, period: 20ms, wcet: 1ms}\ntable: [[a], [a]]"),
       "5: table: 'b' must appear"},
      {plan_with("rm", "deadline: 1,5ms"), "3: unknown key '5ms'; within { } a comma ends a value"},
      {plan_with("rm", "", server("kind: cbs")), "4: kind: a cbs works by deadlines"},
      {plan_with("edf", "", server("kind: slack")), "4: kind: a slack stealer needs fixed priorities"},
      {plan_with("rm", "", server("kind: polling") + "\npreemptive: false"),
       "4: kind: a server needs 'preemptive: true'"},
      {plan_with("edf", "server: s", server("kind: tbs")),
       "3: server: a tbs server takes only aperiodic streams"},
      {plan_with("rm", "server: t", server("kind: polling")),
       "3: server: unknown server 't'; did you mean 's'?"},
      {plan_with("rm", "server: s, " + locks, server("kind: polling")),
       "3: lock: a task in a server can lock only"},
      {plan_with("edf", "server: s, on_overrun: abort", server("kind: cbs")),
       "3: on_overrun: does not go with 'server'"},
      {plan_with("rm", "jitter: 1us", server("kind: slack")), "leaves out the jitter of 'a' (line 3)"},
      {plan_with("edf", locks, server("kind: tbs, steps: optimal")), "leaves out the locks of 'a' (line 3)"},
      {plan_with("rm", "", "changes: [{at: 1ms, kind: leave, task: a}]"), "4: changes: need preemptive edf"},
      {plan_with("edf", "", "changes:\n- {at: 2ms, kind: leave, task: a}\n- {at: 1ms, kind: leave, task: a}"),
       "5: changes: 'a' has already left"},
      {plan_with("rm", "", inject("kind: overrun, task: a, job: 10, extra: 1ms")),
       "5: job: the run may end before job 10"},
      {plan_with("rm", "", inject("kind: overrun, task: a, job: 18446744073709551615, extra: 1ms")),
       "5: job: the run may end"},
      {plan_with("rm", "skip: 2", inject("kind: overrun, task: a, job: 1, extra: 1ms")),
       "5: job: job 1 of 'a' is always skipped"},
      {plan_with("rm", "", inject("kind: early, task: a, job: 1, extra: 1ms")),
       "5: extra: does not go with 'kind: early'"},
      {plan_with("rm", "", inject("kind: early, task: a, job: 0, by: 1ms")),
       "5: by: job 0 would arrive before the run"},
      {plan_with("rm", "", inject("kind: mask, at: 100ms, length: 1ms")), "5: at: the run ends before"},
      {plan_with("rm", "", "duration: 10ms\nexpect: {misses: {task: a, jobs: 1}}"),
       "5: misses: the run may end before job 1"},
  };
  for (const auto& [plan, message] : cases) EXPECT_THAT(refusal(plan), HasSubstr(message)) << plan;
}

TEST(Reader, TakesTasksUpToTheLimit) {
  std::string text = "scheduler: rm\ntasks:\n";
  for (std::size_t task = 0; task < max_items; ++task)
    text += fmt::format("- {{name: t{}, period: 1s, wcet: 1us}}\n", task);
  EXPECT_EQ(read(text).tasks.size(), max_items);
  EXPECT_THAT(refusal(text + "- {name: more}"), HasSubstr("p.yaml:10003: tasks: too many"));
  EXPECT_THAT(refusal(std::string(max_file_bytes + 1, ' ')), HasSubstr("larger than the limit"));
}

}  // namespace
}  // namespace laxity::plan
