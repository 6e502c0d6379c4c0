#include <gtest/gtest.h>

#include "model/analysis/examples.hpp"

namespace laxity::analysis::examples {
namespace {

using namespace std::chrono_literals;

// One server of 2 ms in 10 ms, with one job of 3 ms.
std::string served(const std::string& scheduler, const std::string& kind,
                   const std::vector<std::string>& keys) {
  return tasks("scheduler: " + scheduler + "\nservers: [{name: s, budget: 2ms, period: 10ms, kind: " + kind +
                   "}]\naperiodic: [{name: a, server: s, jobs: [{at: 1ms, wcet: 3ms}]}]",
               keys);
}

// The job waits up to a period, then needs two budgets; the second is spent within 2 ms.
TEST(Servers, PollingAndSporadicInterfereLikeATask) {
  for (const std::string kind : {"polling", "sporadic"}) {
    const Analysis result = analyzed(served("rm", kind, {"period: 20ms, wcet: 7ms"}));
    EXPECT_EQ(responses(result), (Micros{9000, 22000}));
    EXPECT_EQ(result.servers[0].largest_budget, 6500us);
    EXPECT_EQ(result.actors[0].depends_on, std::vector{ActorId{0}});
  }
}

// Three budgets can fall in the task's 20 ms.
TEST(Servers, DeferrableRunsBackToBack) {
  const Analysis result = analyzed(served("rm", "deferrable", {"period: 20ms, wcet: 8ms"}));
  EXPECT_EQ(result.actors[0].response, 12ms);
  EXPECT_EQ(result.servers[0].largest_budget, 4ms);
}

// A budget that is due at 2 ms and another at 12 ms, beside a task that is due at 12 ms.
TEST(Servers, DynamicDeferrableNeedsMoreThanItsShare) {
  EXPECT_TRUE(analyzed(served("edf", "deferrable", {"period: 12ms, wcet: 8ms"})).schedulable);
  EXPECT_FALSE(analyzed(served("edf", "deferrable", {"period: 12ms, wcet: 8.1ms"})).schedulable);
  EXPECT_TRUE(analyzed(served("edf", "sporadic", {"period: 12ms, wcet: 9.6ms"})).schedulable);
}

// The server can claim a fifth of the time up to the task's deadline.
TEST(Servers, BandwidthServers) {
  const Analysis total = analyzed(served("edf", "tbs", {"period: 20ms, wcet: 10ms"}));
  EXPECT_EQ(responses(total), (Micros{14000, 15000}));
  EXPECT_EQ(total.servers[0].largest_budget, 5ms);
  EXPECT_EQ(total.actors[0].depends_on, (std::vector{ActorId{0}, ActorId{1}}));
  EXPECT_EQ(responses(analyzed(served("edf", "tbs, steps: optimal", {"period: 20ms, wcet: 10ms"}))),
            (Micros{20000, 15000}));
  EXPECT_EQ(responses(analyzed(served("edf", "cbs", {"period: 20ms, wcet: 10ms"}))), (Micros{14000, 20000}));
}

TEST(Servers, ASlackStealerCanUseAllSlack) {
  const Analysis result =
      analyzed(tasks("scheduler: rm\nservers: [{name: s, kind: slack}]\n"
                     "aperiodic: [{name: a, server: s, jobs: [{at: 0ms, wcet: 3ms}]}]",
                     {"period: 10ms, wcet: 2ms, deadline: 8ms"}));
  EXPECT_EQ(responses(result), (Micros{8000, 5000}));
}

// Two jobs of 2 ms, 1 ms apart.
TEST(Service, ImmediateAndBackground) {
  const auto with = [](const std::string& service) {
    return responses(analyzed(tasks("scheduler: rm\naperiodic: [{name: a, server: " + service +
                                        ", jobs: [{at: 5ms, wcet: 2ms}, {at: 6ms, wcet: 2ms}]}]",
                                    {"period: 10ms, wcet: 3ms"})));
  };
  EXPECT_EQ(with("immediate"), (Micros{7000, 3000}));
  EXPECT_EQ(with("background"), (Micros{3000, 6000}));
}

std::string reserved(const std::string& keys) {
  return tasks("scheduler: edf\nservers: [{name: s, kind: cbs, budget: 2ms, period: 10ms}]",
               {"period: 20ms, wcet: 5ms", "period: 10ms, server: s, " + keys});
}

TEST(Cbs, IsolatesTheOthersFromItsTask) {
  const Analysis greedy = analyzed(reserved("wcet: 50ms, class: soft"));
  EXPECT_TRUE(greedy.schedulable);
  EXPECT_EQ(responses(greedy), (Micros{9000, none}));
  EXPECT_EQ(greedy.actors[0].depends_on, std::vector{ActorId{0}});
  EXPECT_EQ(analyzed(reserved("wcet: 2ms")).actors[1].response, 10ms);
  EXPECT_EQ(analyzed(reserved("wcet: 3ms")).decided_by, "server supply");
}

// The backlog goes down by 1 ms with chance 3/4 and up with 1/4, so P(backlog > k) = (1/3)^(k + 1). A job is
// within n budgets if the backlog that it leaves is at most 2 (n - 1).
TEST(Cbs, StatisticalGuarantee) {
  const auto chance = [](const std::string& deadline, std::uint32_t short_weight) {
    plan::Plan plan = read(reserved("wcet: 3ms, class: soft, deadline: " + deadline));
    plan.tasks[1].execution = plan::Distribution{{{1ms, 1ms, short_weight}, {3ms, 3ms, 1}}};
    return analyze(plan).actors[1].meet_probability.value();
  };
  EXPECT_NEAR(chance("10ms", 3), 2.0 / 3, 1e-9);
  EXPECT_NEAR(chance("20ms", 3), 26.0 / 27, 1e-9);
  EXPECT_EQ(chance("20ms", 1), 0);
}

// Red jobs: t0's at 0, 8, 16, ... and two in three of t1's. 5.5 ms of them are due by 6 ms, and 11 by 12.
TEST(Skips, MakeAnOverloadFeasibleAndFreeBandwidth) {
  const std::vector<std::string> keys{"period: 4ms, wcet: 3ms, skip: 2", "period: 6ms, wcet: 2.5ms, skip: 3"};
  const Analysis result = analyzed(tasks("scheduler: edf", keys));
  EXPECT_TRUE(result.schedulable);
  EXPECT_GT(result.utilization, 1);
  EXPECT_NEAR(*result.spare_bandwidth, 1.0 / 12, 1e-12);
  const auto beside = [&](const std::string& budget) {
    return analyzed(
        tasks("scheduler: edf\nservers: [{name: s, kind: tbs, period: 12ms, budget: " + budget + "}]", keys));
  };
  EXPECT_TRUE(beside("1ms").schedulable);
  EXPECT_FALSE(beside("1.01ms").schedulable);
  EXPECT_EQ(responses(analyzed(tasks("scheduler: rm", keys))), (Micros{3000, 5500}));
}

// The excess of 0.4 would be shared 1 : 3, but t2 can give only 0.25, so t1 gives 0.15.
const std::vector<std::string> springs{
    "period: 10ms, wcet: 4ms", "period: 14ms, wcet: 7ms, elastic: {max_period: 70ms, coefficient: 1}",
    "period: 20ms, wcet: 10ms, elastic: {max_period: 40ms, coefficient: 3}"};

TEST(Elastic, CompressesToTheTarget) {
  const Analysis result = analyzed(tasks("scheduler: edf", springs));
  EXPECT_EQ(result.actors[1].period, 20ms);
  EXPECT_EQ(result.actors[2].period, 40ms);
  EXPECT_TRUE(result.schedulable);
  EXPECT_EQ(analyzed(tasks("scheduler: edf\ntarget_utilization: 0.7", springs)).decided_by,
            "elastic compression");
}

TEST(Elastic, EveryPhaseMustFit) {
  const Analysis joined =
      analyzed(tasks("scheduler: edf\nduration: 1s\nchanges: [{at: 50ms, kind: join, task: t0}]", springs));
  EXPECT_EQ(joined.actors[1].period, 14ms);
  EXPECT_EQ(responses(joined), (Micros{10000, 20000, 40000}));
  EXPECT_TRUE(joined.schedulable);
  EXPECT_FALSE(
      analyzed(
          tasks("scheduler: edf\nduration: 1s\nchanges: [{at: 50ms, kind: period, task: t0, period: 5ms}]",
                springs))
          .schedulable);
}

TEST(Share, LagAndResponse) {
  const Analysis light = analyzed(tasks("scheduler: share\nquantum: 1ms",
                                        {"period: 10ms, wcet: 2ms", "period: 20ms, wcet: 5ms, weight: 3"}));
  EXPECT_EQ(each(light, &ActorBounds::lag_bound), (Micros{1000, 1000}));
  EXPECT_EQ(responses(light), (Micros{7000, 7000}));
  // Twice its own 10 ms, the other's lead of 2 quanta, and that again when the other joins.
  const Analysis overloaded =
      analyzed(tasks("scheduler: share\nquantum: 1ms",
                     {"period: 40ms, wcet: 10ms", "period: 40ms, wcet: 39ms, class: soft"}));
  EXPECT_EQ(responses(overloaded), (Micros{24000, none}));
}

}  // namespace
}  // namespace laxity::analysis::examples
