#include "run/engine/recording_testing.hpp"

namespace laxity::engine {
namespace {

TEST_F(Check, MeasuresFromTheReleaseChannel) {
  cycles(0, 9);
  const Report report = check(marked);
  EXPECT_EQ(report.verdict, Verdict::pass) << report.reason;
  EXPECT_EQ(report.bench, result::BenchKind::recording);
  EXPECT_TRUE(report.findings.empty());
  EXPECT_EQ(report.actors[0].jobs, 20U);
  EXPECT_EQ(report.actors[1].max_response, 13ms);
  EXPECT_EQ(report.actors[1].max_execution, 9ms);
  EXPECT_EQ(report.analysis.actors[1].response, 13ms + 1us);
  EXPECT_FALSE(warns(report, "fitted"));
}

TEST_F(Check, FitsArrivalsThroughClockDrift) {
  cycles(0, 499);
  for (const double rate : {1 - 200e-6, 1.0, 1 + 200e-6}) {
    clock = rate;
    const Report report = check(unmarked);
    EXPECT_EQ(report.verdict, Verdict::pass) << report.reason;
    EXPECT_NEAR(to_us(*report.actors[0].max_response), 2000, 2);
    // Slow always starts 2 ms after it arrives, which no fit can see.
    EXPECT_NEAR(to_us(*report.actors[1].max_response), 11000, 5);
    EXPECT_TRUE(warns(report, "unproven"));
  }
}

TEST_F(Check, DoesNotTakeAWrongPeriodForDrift) {
  cycles(0, 99);
  for (const double rate : {0.5, 0.99, 1.01, 1.1}) {
    clock = rate;
    EXPECT_NE(check(unmarked).verdict, Verdict::pass) << rate;
  }
  clock = 1.1;
  EXPECT_NE(check(marked).verdict, Verdict::pass);
}

TEST_F(Check, ALateStartIsAMissWithOrWithoutReleases) {
  for (int k = 0; k < 20; ++k) {
    const Duration late = k == 7 ? 8500us : 0us;
    const Duration queued = k == 8 ? 600us : 0us;
    job('F', 1ms + k * 10ms, 1ms + k * 10ms + late + queued, 3ms + k * 10ms + late + queued);
  }
  end = 200ms;
  for (const std::string release : {"", ", release_channel: f"}) {
    const Report report = check("scheduler: rm\ntasks: [{name: F, period: 10ms, wcet: 2ms" + release + "}]");
    EXPECT_EQ(report.verdict, Verdict::fail);
    EXPECT_EQ(report.actors[0].missed, 1U);
    EXPECT_EQ(rows.at(7).response, 10500us);
  }
}

TEST_F(Check, AMissingPulseFails) {
  for (int k = 0; k < 400; ++k) {
    if (k != 100) pulse('F', 1ms + k * 10ms, 3ms + k * 10ms);
  }
  end = 4s;
  const Report report = check("scheduler: rm\ntasks: [{name: F, period: 10ms, wcet: 2ms}]");
  EXPECT_EQ(report.verdict, Verdict::fail);
  EXPECT_EQ(report.findings.at(0).finding.job, 100U);
  EXPECT_TRUE(warns(report, "between 991 ms and 1.011 s"));
}

TEST_F(Check, AnOverrunVoidsTheBoundsThatDependOnIt) {
  cycles(0, 2);
  cycle(3, 4ms);
  const Report report = check(marked);
  EXPECT_EQ(report.verdict, Verdict::pass);
  EXPECT_EQ(kinds(report), std::vector{Finding::assumption_broken});
  EXPECT_EQ(report.findings.at(0).finding.job, 3U);
}

TEST_F(Check, AnIdealBoundFailsOnlyWhatAKernelCannotExplain) {
  const std::string plan = "scheduler: rm\ntasks: [{name: F, period: 10ms, wcet: 2ms, release_channel: f}]";
  job('F', 1ms, 1020us, 3020us);
  end = 5ms;
  EXPECT_EQ(kinds(check(plan)), std::vector{Finding::assumption_broken});
  EXPECT_EQ(check(plan).verdict, Verdict::pass);
  EXPECT_TRUE(check(plan, {.kernel_cost = 20us}).findings.empty());
  EXPECT_EQ(check(plan, {.kernel_cost = 10us}).verdict, Verdict::fail);

  job('F', 11ms, 12ms, 14ms);
  end = 15ms;
  EXPECT_EQ(check(plan).findings.back().finding.kind, Finding::bound_exceeded);
}

TEST_F(Check, AnEarlyArrivalBreaksAnAssumption) {
  job('F', 1ms, 1ms, 3ms);
  job('F', 7ms, 7ms, 9ms);
  end = 100ms;
  const Report report =
      check("scheduler: rm\ntasks: [{name: F, min_interarrival: 10ms, wcet: 2ms, release_channel: f}]");
  EXPECT_EQ(kinds(report), std::vector{Finding::assumption_broken});
}

TEST_F(Check, AnOverrunDoesNotExcuseWrongPriorities) {
  // Slow goes first, and fast then runs a tenth too long.
  for (int k = 0; k < 5; ++k) {
    job('S', 1ms + k * 20ms, 1ms + k * 20ms, 4ms + k * 20ms);
    job('F', 1ms + k * 20ms, 4ms + k * 20ms, 6200us + k * 20ms);
    job('F', 11ms + k * 20ms, 11ms + k * 20ms, 13ms + k * 20ms);
  }
  end = 100ms;
  const Report report = check(marked);
  EXPECT_EQ(report.verdict, Verdict::fail);
  EXPECT_EQ(std::ranges::count(kinds(report), Finding::policy_violation), 5);
}

TEST_F(Check, TheKernelsSmallCostsDoNotCrowdOutAnOverrun) {
  for (int k = 0; k < 40; ++k)
    job('F', 1ms + k * 10ms, 1010us + k * 10ms, 3010us + k * 10ms + (k == 30 ? 1ms : 0ms));
  end = 400ms;
  const Report report =
      check("scheduler: rm\ntasks: [{name: F, period: 10ms, wcet: 2ms, release_channel: f}]");
  ASSERT_EQ(report.findings.size(), 2U);
  EXPECT_EQ(report.findings[1].finding.job, 30U);
}

TEST_F(Check, ALateReleaseCountsFromThePeriodsGrid) {
  for (int k = 0; k < 20; ++k) {
    const Duration mark = 1ms + k * 10ms + (k == 9 ? 3ms : 0ms);
    job('F', mark, mark, mark + 2ms);
  }
  end = 200ms;
  const Report report =
      check("scheduler: rm\ntasks: [{name: F, period: 10ms, deadline: 4ms, wcet: 2ms, release_channel: f}]");
  EXPECT_EQ(kinds(report), (std::vector{Finding::assumption_broken, Finding::deadline_miss}));
  EXPECT_EQ(rows.at(9).response, 5ms);
  EXPECT_EQ(rows.at(10).response, 2ms);
}

TEST_F(Check, OneTasksSlipIsNotTakenForTheClocks) {
  for (int k = 0; k < 100; ++k) job('F', 1ms + k * 10'100us, 1ms + k * 10'100us, 1010us + k * 10'100us);
  for (int k = 0; k < 50; ++k) job('S', 1050us + k * 20ms, 1050us + k * 20ms, 1060us + k * 20ms);
  end = 1002ms;
  for (const std::string& plan : {marked, unmarked}) {
    const Report report = check(plan);
    EXPECT_EQ(report.verdict, Verdict::inconclusive);
    EXPECT_EQ(report.reason, "The jobs of fast come every 10.1 ms, and the plan says 10 ms.");
    EXPECT_EQ(report.actors[1].max_response, 10us);
  }
}

TEST_F(Check, TakesARecordingThatBeginsAndEndsInAJob) {
  cycles(0, 9);
  begin = 2ms;
  end = 186ms;
  for (const std::string& plan : {marked, unmarked}) {
    const Report report = check(plan);
    EXPECT_EQ(report.verdict, Verdict::pass) << report.reason;
    EXPECT_TRUE(report.findings.empty());
    EXPECT_EQ(report.actors[0].jobs, 18U);
    EXPECT_EQ(rows.back().outcome, Outcome::unfinished);
    EXPECT_TRUE(warns(report, "begins during a job of fast"));
    EXPECT_TRUE(warns(report, "Job " + std::to_string(rows.back().job) + " of slow was unfinished"));
  }
}

TEST_F(Check, ALongLevelAtTheStartIsAMissOnlyIfItsRiseWasRecorded) {
  pulse('F', 1ms, 13ms);
  job('F', 14ms, 14ms, 16ms);
  end = 17ms;
  const std::string plan = "scheduler: rm\ntasks: [{name: F, period: 10ms, wcet: 2ms, deadline: 5ms}]";
  EXPECT_EQ(check(plan, {.from = Instant{2ms}}).verdict, Verdict::fail);
  begin = 2ms;
  const Report report = check(plan);
  EXPECT_EQ(report.verdict, Verdict::inconclusive);
  EXPECT_THAT(report.reason, HasSubstr("a level from reset"));
  EXPECT_EQ(check(plan, {.from = Instant{13500us}}).verdict, Verdict::pass);
}

TEST_F(Check, ASilentChannelNeverPasses) {
  for (int k = 0; k < 20; ++k) job('F', 1ms + k * 10ms, 1ms + k * 10ms, 3ms + k * 10ms);
  end = 200ms;
  EXPECT_EQ(check(marked).verdict, Verdict::inconclusive);
  EXPECT_EQ(check(unmarked).verdict, Verdict::inconclusive);
  // Nor one that falls silent.
  job('S', 1ms, 3ms, 5ms);
  EXPECT_EQ(check(marked).verdict, Verdict::inconclusive);
  EXPECT_EQ(check(unmarked).verdict, Verdict::inconclusive);
}

TEST_F(Check, AFirmwareThatStopsPassesOnlyAtThePlansDuration) {
  cycles(0, 9);
  end = 1s;
  EXPECT_EQ(check(marked).verdict, Verdict::inconclusive);
  std::string brief = marked;
  EXPECT_EQ(check(brief.replace(brief.find("10s"), 3, "200ms")).verdict, Verdict::pass);
}

TEST_F(Check, ATaskWithNoChannelNeverPasses) {
  cycles(0, 9);
  const Report report = check(marked + "  - {name: unseen, period: 1s, wcet: 1ms}");
  EXPECT_EQ(report.verdict, Verdict::inconclusive);
  EXPECT_EQ(report.actors[0].jobs, 20U);
}

TEST_F(Check, APulseWithNoArrivalIsAContradiction) {
  cycles(0, 9);
  pulse('S', 55ms, 56ms);
  EXPECT_EQ(kinds(check(marked)), std::vector{Finding::evidence_lost});
}

TEST_F(Check, SkipsMustKeepTheirDistance) {
  for (int k = 0; k < 12; ++k) {
    pulse('f', 1ms + k * 10ms, 2ms + k * 10ms);
    if (k % 3 != 2) pulse('F', 1ms + k * 10ms, 3ms + k * 10ms);
  }
  end = 120ms;
  const std::string plan =
      "scheduler: rm\ntasks: [{name: F, period: 10ms, wcet: 2ms, release_channel: f, skip: ";
  const Report report = check(plan + "3}]");
  EXPECT_EQ(report.verdict, Verdict::pass) << report.reason;
  EXPECT_EQ(report.actors[0].skipped, 4U);
  EXPECT_EQ(check(plan + "4}]").verdict, Verdict::fail);
}

TEST_F(Check, NamesTheChannelsThatThereAre) {
  cycles(0, 1);
  try {
    check("scheduler: rm\ntasks:\n  - {name: t, period: 10ms, wcet: 2ms, channel: D7}");
    FAIL();
  } catch (const InputError& error) {
    EXPECT_STREQ(
        error.what(),
        "plan.yaml:3: channel: the recording has no channel named 'D7'; its channels are 'F', 'S', 'f', 's'");
  }
  EXPECT_THROW(check("scheduler: rm\ntasks: [{name: t, period: 10ms, wcet: 2ms}]"), InputError);
  EXPECT_THROW(check(unmarked + "  - {name: twin, period: 1s, wcet: 1ms, channel: F}"), InputError);
}

TEST_F(Check, AnotherChannelsEdgeTakesNothingFromAnExecutionTime) {
  // Fast is released in the middle of slow's job, and waits for its end.
  job('S', 1ms, 1ms, 5ms);
  job('F', 3ms, 5ms, 6ms);
  end = 8ms;
  check(marked);
  EXPECT_EQ(rows.at(0).execution, 4ms);
  EXPECT_EQ(rows.at(1).blocking, 2ms);
}

}  // namespace
}  // namespace laxity::engine
