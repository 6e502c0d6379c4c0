#include "evidence/laxity_kernel/scenario/scenario.hpp"

#include <gmock/gmock.h>

#include "evidence/laxity_kernel/scenario/testing.hpp"

namespace laxity::scenario {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::FieldsAre;
using testing::HasSubstr;
using wire::Ticks;

// The values of a wire::List, as a container that matchers take.
template <typename List>
auto items(const List& list) {
  return std::vector(list.begin(), list.end());
}

std::unique_ptr<wire::Scenario> as_sent(const std::string& yaml) {
  const plan::Plan plan = parsed(yaml);
  return make_scenario(plan, nominal_timing(plan)).decoded;
}

const std::string a_task = "\nduration: 100ms\ntasks: [{name: a, period: 10ms, wcet: 1ms}]\n";

TEST(Scenario, TimesAreTicksAndTheTimerWrapsInMidRun) {
  const auto sent = as_sent(R"(
scheduler: dm
duration: 100ms
grace: 20ms
tasks: [{name: a, period: 10ms, deadline: 8ms, offset: 1ms, jitter: 5us, wcet: 2ms}])");
  EXPECT_EQ(sent->origin.time_since_epoch().count(), 4'294'967'296 - 4'200'000);
  EXPECT_EQ(sent->arrivals_end - sent->origin, Ticks{8'400'000});
  EXPECT_EQ(sent->run_end - sent->origin, Ticks{10'080'000});
  const wire::Actor& actor = sent->actors[0];
  EXPECT_EQ(actor.first_arrival - sent->origin, Ticks{84'000});
  EXPECT_EQ(actor.period, Ticks{840'000});
  EXPECT_EQ(actor.deadline, Ticks{672'000});
  EXPECT_EQ(actor.jitter, Ticks{420});
  EXPECT_THAT(items(sent->steps), ElementsAre(FieldsAre(wire::Step::Kind::run, 168'000)));
}

TEST(Scenario, EachKindKeepsItsMeaning) {
  using Protocol = wire::Scenario::Protocol;
  for (const auto& [word, protocol] : {std::pair("none", Protocol::none),
                                       {"pip", Protocol::inheritance},
                                       {"pcp", Protocol::ceiling_at_lock},
                                       {"npp", Protocol::ceiling_at_dispatch},
                                       {"ipcp", Protocol::ceiling_at_dispatch},
                                       {"srp", Protocol::ceiling_at_dispatch}}) {
    EXPECT_EQ(as_sent("scheduler: rm" + a_task + "protocol: " + word)->protocol, protocol) << word;
  }

  using Server = wire::Server::Kind;
  for (const auto& [word, kind] : {std::pair("polling", Server::polling),
                                   {"deferrable", Server::deferrable},
                                   {"sporadic", Server::sporadic},
                                   {"tbs", Server::tbs},
                                   {"cbs", Server::cbs}}) {
    const auto sent = as_sent("scheduler: edf" + a_task +
                              "servers: [{name: s, budget: 1ms, period: 5ms, kind: " + word + "}]");
    EXPECT_EQ(sent->servers[0].kind, kind) << word;
  }
  EXPECT_EQ(as_sent("scheduler: rm" + a_task + "servers: [{name: s, kind: slack}]")->servers[0].kind,
            Server::slack);

  using Lateness = wire::Actor::Lateness;
  for (const auto& [word, lateness] : {std::pair("continue", Lateness::run_on),
                                       {"abort", Lateness::abort},
                                       {"skip_next", Lateness::skip_next}}) {
    const auto sent = as_sent(
        std::string("scheduler: rm\ntasks: [{name: a, period: 9ms, wcet: 1ms, on_overrun: ") + word + "}]");
    EXPECT_EQ(sent->actors[0].lateness, lateness) << word;
  }
}

TEST(Scenario, InjectionsAreSortedByJobAndGetTheirSteps) {
  const auto sent = as_sent(R"(
scheduler: rm
duration: 200ms
tasks: [{name: a, period: 10ms, body: [{lock: x, body: [{run: 1us}]}, {lock: x, body: [{run: 2us}]}]}]
inject:
  - {kind: burst, task: a, job: 9, count: 3, gap: 5us}
  - {kind: jitter, task: a, job: 7, delay: 4us}
  - {kind: early, task: a, job: 5, by: 3us}
  - {kind: long_section, task: a, job: 3, lock: x, extra: 2us}
  - {kind: overrun, task: a, job: 1, extra: 1us})");
  using Injection = wire::Injection::Kind;
  EXPECT_THAT(
      items(sent->injections),
      ElementsAre(FieldsAre(Injection::overrun, 1, 1us, 0), FieldsAre(Injection::long_section, 3, 2us, 0),
                  FieldsAre(Injection::early, 5, 3us, 0), FieldsAre(Injection::jitter, 7, 4us, 0),
                  FieldsAre(Injection::burst, 9, 5us, 3)));
  // Only the first section is lengthened, and an overrun follows the body.
  using Step = wire::Step::Kind;
  EXPECT_THAT(items(sent->steps), ElementsAre(FieldsAre(Step::lock, 0), FieldsAre(Step::run, 84),
                                              FieldsAre(Step::section_extra, 0), FieldsAre(Step::unlock, 0),
                                              FieldsAre(Step::lock, 0), FieldsAre(Step::run, 168),
                                              FieldsAre(Step::unlock, 0), FieldsAre(Step::extra, 0)));
}

TEST(Scenario, InterruptEntriesFollowTheirOrigins) {
  const plan::Plan plan = parsed("scheduler: rm" + a_task + R"(
interrupts:
  - {name: i, cost: 1us, min_gap: 30ms, offset: 10ms}
  - {name: j, cost: 2us, min_gap: 30ms}
inject:
  - {kind: overrun, task: a, job: 1, extra: 1us}
  - {kind: mask, at: 5ms, length: 7us}
  - {kind: storm, interrupt: j, at: 6ms, count: 9, gap: 50us})");
  const Scenario made = make_scenario(plan, nominal_timing(plan));
  EXPECT_THAT(made.interrupts,
              ElementsAre(FieldsAre(InterruptId{0}, std::nullopt), FieldsAre(InterruptId{1}, std::nullopt),
                          FieldsAre(std::nullopt, 1U), FieldsAre(InterruptId{1}, 2U)));
  // Before 100 ms, i fires at 10, 40 and 70, and j at 0, 30, 60 and 90.
  const wire::Time origin = made.decoded->origin;
  EXPECT_THAT(items(made.decoded->interrupts),
              ElementsAre(FieldsAre(origin + 10ms, 30ms, 3, 1us), FieldsAre(origin, 30ms, 4, 2us),
                          FieldsAre(origin + 5ms, Ticks{1}, 1, 7us), FieldsAre(origin + 6ms, 50us, 9, 2us)));
}

TEST(Scenario, StreamsSendTheirGapsOrTheJobsThatArriveInTime) {
  const auto sent = as_sent("scheduler: rm" + a_task + R"(
aperiodic:
  - {name: listed, jobs: [{at: 99ms, wcet: 2ms, run: 1ms}, {at: 100ms, wcet: 2ms}]}
  - {name: uniform, arrivals: {kind: uniform, start: 1ms, min_gap: 2ms, mean_gap: 5ms, wcet: 1ms}}
  - {name: poisson, arrivals: {kind: poisson, min_gap: 2ms, mean_gap: 5ms, wcet: 1ms}})");
  EXPECT_THAT(items(sent->jobs), ElementsAre(FieldsAre(sent->origin + 99ms, 2ms, 1ms)));
  // Uniform gaps from 2 to 8 ms have the mean 5. An exponential gap is sent as its mean.
  EXPECT_EQ(sent->actors[2].first_arrival, sent->origin + 3ms);
  EXPECT_EQ(sent->actors[2].extra_gap, 6ms);
  EXPECT_EQ(sent->actors[3].extra_gap, 3ms);
}

TEST(Scenario, ElasticChangesAreSentAndAJoiningTaskStartsAbsent) {
  const auto sent = as_sent(R"(
scheduler: edf
target_utilization: 0.75
tasks:
  - {name: a, period: 20ms, wcet: 12ms, elastic: {max_period: 40ms}}
  - {name: b, period: 20ms, wcet: 4ms}
changes:
  - {at: 10ms, kind: join, task: b}
  - {at: 20ms, kind: period, task: b, period: 15ms}
  - {at: 30ms, kind: leave, task: b})");
  using Change = wire::Change::Kind;
  const wire::ThreadId b{1};
  EXPECT_THAT(items(sent->changes), ElementsAre(FieldsAre(sent->origin + 10ms, 0ms, Change::join, b),
                                                FieldsAre(sent->origin + 20ms, 15ms, Change::period, b),
                                                FieldsAre(sent->origin + 30ms, 0ms, Change::leave, b)));
  EXPECT_EQ(sent->target_utilization, 3U << 26);
  EXPECT_EQ(sent->actors[0].max_period, 40ms);
  EXPECT_FALSE(sent->actors[0].absent);
  EXPECT_TRUE(sent->actors[1].absent);
}

TEST(Scenario, ATimelinesPeriodsAreWholeSlotsAndOnlyALastPieceIsUntimed) {
  const plan::Plan plan = parsed(R"(
scheduler: timeline
tasks:
  - {name: fast, period: 1000005ns, wcet: 100us}
  - {name: slow, period: 2000010ns, wcet: 300us, split: [200us, 100us]}
table: [[fast, slow], [fast, slow]])");
  analysis::Analysis timing = nominal_timing(plan);
  timing.table = plan.table;
  timing.minor_cycle = 1'000'005ns;
  const auto sent = make_scenario(plan, timing).decoded;
  // A slot is 84,000.42 ticks. Rounded by itself, the longer period would be 168,001.
  EXPECT_EQ(sent->actors[1].period, Ticks{168'000});
  EXPECT_EQ(sent->actors[1].deadline, Ticks{168'000});
  const wire::ThreadId fast{0};
  const wire::ThreadId slow{1};
  EXPECT_THAT(items(sent->table), ElementsAre(FieldsAre(0, fast, 0us), FieldsAre(0, slow, 200us),
                                              FieldsAre(1, fast, 0us), FieldsAre(1, slow, 0us)));

  timing.table.assign(513, {ActorId{0}});
  EXPECT_THAT(refusal_of([&] { make_scenario(plan, timing); }), HasSubstr("513 entries in 513 slots"));
}

TEST(KernelSetup, OnlyStrictlyPeriodicPreemptiveTasksTakeTheShortPath) {
  const auto with_keys = [](const std::string& keys) {
    return "scheduler: edf\ntasks: [{name: a, " + keys + "}]";
  };
  for (const std::string& yaml : {"scheduler: rm" + a_task, "scheduler: edf" + a_task,
                                  with_keys("period: 9ms, body: [{lock: x, body: [{run: 1ms}]}]")}) {
    EXPECT_TRUE(kernel_setup(parsed(yaml)).plain) << yaml;
  }
  for (const std::string& yaml :
       {"scheduler: share" + a_task, "scheduler: timeline" + a_task,
        "scheduler: rm\npreemptive: false" + a_task,
        "scheduler: rm" + a_task + "servers: [{name: s, kind: slack}]",
        "scheduler: rm" + a_task + "aperiodic: [{name: x, jobs: [{at: 1ms, wcet: 1ms}]}]",
        "scheduler: rm" + a_task + "interrupts: [{name: i, cost: 1us, min_gap: 1ms}]",
        "scheduler: rm" + a_task + "inject: [{kind: overrun, task: a, job: 1, extra: 1us}]",
        with_keys("period: 9ms, wcet: 1ms, jitter: 1us"),
        with_keys("min_interarrival: 9ms, wcet: 1ms, extra_gap: 1us"),
        with_keys("period: 9ms, wcet: 1ms, skip: 2"),
        with_keys("period: 9ms, wcet: 1ms, on_overrun: skip_next"),
        with_keys("period: 9ms, execution: {min: 1ms, max: 2ms}")}) {
    EXPECT_FALSE(kernel_setup(parsed(yaml)).plain) << yaml;
  }
}

TEST(KernelSetup, TheQueuesAreJustDeepEnoughForEveryAlarm) {
  // One alarm for each task, one for each deadline that aborts, and the kernel's own.
  plan::Plan plan = parsed("scheduler: rm" + a_task);
  EXPECT_EQ(kernel_setup(plan).queue_depth, 2);
  plan.tasks.resize(7, plan::Task(plan.tasks[0]));
  EXPECT_EQ(kernel_setup(plan).queue_depth, 3);
  plan.tasks[0].on_overrun = plan::OverrunPolicy::abort;
  EXPECT_EQ(kernel_setup(plan).queue_depth, 4);

  EXPECT_EQ(make_scenario(plan, nominal_timing(plan), 3).decoded->queue_depth, 4);
  EXPECT_EQ(make_scenario(plan, nominal_timing(plan), 6).decoded->queue_depth, 6);
}

// Such a plan can be analysed with a bench's costs, though it cannot run.
TEST(KernelSetup, IsKnownForAPlanThatFitsButCannotBeSent) {
  plan::Plan long_table = parsed("scheduler: timeline" + a_task);
  long_table.table.assign(513, {ActorId{0}});
  plan::Plan no_whole_tick = parsed("scheduler: share" + a_task);
  no_whole_tick.quantum = 1ns;
  for (const plan::Plan& plan : {long_table, no_whole_tick}) {
    EXPECT_NO_THROW(check_fits(plan));
    EXPECT_THAT(kernel_setup(plan), FieldsAre(false, 2));
  }
  EXPECT_THROW(make_scenario(no_whole_tick, nominal_timing(no_whole_tick)), InputError);
}

TEST(KernelSetup, IsNeverTakenFromAPartOfThePlan) {
  plan::Plan plan = parsed("scheduler: rm" + a_task);
  plan.tasks.resize(wire::max_actors + 1, plan::Task(plan.tasks[0]));
  EXPECT_THAT(refusal_of([&] { kernel_setup(plan); }), HasSubstr("more than the target can hold"));
}

}  // namespace
}  // namespace laxity::scenario
