#include <fmt/core.h>
#include <gmock/gmock.h>

#include "evidence/laxity_kernel/calibration/calibration.hpp"
#include "model/plan/generator.hpp"
#include "model/plan/reader.hpp"

namespace laxity::calibration {
namespace {

using namespace std::chrono_literals;
using analysis::Overheads;

// In ns. From shallow to deep are four levels, so a level adds 100 to a release and 200 to a finish.
// The general path was measured at depth 5. At depth 2 it takes 3 * 200 less: 5400 and 6400.
const std::map<std::string, std::int64_t> round_costs{
    {"switch", 1000},
    {"frame", 2000},
    {"preempted.sliver", 200},
    {"disturbed.sliver", 300},
    {"own.bare", 1000},
    {"own.steps", 1800},
    {"own.sections", 2600},
    {"own.drawn", 1500},
    {"shallow.release", 2000},
    {"shallow.finish", 3000},
    {"deep.release", 2400},
    {"deep.finish", 3800},
    {"general.release", 6000},
    {"general.finish", 7000},
    {"jittered.release", 6500},
    {"jittered.finish", 7000},
    {"none.unlock", 5000},
    {"pip.unlock", 5000},
    {"general_locks.unlock", 5000},
    {"pcp.release", 2800},
    {"pcp.finish", 3700},
    {"pcp.lock", 1500},
    {"pcp.refusal", 2500},
    {"pcp.unlock", 4500},
    {"cbs.release", 8000},
    {"cbs.finish", 7500},
    {"cbs.timer", 9000},
    {"periodic_server.release", 6000},
    {"periodic_server.finish", 7000},
    {"periodic_server.timer", 6000},
    {"tbs.release", 8000},
    {"tbs.finish", 8400},
    {"tbs_step.release", 10'000},
    {"tbs_step.finish", 9000},
    {"tbs_step.task_release", 6500},
    {"tbs_step.task_finish", 7200},
    {"slack.release", 64'000},
    {"slack.finish", 50'000},
};

plan::Plan plan_with(const std::string& rest, const std::string& task_keys = "wcet: 1ms",
                     std::size_t tasks = 1) {
  std::string yaml = rest + "\nduration: 100ms\ntasks:\n";
  for (std::size_t number = 0; number < tasks; ++number)
    yaml += fmt::format("  - {{name: t{}, period: 90ms, {}}}\n", number, task_keys);
  return plan::parse_plan(yaml, "plan.yaml");
}

Overheads overheads_of(const plan::Plan& plan) {
  Calibration calibration{.sample_rate_hz = 24'000'000};
  for (const auto& [name, ns] : round_costs) calibration.costs.note(cost_named(name).value(), Duration{ns});
  return overheads_for(calibration, plan);
}

std::string served_streams(int count) {
  std::string yaml = "\naperiodic:";
  for (int number = 0; number < count; ++number)
    yaml += fmt::format("\n  - {{name: x{}, server: s, jobs: [{{at: 1ms, wcet: 1ms}}]}}", number);
  return yaml;
}

TEST(Overheads, OfTheShortPath) {
  const Overheads costs = overheads_of(plan_with("scheduler: rm"));
  EXPECT_EQ(costs.entry_and_exit, 300ns);
  EXPECT_EQ(costs.release, 2000ns + 300ns);
  // A release that switches has an entry and exit of 200, not 300.
  EXPECT_EQ(costs.context_switch, 1000ns - 100ns);
  EXPECT_EQ(costs.finish, 3000ns + 1000ns);
  EXPECT_EQ(costs.masked, costs.finish);
  // Eight more steps take 800, and a bare job has one.
  EXPECT_EQ(costs.step, 100ns);
  EXPECT_EQ(costs.start, 900ns);
  EXPECT_EQ(costs.frame, 2000ns);
  EXPECT_EQ(costs.episodes_per_frame, 59U);
  EXPECT_EQ(costs.section + costs.timer_event + costs.planning + costs.irregular_release, 0ns);
  // Two samples are 83.3 ns, rounded up, and two ticks 23.8 ns.
  EXPECT_EQ(costs.uncertainty, 84ns + 24ns);
  // 2^22 ticks at 84 MHz.
  EXPECT_EQ(costs.keepalive, 49'932'190ns);
}

TEST(Overheads, GrowWithTheQueuesDepth) {
  // Eight tasks and the kernel's own alarm need depth 4.
  const Overheads costs = overheads_of(plan_with("scheduler: rm", "wcet: 1ms", 8));
  EXPECT_EQ(costs.release, 2200ns + 300ns);
  EXPECT_EQ(costs.finish, 3400ns + 1000ns);
}

TEST(Overheads, AnInterruptSourceTakesTheGeneralPath) {
  const std::string source = "scheduler: rm\ninterrupts: [{name: i, cost: 1us, min_gap: 1ms}]";
  const Overheads costs = overheads_of(plan_with(source));
  EXPECT_EQ(costs.release, 5400ns + 300ns);
  EXPECT_EQ(costs.finish, 6400ns + 1000ns);
  EXPECT_EQ(costs.episodes_per_frame, 59U / 3);
  // At depth 6, each of five updates has one more level.
  EXPECT_EQ(overheads_of(plan_with(source, "wcet: 1ms", 40)).release, 6000ns + 5 * 200ns + 300ns);
}

TEST(Overheads, TheIrregularPartIsInsideTheReleaseHoweverSmallTheJitter) {
  for (const std::string jitter : {"1ms", "1ns"}) {
    const Overheads costs = overheads_of(plan_with("scheduler: rm", "wcet: 1ms, jitter: " + jitter));
    EXPECT_EQ(costs.irregular_release, 500ns) << jitter;
    EXPECT_EQ(costs.release, 5400ns + 500ns + 300ns) << jitter;
  }
}

TEST(Overheads, OfLocks) {
  const Overheads costs =
      overheads_of(plan_with("scheduler: rm\nprotocol: pcp", "body: [{lock: x, body: [{run: 1ms}]}]"));
  // At depth 5 the short path takes 2300 and 3600, so the protocol adds 500 and 100.
  EXPECT_EQ(costs.release, 2000ns + 500ns + 300ns);
  EXPECT_EQ(costs.finish, 3000ns + 100ns + 1000ns);
  // The job's own part of a section is (2600 - 1000) / 8.
  EXPECT_EQ(costs.section, 200ns + 1500ns + 4500ns);
  EXPECT_EQ(costs.contention, 200ns + 2500ns + 2 * 1000ns);
  EXPECT_EQ(costs.masked, 4500ns + 1000ns);
  EXPECT_EQ(costs.episodes_per_frame, 59U / 2);
}

TEST(Overheads, AServerAddsItsPartForEachFourMembers) {
  const std::string server = "scheduler: edf\nservers: [{name: s, kind: cbs, budget: 80us, period: 9ms}]";
  const Overheads costs = overheads_of(plan_with(server + served_streams(1)));
  EXPECT_EQ(costs.release, 5400ns + 2000ns + 300ns);
  EXPECT_EQ(costs.timer_event, 5400ns + 3000ns + 1000ns + 300ns);
  EXPECT_EQ(costs.masked, costs.timer_event);
  // The grace is an eighth of the budget.
  EXPECT_EQ(costs.overshoot, 10us + 300ns);
  // Eleven alarms need depth 4.
  EXPECT_EQ(overheads_of(plan_with(server + served_streams(8))).release, 5800ns + 2 * 2000ns + 300ns);
}

TEST(Overheads, ComputingTheSlackGrowsWithTheSquareOfTheTasks) {
  const std::string stealer = "scheduler: rm\nservers: [{name: s, kind: slack}]" + served_streams(1);
  // 64 us for 8 * 8 pairs. Sixteen tasks and the stream make 16 * 17, and the least is 4 * 4.
  EXPECT_EQ(overheads_of(plan_with(stealer, "wcet: 1ms", 16)).planning, 272us);
  EXPECT_EQ(overheads_of(plan_with(stealer)).planning, 16us);
}

TEST(Overheads, EachStepOfATbStarVisitsEveryActor) {
  const Overheads costs = overheads_of(
      plan_with("scheduler: edf\nservers: [{name: s, kind: tbs, budget: 1ms, period: 9ms, steps: 2}]" +
                served_streams(1)));
  // A step took 10,000 - 8400 for eight tasks. Here it visits a task, a stream and the job itself.
  EXPECT_EQ(costs.planning, 2 * 3 * 200ns);
  // The server adds 2000 to a release and 1400 to a finish, and a task's metering 500 and 200.
  EXPECT_EQ(costs.server_upkeep, 1200ns);
}

TEST(Overheads, ACostThatWasNotMeasuredIsNeverTakenForZero) {
  EXPECT_THAT(
      [] { overheads_of(plan_with("scheduler: share")); },
      testing::ThrowsMessage<BenchError>(testing::HasSubstr("lacks the kernel's cost 'share.release'")));
}

TEST(Overheads, TheCeilingsGiveEveryCostThatAnyPlanNeeds) {
  const Calibration slowest = at_ceilings({.sample_rate_hz = 24'000'000});
  for (std::uint64_t seed = 0; seed < 2 * plan::family_names().size(); ++seed)
    EXPECT_GT(overheads_for(slowest, plan::generate(seed)).release, 0ns) << seed;
}

}  // namespace
}  // namespace laxity::calibration
