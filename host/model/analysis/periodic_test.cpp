#include <gtest/gtest.h>

#include <algorithm>

#include "model/analysis/examples.hpp"
#include "model/analysis/job_cost.hpp"
#include "model/plan/generator.hpp"

namespace laxity::analysis::examples {
namespace {

using namespace std::chrono_literals;

TEST(Utilization, TheSimplestTestThatPassesDecides) {
  const auto decider = [](const std::string& first, const std::string& second) {
    return analyzed(tasks("scheduler: rm", {first, second})).decided_by;
  };
  EXPECT_EQ(decider("period: 10ms, wcet: 4ms", "period: 15ms, wcet: 6ms"), "Liu-Layland");   // 0.8 <= 0.828
  EXPECT_EQ(decider("period: 10ms, wcet: 8ms", "period: 15ms, wcet: 1.5ms"), "hyperbolic");  // 1.8 * 1.1 <= 2
  EXPECT_EQ(decider("period: 10ms, wcet: 5ms", "period: 20ms, wcet: 10ms"), "harmonic");
  EXPECT_EQ(decider("period: 10ms, wcet: 5ms", "period: 25ms, wcet: 10ms"), "response time");
  EXPECT_EQ(decider("period: 10ms, wcet: 6ms", "period: 20ms, wcet: 10ms"), "utilization");
  EXPECT_EQ(decider("period: 10ms, wcet: 1ms, blocking: 1ms", "period: 20ms, wcet: 1ms"),
            "Liu-Layland with blocking");
}

// The second task's jobs end at 114, 202, 316, 404, 518, 606 and 694.
TEST(FixedPriority, ALaterJobCanBeTheWorst) {
  const Analysis result = analyzed(
      tasks("scheduler: rm", {"period: 70us, wcet: 26us", "period: 100us, wcet: 62us, deadline: 120us"}));
  EXPECT_EQ(responses(result), (Micros{26, 118}));
  EXPECT_EQ(result.actors[1].worst_arrival, 400us);
  EXPECT_TRUE(result.schedulable);
}

// w = 5 + ceil((w + 3) / 10) * 5 = 15, and the backlog never clears.
TEST(FixedPriority, FullLoadWithJitterHasABound) {
  EXPECT_EQ(responses(analyzed(
                tasks("scheduler: rm", {"period: 10us, wcet: 5us, jitter: 3us", "period: 10us, wcet: 5us"}))),
            (Micros{8, 15}));
}

TEST(FixedPriority, AnOverloadedLevelHasNoBound) {
  const Analysis result =
      analyzed(tasks("scheduler: rm", {"period: 10us, wcet: 6us", "period: 20us, wcet: 9us"}));
  EXPECT_EQ(responses(result), (Micros{6, none}));
  EXPECT_FALSE(result.schedulable);
}

TEST(FixedPriority, OnlyHardTasksDecide) {
  const Analysis result =
      analyzed(tasks("scheduler: rm", {"period: 10us, wcet: 6us", "period: 20us, wcet: 9us, class: soft"}));
  EXPECT_TRUE(result.schedulable);
  EXPECT_TRUE(warns(result, "t1"));
  EXPECT_FALSE(analyzed(tasks("scheduler: rm", {"period: 10us, wcet: 11us, class: soft"})).schedulable);
}

// The third task's first job ends at 300, but pushes work on to its second, which ends at 700.
TEST(FixedPriority, WithoutPreemptionAJobCanPushItsSuccessor) {
  EXPECT_EQ(responses(analyzed(tasks(
                "scheduler: rm\npreemptive: false",
                {"period: 250us, wcet: 100us", "period: 350us, wcet: 100us", "period: 350us, wcet: 100us"}))),
            (Micros{200, 300, 350}));
}

TEST(FixedPriority, InterruptsInterfere) {
  const Analysis result = analyzed(tasks(
      "scheduler: rm\ninterrupts: [{name: irq, cost: 10us, min_gap: 50us}]", {"period: 1ms, wcet: 100us"}));
  EXPECT_EQ(responses(result), (Micros{130}));
  EXPECT_EQ(result.actors[0].terms.interrupts, 30us);
}

TEST(Overheads, EachJobPaysForWhatItCauses) {
  const Overheads costs{.release = 2us,
                        .context_switch = 3us,
                        .start = 500ns,
                        .step = 250ns,
                        .finish = 4us,
                        .masked = 1us,
                        .uncertainty = 100ns};
  for (const std::string scheduler : {"rm", "edf"}) {
    const std::string yaml =
        tasks("scheduler: " + scheduler, {"period: 1ms, wcet: 100us", "period: 2ms, wcet: 100us"});
    // 100.75 of its own, two releases, a switch, 1.1 once; and then the first job's 100.75 + 3 + 4.
    EXPECT_EQ(responses(analyzed(yaml, costs)), (Micros{108.85, 216.6}));
    EXPECT_EQ(inflated_wcet(read(yaml).tasks[0], costs), 109750ns);
  }
}

TEST(Overheads, AReleaseInAJobsLastInstantCounts) {
  const std::string yaml = tasks("scheduler: rm", {"period: 100us, wcet: 50us", "period: 400us, wcet: 50us"});
  EXPECT_EQ(responses(analyzed(yaml))[1], 100);
  EXPECT_EQ(responses(analyzed(yaml, {.uncertainty = 1us}))[1], 151);
}

TEST(Edf, ReportsTheIntervalThatIsOverfull) {
  const Analysis result = analyzed(tasks("scheduler: edf", {"period: 10us, wcet: 3us, deadline: 4us",
                                                            "period: 20us, wcet: 4us, deadline: 6us"}));
  EXPECT_FALSE(result.schedulable);
  EXPECT_EQ(result.decided_by, "processor demand");
  EXPECT_EQ(result.tests.back().detail, "7 us of work can be due within 6 us");
  EXPECT_EQ(responses(result), (Micros{5, 7}));
}

// With p = 1000000007 and q = p + 1: 1/p + (q - 1)/q = 1 + 1/(pq), and (p - 1)/p + 1/q = 1 - 1/(pq).
TEST(Edf, UtilizationIsComparedExactly) {
  const auto verdict = [](const std::string& first, const std::string& second) {
    return analyze(read(tasks("scheduler: edf", {"period: 1000000007ns, wcet: " + first,
                                                 "period: 1000000008ns, wcet: " + second})));
  };
  EXPECT_FALSE(verdict("1ns", "1000000007ns").schedulable);
  const Analysis under = verdict("1000000006ns", "1ns");
  EXPECT_TRUE(under.schedulable);
  EXPECT_LE(under.actors[0].response, 1000000007ns);
}

TEST(Limits, AVerdictOutOfReachIsSaidToBeSo) {
  const Analysis result = analyze(
      read(tasks("scheduler: edf",
                 {"period: 3000000021ns, wcet: 1000000007ns, deadline: 3000000020ns",
                  "period: 3000000027ns, wcet: 1000000009ns", "period: 3000000063ns, wcet: 1000000021ns"})));
  EXPECT_FALSE(result.schedulable);
  EXPECT_FALSE(result.decided);
  EXPECT_FALSE(result.actors[0].exact);
}

TEST(Limits, HugeTimesDoNotOverflow) {
  for (const std::string scheduler : {"rm", "edf"}) {
    const Analysis result = analyzed(tasks("duration: 1s\nscheduler: " + scheduler,
                                           {"period: 1us, wcet: 600000s", "period: 600000s, wcet: 600000s"}));
    EXPECT_EQ(responses(result), (Micros{none, none}));
  }
}

// t1 has 10 - 2 - 2 * 2 = 4 to spare, which t0's two jobs would share. Together they need 6 of 10.
TEST(Margins, EachWcetAndTheWholeSet) {
  const Analysis result =
      analyzed(tasks("scheduler: rm", {"period: 5ms, wcet: 2ms", "period: 10ms, wcet: 2ms"}));
  EXPECT_EQ(each(result, &ActorBounds::wcet_margin), (Micros{2000, 4000}));
  EXPECT_DOUBLE_EQ(*result.scaling_margin, 1.6666);
}

// By deadline the second task responds in 156. The other way round they respond in 108 and 52.
TEST(Margins, AudsleyFindsAnOrderThatDeadlinesMiss) {
  const Analysis result = analyzed(tasks("scheduler: dm", {"period: 100us, wcet: 52us, deadline: 110us",
                                                           "period: 140us, wcet: 52us, deadline: 154us"}));
  EXPECT_FALSE(result.schedulable);
  EXPECT_EQ(result.working_priority_order, (std::vector{ActorId{1}, ActorId{0}}));
  EXPECT_TRUE(analyzed(tasks("scheduler: rm", {"period: 4ms, wcet: 2ms", "period: 6ms, wcet: 3ms"}))
                  .working_priority_order.empty());
}

std::string three_rates(const std::string& second) {
  return tasks("scheduler: timeline",
               {"rate: 40Hz, wcet: 10ms", "rate: 20Hz, " + second, "rate: 10Hz, wcet: 12ms"});
}

TEST(Timeline, FindsATable) {
  const Analysis result = analyzed(three_rates("wcet: 14ms"));
  const ActorId a{0}, b{1}, c{2};
  EXPECT_EQ(result.minor_cycle, 25ms);
  EXPECT_EQ(result.major_cycle, 100ms);
  EXPECT_EQ(result.table, (plan::SlotTable{{a, b}, {a, c}, {a, b}, {a}}));
  EXPECT_EQ(responses(result), (Micros{10000, 24000, 47000}));
  EXPECT_EQ(each(result, &ActorBounds::wcet_margin), (Micros{1000, 1000, 3000}));
}

TEST(Timeline, AdvisesASplitThatWorks) {
  const Analysis whole = analyzed(three_rates("wcet: 16ms"));
  EXPECT_FALSE(whole.schedulable);
  EXPECT_EQ(whole.table.size(), 4U);
  EXPECT_TRUE(warns(whole, "Split t1: a table exists with `split: [3000us, 13000us]`"));
  EXPECT_TRUE(analyzed(three_rates("wcet: 16ms, split: [3ms, 13ms]")).schedulable);
}

// Only 5 + 3 + 2 and 4 + 3 + 3 fill the two slots, and the first fit is 5 + 4.
TEST(Timeline, Backtracks) {
  std::vector<std::string> keys{"period: 11ms, wcet: 1ms"};
  for (const std::string wcet : {"5", "4", "3", "3", "3", "2"})
    keys.push_back("period: 22ms, wcet: " + wcet + "ms");
  EXPECT_TRUE(analyzed(tasks("scheduler: timeline", keys)).schedulable);
}

TEST(Timeline, ChecksAGivenTable) {
  const Analysis result = analyzed(three_rates("wcet: 14ms") + "table: [[t0, t1, t2], [t0], [t0, t1], [t0]]");
  EXPECT_FALSE(result.schedulable);
  EXPECT_EQ(result.tests.back().detail, "the fullest slot, number 0, needs 36 ms of its 25 ms");
}

TEST(Timeline, RefusesAHugeMajorCycle) {
  EXPECT_THROW(
      analyzed(tasks("scheduler: timeline", {"period: 100003us, wcet: 1us", "period: 100019us, wcet: 1us"})),
      InputError);
}

TEST(GeneratedPlans, TermsAddUpAndEveryDepthGivesOneVerdict) {
  const Overheads costs{.release = 2us,
                        .context_switch = 1us,
                        .start = 300ns,
                        .step = 100ns,
                        .finish = 2us,
                        .section = 2us,
                        .contention = 4us,
                        .timer_event = 3us,
                        .overshoot = 1us,
                        .planning = 9us,
                        .masked = 3us,
                        .frame = 5us,
                        .episodes_per_frame = 16,
                        .keepalive = 20ms,
                        .entry_and_exit = 200ns,
                        .uncertainty = 100ns};
  for (std::uint64_t seed = 0; seed < 810; ++seed) {
    const plan::Plan plan = plan::generate(seed);
    const Overheads overheads = seed % 2 == 0 ? costs : Overheads{};
    const Analysis result = analyze(plan, overheads);
    EXPECT_EQ(schedulable(plan, overheads), result.schedulable) << seed;
    EXPECT_EQ(std::ranges::count(result.tests, result.decided_by, &analysis::Test::name), 1) << seed;
    for (const ActorBounds& bounds : result.actors) {
      const BoundTerms& terms = bounds.terms;
      Duration sum =
          terms.own + terms.jitter + terms.blocking + terms.interrupts + terms.kernel + terms.uncertainty;
      for (const BoundTerms::Interference& term : terms.interference) sum += term.time;
      EXPECT_EQ(sum, bounds.response.value_or(0ns)) << seed;
      EXPECT_GE(terms.kernel, 0ns) << seed;
      EXPECT_TRUE(bounds.response || !bounds.note.empty()) << seed;
    }
  }
}

}  // namespace
}  // namespace laxity::analysis::examples
