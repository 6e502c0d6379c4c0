// Times are in milliseconds, worked out by hand for a kernel that takes no time.
#include "board_run.hpp"

namespace laxity::testing {
namespace {

void expect_misses_caused_by(const BoardRun& run, const std::string& cause) {
  const auto misses = run.findings("deadline_miss");
  EXPECT_FALSE(misses.empty());
  for (const auto& miss : misses) EXPECT_EQ(miss.cause, cause) << miss.message;
}

TEST(Periodic, RateMonotonicMissesWhatEdfMeets) {
  const BoardRun rm("rm-misses");
  EXPECT_TRUE(rm.responses("slow", {7.8, 6.6, 5.8, 6.8, 5.8, 7.8}));
  expect_misses_caused_by(rm, "overload");
  const BoardRun edf("edf-meets");
  EXPECT_TRUE(edf.responses("fast", {2, 2.8, 3.6, 2, 2, 2.8, 3.8}));
  EXPECT_TRUE(edf.responses("slow", {5.8, 4.6, 5.8, 4.8, 3.8}));
}

TEST(Periodic, EqualPrioritiesRunInOrderOfArrival) {
  EXPECT_TRUE(
      BoardRun("fp-equal-priorities")
          .first_jobs({{"watchdog", {1, 0}}, {"first", {6, 0}}, {"second", {7, 0}}, {"third", {9, 0}}}));
}

TEST(Periodic, AStartedJobBlocksWithoutPreemption) {
  EXPECT_TRUE(
      BoardRun("nonpreemptive-rm").first_jobs({{"slow", {6, 0}}, {"fast", {7, 5}}, {"mid", {8.5, 4}}}));
  EXPECT_TRUE(
      BoardRun("nonpreemptive-edf").first_jobs({{"slow", {6, 0}}, {"mid", {6.5, 4}}, {"fast", {5.5, 1}}}));
}

TEST(Periodic, InterruptsDelayEveryTask) {
  // Two firings fall in control's job, and five before logger ends.
  EXPECT_TRUE(BoardRun("interrupts").first_jobs({{"control", {3.4, 0}}, {"logger", {9, 0}}}));
}

TEST(Periodic, DrawsStayInTheirRanges) {
  const BoardRun mixed("dm-mixed");
  const auto& alarms = mixed.jobs("alarm");
  double longest_gap = 0;
  for (std::size_t job = 1; job < alarms.size(); ++job) {
    const double gap = alarms[job].release_ms - alarms[job - 1].release_ms;
    EXPECT_NEAR(gap, 22.5, 2.51);
    longest_gap = std::max(longest_gap, gap);
  }
  EXPECT_GT(longest_gap, 23);

  const BoardRun drawn("random-execution");
  double sum = 0;
  for (const JobLine& job : drawn.jobs("filter")) {
    EXPECT_NEAR(job.response_ms, 1, 0.55);
    sum += job.response_ms;
  }
  // The mean of 200 uniform draws over 1 ms has a standard deviation of 0.02 ms.
  EXPECT_NEAR(sum / 200, 1, 0.08);
}

TEST(Periodic, ASoftTaskFailsOnlyPastItsLimits) {
  EXPECT_DOUBLE_EQ(BoardRun("soft-qos").summary().task("display")->miss_ratio, 0.2);
  EXPECT_EQ(BoardRun("soft-qos", {{"ratio: 0.25", "ratio: 0.15"}}, 1).findings("qos_exceeded").size(), 1U);
}

TEST(Overrun, SpreadsDownUnderRmAndEverywhereUnderEdf) {
  const BoardRun rm("overrun-rm");
  EXPECT_TRUE(rm.responses("fast", std::vector<double>(12, 2)));
  EXPECT_TRUE(rm.responses("mid", {7, 7, 27, 14, 7, 7}));
  EXPECT_TRUE(rm.responses("slow", {28, 55, 36}));
  expect_misses_caused_by(rm, "overrun");
  const BoardRun edf("overrun-edf");
  EXPECT_TRUE(edf.responses("fast", {2, 2, 2, 2, 2, 15, 7, 16, 8, 5, 2, 6}));
  EXPECT_TRUE(edf.responses("mid", {7, 8, 23, 24, 13, 14}));
  EXPECT_TRUE(edf.responses("slow", {23, 39, 29}));
  expect_misses_caused_by(edf, "overrun");
}

TEST(Overrun, ContinuesOrIsAbortedOrDropsTheNextJob) {
  const BoardRun runs_on("overrun-continue");
  EXPECT_TRUE(runs_on.responses("filter", {3, 3, 3, 3, 15, 8, 3}));
  EXPECT_TRUE(runs_on.responses("logger", {14, 29}));
  const BoardRun aborted("overrun-abort");
  EXPECT_EQ(aborted.outcomes("filter"), "....A...");
  EXPECT_TRUE(aborted.responses("logger", {14, 24}));
  const BoardRun skipped("overrun-skip-next");
  EXPECT_EQ(skipped.outcomes("filter"), "....MS..");
  EXPECT_TRUE(skipped.responses("logger", {14, 26}));
}

TEST(Timeline, FollowsItsTable) {
  const BoardRun whole("timeline");
  EXPECT_TRUE(whole.first_jobs({{"A", {10, 0}}, {"B", {18, 0}}, {"C", {47, 0}}}));
  // The first slot leaves 3 ms of the self-test's 6, and the second ends at 43 ms.
  const BoardRun split("timeline-split", {{"aperiodic:", "table: [[A, B], [A, B]]\naperiodic:"}});
  EXPECT_TRUE(split.first_jobs({{"B", {43, 0}}, {"self_test", {41, 0}}}));
}

TEST(Timeline, ABreakFallsLikeDominoesUnlessTheSlotIsAborted) {
  const BoardRun broken("timeline-break");
  EXPECT_TRUE(broken.responses("A", {10, 10, 10, 10, 34, 27, 24, 17}));
  EXPECT_TRUE(broken.responses("B", {18, 18, 42, 32}));
  EXPECT_TRUE(broken.responses("C", {47, 64}));
  EXPECT_EQ(broken.findings("timeline_break").size(), 3U);
  expect_misses_caused_by(broken, "overrun");
  const BoardRun aborted("timeline-abort");
  EXPECT_EQ(aborted.outcomes("A"), "....A...");
  EXPECT_EQ(aborted.outcomes("B"), "..A.");
  EXPECT_TRUE(aborted.responses("C", {47, 47}));
}

TEST(Injection, EachKindHasItsEffectAndIsNamedAsTheCause) {
  struct Case {
    const char* plan;
    const char* task;
    std::vector<double> responses;
  };
  for (const Case& example : std::vector<Case>{{"inject-early", "control", {9, 12, 9}},
                                               {"inject-burst", "sensor", {3, 3, 3, 5, 7}},
                                               {"inject-jitter", "sensor", {3, 3, 11, 4, 3}},
                                               {"inject-storm", "control", {9.2, 14.3, 9.2}},
                                               {"inject-mask", "control", {9, 15, 9}},
                                               {"inject-long-section", "high", {7, 17, 7}}}) {
    SCOPED_TRACE(example.plan);
    const BoardRun run(example.plan);
    EXPECT_TRUE(run.responses(example.task, example.responses));
    EXPECT_FALSE(run.findings("assumption_broken").empty());
    expect_misses_caused_by(run, "overrun");
  }
}

}  // namespace
}  // namespace laxity::testing
