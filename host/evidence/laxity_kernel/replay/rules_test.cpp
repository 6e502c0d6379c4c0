// Each rule's grants, worked out by hand from its definition.
#include <gmock/gmock.h>

#include "evidence/laxity_kernel/replay/testing.hpp"

namespace laxity::replay::rules {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr int idle = Replayed::idle;

// A server with 100 us in every 1 ms. Its stream is actor 1, beside a task that comes too late to matter.
std::string served(const std::string& scheduler, const std::string& kind, const std::string& jobs) {
  return "scheduler: " + scheduler + "\ntasks: [{name: t, period: 100ms, offset: 50ms, wcet: 1ms}]\n" +
         "servers: [{name: s, budget: 100us, period: 1ms, kind: " + kind + "}]\n" +
         "aperiodic: [{name: work, server: s, jobs: [" + jobs + "]}]";
}

TEST(Rules, ADeferrableServerKeepsItsBudgetAndAPollingOneLosesIt) {
  for (const std::string kind : {"deferrable", "polling"}) {
    Replayed run(served("rm", kind, "{at: 500us, wcet: 150us}"));
    run.refill(0, idle);
    run.release(500, 1, idle);
    EXPECT_THAT(run.log.with("grant"),
                ElementsAre(kind == "polling" ? "500 grant 1 withheld" : "500 grant 1 level"));
  }
}

TEST(Rules, ASporadicServersBudgetComesBackOnePeriodAfterItWasWanted) {
  for (const double refill : {1299.0, 1300.0}) {
    Replayed run(served("rm", "sporadic", "{at: 300us, wcet: 150us}"));
    run.release(300, 1, 1);
    run.expire(400, idle);
    EXPECT_EQ(run.refill(refill, 1), refill == 1300);
    if (refill < 1300) {
      EXPECT_THAT(run.log.findings, ElementsAre(HasSubstr("refilled server 's' early")));
      continue;
    }
    EXPECT_THAT(run.log.with("grant"),
                ElementsAre("300 grant 1 level", "400 grant 1 withheld", "1300 grant 1 level"));
    EXPECT_THAT(run.log.with("exhausted"), ElementsAre("400 exhausted"));
  }
}

TEST(Rules, ACbsPostponesItsDeadlineAndKeepsItWhileItsBudgetIsSmall) {
  // 50 us are left until 2 ms, which is the server's bandwidth from 1.5 ms on.
  for (const auto& [arrival, grant] :
       {std::pair(1499, "1499 grant 1 deadline 2000"), {1500, "1500 grant 1 deadline 2500"}}) {
    Replayed run(
        served("edf", "cbs", fmt::format("{{at: 0us, wcet: 150us}}, {{at: {}us, wcet: 9us}}", arrival)));
    run.release(0, 1, 1);
    run.expire(100, 1);
    run.finish(150, idle);
    run.release(arrival, 1, 1);
    EXPECT_THAT(run.log.with("deadline"),
                ElementsAre("0 grant 1 deadline 1000", "100 grant 1 deadline 2000", grant));
    EXPECT_THAT(run.log.findings, IsEmpty());
  }
}

TEST(Rules, ATbsGivesEachJobItsWcetOverTheBandwidthFromTheLastDeadline) {
  Replayed run(served("edf", "tbs", "{at: 0us, wcet: 50us}, {at: 100us, wcet: 20us}"));
  run.release(0, 1, 1);
  run.finish(50, idle);
  run.release(100, 1, 1);
  EXPECT_THAT(run.log.with("deadline"), ElementsAre("0 grant 1 deadline 500", "100 grant 1 deadline 700"));
}

TEST(Rules, ABudgetMustBeEnforcedAndChargedAsThePinsShow) {
  const auto findings = [](double end, Duration overcharge) {
    Replayed run(served("edf", "cbs", "{at: 0us, wcet: 500us}"));
    run.release(0, 1, 1);
    run.overcharge = overcharge;
    run.expire(end, 1);
    return run.log.findings;
  };
  // The budget, the 5 us for which any job runs, and the timer's latency.
  EXPECT_THAT(findings(110, 0us), IsEmpty());
  EXPECT_THAT(findings(111, 0us), ElementsAre(HasSubstr("the budget is not enforced")));
  EXPECT_THAT(findings(50, 8us), IsEmpty());
  EXPECT_THAT(findings(50, -1us), IsEmpty());
  EXPECT_THAT(findings(50, 9us), ElementsAre(HasSubstr("its budget was charged 59 us")));
  EXPECT_THAT(findings(50, -2us), ElementsAre(HasSubstr("its budget was charged 48 us")));
}

TEST(Rules, ASlackStealerHasWhatTheTasksLeaveAndThenTheBackground) {
  Replayed run(R"(
scheduler: rm
tasks: [{name: t, period: 1ms, wcet: 700us}]
servers: [{name: s, kind: slack}]
aperiodic: [{name: work, server: s, jobs: [{at: 0us, wcet: 500us}]}])");
  run.release(0, 0, 0);
  run.release(0, 1, 1);
  run.expire(299, 1);
  run.expire(300, 0);
  EXPECT_THAT(run.log.with("grant"), ElementsAre("0 grant 1 level", "300 grant 1 background"));
}

TEST(Rules, ATimelineGivesTurnsInTheOrderOfTheScenariosTable) {
  Replayed run(R"(
scheduler: timeline
tasks: [{name: a, period: 1ms, wcet: 100us}, {name: b, period: 1ms, wcet: 200us}]
table: [[b, a]])");
  run.release(0, 0, idle);
  run.release(0, 1, idle);
  run.event(0, wire::Event::slot, 0, 1);
  run.finish(200, 0);
  EXPECT_THAT(run.log.with("turn"), ElementsAre("0 grant 1 turn", "200 grant 0 turn"));
  run.event(1000, wire::Event::slot, 0, 0);
  EXPECT_THAT(run.log.findings, ElementsAre(HasSubstr("'a' was still running when slot 1 began")));
}

TEST(Rules, ElasticPeriodsMustBeThoseOfTheSprings) {
  // With b the load is 1.2. Each gives up 0.1, so that 600 us come every 1.2 ms.
  for (const auto period : {1200us, 1201us}) {
    Replayed run(R"(
scheduler: edf
tasks:
  - {name: a, period: 1ms, offset: 9ms, wcet: 600us, elastic: {max_period: 2ms}}
  - {name: b, period: 1ms, wcet: 600us, elastic: {max_period: 2ms}}
changes: [{at: 1ms, kind: join, task: b}])");
    run.periods = {wire::ShortTicks{1200us}, wire::ShortTicks{period}};
    EXPECT_TRUE(run.event(1000, wire::Event::change, 0, idle));
    EXPECT_EQ(run.log.findings.size(), period == 1200us ? 0U : 1U);
  }
}

std::string shared(int first_weight, int second_weight) {
  return fmt::format(R"(
scheduler: share
quantum: 100us
grace: 100s
tasks:
  - {{name: a, period: 100s, wcet: 40s, weight: {}}}
  - {{name: b, period: 100s, wcet: 40s, weight: {}}})",
                     first_weight, second_weight);
}

TEST(Rules, AShareGivesTheTurnToTheEligibleRequestWithTheEarliestVirtualDeadline) {
  // In virtual time a's requests take 100 and b's 50. After a's first, b is owed two; the third ties at 100,
  // where b's deadline of 150 is the earlier.
  Replayed run(shared(1, 2));
  run.release(0, 0, 0);
  run.release(0, 1, 0);
  for (const auto& [time, next] : {std::pair(100, 1), {200, 1}, {300, 1}, {400, 0}}) run.expire(time, next);
  EXPECT_THAT(run.log.with("turn"), ElementsAre("0 grant 0 turn", "100 grant 1 turn", "400 grant 0 turn"));
  EXPECT_THAT(run.log.with("100 lag"), ElementsAre(HasSubstr("lag 0 -66.66"), HasSubstr("lag 1 66.66")));
}

TEST(Rules, AShareAllowsEitherOfTwoEqualRequestsAndNoMoreHoweverLongTheRun) {
  Replayed run(shared(1, 1));
  run.release(0, 0, 0);
  run.release(0, 1, 0);
  double time = 0;
  for (int round = 0; round < 50'000; ++round) {
    run.expire(time += 100, 1);
    run.expire(time += 100, 0);
    run.log.lines.clear();
  }
  run.expire(time += 100, 1);
  run.log.lines.clear();
  // They are level, so b may go again.
  run.expire(time += 100, 1);
  EXPECT_THAT(run.log.with("grant"), IsEmpty());
  // Now b ends one tick ahead, and may not. An allowance of 2^-15 tick a request would by now be three ticks.
  run.expire(time += 100, 0);
  run.expire(time += 100, 1);
  run.overcharge = 12ns;
  run.expire(time += 100, 0);
  run.log.lines.clear();
  run.expire(time += 100, 1);
  EXPECT_THAT(run.log.with("grant"), IsEmpty());
  EXPECT_EQ(run.replay.explain_grant(ActorId{1}), "is ahead of its share, and so not eligible");
  EXPECT_THAT(run.log.findings, IsEmpty());
}

}  // namespace
}  // namespace laxity::replay::rules
