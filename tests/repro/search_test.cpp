#include <gmock/gmock.h>

#include "model/plan/reader.hpp"
#include "model/plan/writer.hpp"
#include "pcp_sets.hpp"
#include "run/repro/hunt.hpp"
#include "run/repro/shrink.hpp"
#include "run/repro/soak.hpp"

namespace laxity::repro {
namespace {

using namespace std::chrono_literals;
using Kind = events::Finding::Kind;

engine::Rig& rig() {
  static engine::Rig shared({});
  return shared;
}

plan::Plan parse(std::string_view yaml) { return plan::parse_plan(yaml, "search.yaml"); }

TEST(Shrink, CarriesTheRandomDrawsOfALateMissToTheStart) {
  // Only when both draw their rare long time together does `b` take 6 + 6 ms, and miss.
  const plan::Plan plan = parse(R"(
scheduler: rm
duration: 4s
seed: 3
tasks:
  - {name: a, period: 20ms, wcet: 6ms, execution: [{time: 1ms, weight: 9}, {time: 6ms}]}
  - {name: b, period: 20ms, deadline: 10ms, wcet: 6ms, execution: [{time: 1ms, weight: 9}, {time: 6ms}]}
  - {name: bystander, period: 50ms, jitter: 2ms, wcet: 1ms})");
  const std::optional<Shrunk> shrunk = shrink(plan, {Kind::deadline_miss, "b", "overload"}, rig());
  ASSERT_TRUE(shrunk);
  EXPECT_EQ(shrunk->plan.tasks.size(), 2);
  EXPECT_EQ(shrunk->plan.duration, 1ms);
  EXPECT_TRUE(shrunk->minimal);
}

TEST(Shrink, KeepsJustTheCycleOfADeadlock) {
  // The two first interleave at 300 ms, when `left` arrives 1 ms into the outer section of `right`.
  const plan::Plan plan = parse(R"(
scheduler: rm
protocol: pip
duration: 1s
tasks:
  - {name: noise, period: 7ms, body: [{lock: c, body: [{run: 100us}]}]}
  - {name: left, period: 50ms, offset: 301ms, body: [{lock: a, body: [{run: 1ms}, {lock: b, body: [{run: 1ms}]}]}]}
  - {name: right, period: 100ms, body: [{lock: b, body: [{run: 2ms}, {lock: a, body: [{run: 1ms}]}]}]}
servers: [{name: s, kind: polling, budget: 1ms, period: 200ms}]
aperiodic: [{name: keys, server: s, jobs: [{at: 10ms, wcet: 1ms}, {at: 290ms, wcet: 1ms}]}]
interrupts: [{name: tick, cost: 10us, min_gap: 3ms}])");
  const plan::Plan small = shrink(plan, {Kind::deadlock}, rig()).value().plan;
  EXPECT_EQ(small.actor_count(), 2);
  EXPECT_EQ(small.resources.size(), 2);
  EXPECT_TRUE(small.servers.empty() && small.interrupts.empty());
  EXPECT_LE(small.duration, 2ms);
}

TEST(Shrink, SaysSoIfTheFindingDoesNotComeBack) {
  EXPECT_FALSE(
      shrink(parse("{scheduler: rm, tasks: [{name: a, period: 5ms, wcet: 1ms}]}"), {Kind::deadlock}, rig()));
}

void expect_bounds_reached(const plan::Plan& plan, std::uint64_t trials = HuntOptions{}.trials_per_task) {
  const Hunt found = hunt(plan, rig(), {.trials_per_task = trials});
  for (const Hunt::Failure& failure : found.failures)
    EXPECT_EQ(failure.symptom.cause, "overload") << failure.message;
  for (std::size_t task = 0; task < plan.tasks.size(); ++task) {
    const std::optional<double> reach = found.tasks[task].reach();
    EXPECT_TRUE(reach >= wanted_reach && reach <= 1.0)
        << plan.tasks[task].name << " reached " << reach.value_or(0) << " in\n"
        << plan::to_yaml(plan);
  }
}

TEST(Hunt, ReachesTheBoundsOfRandomSetsUnderPcp) {
  for (std::uint64_t seed = 1; seed <= 6; ++seed) expect_bounds_reached(random_pcp_set(seed));
}

// With so few trials, only the constructed instant gets there.
constexpr std::uint64_t no_search = 4;

TEST(Hunt, RunsADeferrableServerBackToBack) {
  expect_bounds_reached(parse(R"(
scheduler: rm
tasks: [{name: a, period: 40ms, wcet: 4ms}]
servers: [{name: s, kind: deferrable, budget: 3ms, period: 17ms}]
aperiodic: [{name: keys, server: s, jobs: [{at: 1ms, wcet: 1ms}, {at: 90ms, wcet: 7ms}]}])"),
                        no_search);
}

TEST(Hunt, ChainsBlockersUnderPip) {
  expect_bounds_reached(parse(R"(
scheduler: rm
protocol: pip
tasks:
  - {name: a, period: 30ms, body: [{lock: x, body: [{run: 1ms}]}, {lock: y, body: [{run: 1ms}]}]}
  - {name: b, period: 50ms, body: [{run: 1ms}, {lock: x, body: [{run: 3ms}]}]}
  - {name: c, period: 90ms, body: [{run: 2ms}, {lock: y, body: [{run: 4ms}]}]})"),
                        no_search);
}

TEST(Hunt, StartsALongJobJustBeforeWithoutPreemption) {
  expect_bounds_reached(parse(R"(
scheduler: rm
preemptive: false
tasks: [{name: a, period: 20ms, wcet: 2ms}, {name: b, period: 30ms, wcet: 3ms}, {name: c, period: 70ms, wcet: 7ms}])"),
                        no_search);
}

TEST(Hunt, LinesUpDeadlinesUnderEdf) {
  expect_bounds_reached(parse(R"(
scheduler: edf
tasks: [{name: a, period: 10ms, wcet: 3ms}, {name: b, period: 14ms, deadline: 12ms, wcet: 6ms}]
interrupts: [{name: tick, cost: 200us, min_gap: 50ms, offset: 33ms}])"),
                        no_search);
}

TEST(Hunt, RunsVariableJobsAtTheirWcet) {
  expect_bounds_reached(parse(R"(
scheduler: rm
tasks:
  - {name: a, min_interarrival: 8ms, extra_gap: 9ms, jitter: 3ms, wcet: 3ms, execution: {min: 1ms, max: 2ms}}
  - {name: b, period: 40ms, wcet: 9ms, body: [{run: 1ms}]})"),
                        no_search);
}

void expect_no_alarm(std::uint64_t count, std::optional<plan::Family> family) {
  const SoakOptions options{
      .first_seed = 1000, .count = count, .family = family, .threads = 2, .alarm = [](const Alarm& alarm) {
        ADD_FAILURE() << "seed " << alarm.seed << ": " << alarm.message << "\n" << plan::to_yaml(alarm.plan);
      }};
  SoakTally total;
  for (const auto& entry : soak({}, options)) total += entry.second;
  EXPECT_EQ(total.plans, count);
  EXPECT_GT(total.jobs, count);
}

TEST(Soak, NoFamilyRaisesAFalseAlarm) { expect_no_alarm(4 * plan::family_names().size(), std::nullopt); }

TEST(Soak, PlansAtTheEdgeRaiseNoAlarm) {
  // A background backlog after an overrun; more events than the link carries; a finish too close to call;
  // a task that leaves before its join has settled; a holder with jitter on top of another.
  for (const auto& [family, seed] : {std::pair("share", 993'487U),
                                     {"servers", 5'040'837U},
                                     {"servers", 88'108'173U},
                                     {"skip", 5'009'086U},
                                     {"changes", 77'000'349U},
                                     {"srp", 77'005'657U}}) {
    const SoakOptions options{.first_seed = seed,
                              .family = plan::family_named(family),
                              .alarm = [](const Alarm& alarm) { ADD_FAILURE() << alarm.message; }};
    EXPECT_EQ(soak({}, options).begin()->second.alarms, 0U);
  }
}

TEST(Soak, EveryGeneratedPlanFitsTheDefaultLink) {
  for (std::uint64_t seed = 5'040'000; seed < 5'041'000; ++seed) {
    EXPECT_THAT(target::predict_shortfalls(plan::generate(seed, plan::Family::servers), {}),
                ::testing::IsEmpty())
        << seed;
  }
}

TEST(Soak, NestedLocksKeepToTheirBoundsUnderEveryProtocol) {
  for (const char* family : {"semaphores", "npp", "pip", "pcp", "ipcp", "srp"})
    expect_no_alarm(12, plan::family_named(family));
}

TEST(Soak, FloodedServersHarmNoAcceptedTask) {
  for (const char* family : {"polling", "deferrable", "sporadic", "slack", "tbs", "cbs"}) {
    std::uint64_t accepted = 0;
    for (std::uint64_t seed = 1; seed <= 10; ++seed) {
      plan::Plan plan = plan::generate(seed, plan::family_named(family));
      plan.injections.clear();
      plan.grace = 200ms;
      // Small jobs at one and a half times the server's bandwidth, or the processor's.
      for (plan::Stream& stream : plan.streams) {
        if (stream.service != plan::Stream::Service::server) continue;
        const plan::Server& server = plan.servers[index(stream.server)];
        const Duration gap = server.period > 0ms ? std::max<Duration>(server.period / 4, 1ms) : 2ms;
        const double bandwidth = server.period > 0ms ? to_us(server.budget) / to_us(server.period) : 1;
        const Duration work = std::chrono::ceil<std::chrono::microseconds>(1.5 * bandwidth * gap);
        stream.jobs.clear();
        stream.process = {
            .min_gap = gap / 2, .mean_gap = gap, .wcet = work, .run = plan::Distribution::fixed(work)};
      }
      const result::Report report = rig().try_plan(plan);
      SCOPED_TRACE(plan::to_yaml(plan));
      for (const Symptom& symptom : symptoms_of(report)) {
        EXPECT_THAT(symptom.kind,
                    ::testing::AnyOf(Kind::deadline_miss, Kind::assumption_broken, Kind::qos_exceeded))
            << find(report, symptom)->finding.message;
      }
      for (std::size_t task = 0; task < plan.tasks.size(); ++task) {
        const analysis::ActorBounds& bounds = report.analysis.actors[task];
        if (!bounds.schedulable || report.actors[task].unbounded > 0) continue;
        ++accepted;
        EXPECT_EQ(report.actors[task].missed, 0);
        EXPECT_LE(report.actors[task].max_response, bounds.response.value_or(bounds.deadline));
      }
    }
    EXPECT_GT(accepted, 5) << family;
  }
}

}  // namespace
}  // namespace laxity::repro
