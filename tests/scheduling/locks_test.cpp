// Each pair is a response and a blocking time in milliseconds, worked out by hand.
#include "board_run.hpp"

namespace laxity::testing {
namespace {

bool blames(const BoardRun& run, const std::string& kind) {
  return run.file("report.json").find('"' + kind + '"') != std::string::npos;
}

TEST(Locks, PlainSemaphoresInvertPriorities) {
  const BoardRun run("inversion-none");
  EXPECT_TRUE(run.first_jobs({{"high", {22, 18}}, {"medium", {15, 0}}, {"low", {25, 0}}}));
  EXPECT_FALSE(run.summary().task("high")->response_bound);
  EXPECT_TRUE(blames(run, "inversion"));
}

TEST(Locks, InheritanceBoundsTheInversion) {
  for (const char* plan : {"inversion-pip", "inversion-edf-pip"}) {
    const BoardRun run(plan);
    EXPECT_TRUE(run.first_jobs({{"high", {7, 3}}, {"medium", {20, 2}}, {"low", {25, 0}}})) << plan;
    EXPECT_TRUE(blames(run, "direct") && blames(run, "push_through")) << plan;
  }
}

TEST(Locks, CeilingsSpareTheTasksAboveThem) {
  EXPECT_TRUE(BoardRun("inversion-pcp")
                  .first_jobs({{"urgent", {0.5, 0}}, {"high", {7.5, 3}}, {"medium", {20.5, 2.5}}}));
  for (const char* plan : {"inversion-ipcp", "inversion-edf-srp"}) {
    const BoardRun run(plan);
    EXPECT_TRUE(run.first_jobs({{"urgent", {0.5, 0}}, {"high", {7.5, 3}}, {"medium", {20.5, 1.5}}})) << plan;
    EXPECT_TRUE(blames(run, "ceiling")) << plan;
  }
  EXPECT_TRUE(BoardRun("inversion-npp")
                  .first_jobs({{"urgent", {3, 2.5}}, {"high", {7.5, 3}}, {"medium", {20.5, 1}}}));
}

TEST(Locks, ACeilingPreventsChainedBlocking) {
  EXPECT_TRUE(BoardRun("chained-pip").first_jobs({{"high", {10, 6}}, {"medium", {12, 3}}, {"low", {14, 0}}}));
  EXPECT_TRUE(BoardRun("chained-pcp").first_jobs({{"high", {6, 2}}, {"medium", {12, 3}}, {"low", {14, 0}}}));
}

TEST(Locks, ACeilingPreventsDeadlock) {
  const BoardRun stuck("deadlock-pip", {{"expect: {deadlock: true}", ""}}, 1);
  const std::string cycle = stuck.findings("deadlock").at(0).message;
  EXPECT_TRUE(cycle.find("high") != cycle.npos && cycle.find("low") != cycle.npos) << cycle;
  EXPECT_LT(stuck.summary().length, std::chrono::milliseconds(10));
  EXPECT_EQ(stuck.outcomes("high"), "U");
  EXPECT_TRUE(BoardRun("deadlock-avoided-pcp").first_jobs({{"high", {6, 2}}, {"low", {8, 0}}}));
}

TEST(Locks, PathfinderNeedsInheritance) {
  EXPECT_NEAR(BoardRun("pathfinder").jobs("distribution").at(2).response_ms, 7, kernel_room_ms);
  EXPECT_NEAR(BoardRun("pathfinder-pip").jobs("distribution").at(2).response_ms, 4, kernel_room_ms);
}

TEST(Locks, ReleasingAContendedInnerLockLetsTheWaiterRunAtOnce) {
  EXPECT_TRUE(
      BoardRun("pip-inner-release").first_jobs({{"high", {4, 2}}, {"medium", {5, 1}}, {"low", {12, 0}}}));
}

TEST(Locks, ReleasingAnUnrelatedLockKeepsTheBoost) {
  EXPECT_TRUE(
      BoardRun("pip-boost-stays").first_jobs({{"high", {7, 5}}, {"medium", {8, 4}}, {"low", {12, 0}}}));
}

TEST(Locks, AChainThreeDeepPassesTheBoostOn) {
  EXPECT_TRUE(BoardRun("pip-transitive")
                  .first_jobs({{"high", {7, 5}},
                               {"medium", {11, 4}},
                               {"near", {15, 5}},
                               {"far", {18, 5}},
                               {"low", {20, 0}}}));
}

TEST(Locks, AbortingAWaiterEndsTheBoost) {
  const BoardRun run("pip-abort-waiter");
  EXPECT_EQ(run.outcomes("high"), "AAA");
  EXPECT_TRUE(run.first_jobs({{"medium", {6, 3}}, {"low", {14, 0}}}));
}

TEST(Locks, AbortingAHolderFreesItsLock) {
  EXPECT_TRUE(BoardRun("pip-abort-holder").responses("high", {2, 6, 2}));
}

TEST(Locks, AHolderThatHadToWaitIsBoostedToo) {
  EXPECT_TRUE(BoardRun("pip-new-holder")
                  .first_jobs({{"high", {5, 3}}, {"medium", {9, 2}}, {"waiter", {14, 2}}, {"low", {16, 0}}}));
}

TEST(Locks, AnUnlockHandsNothingOver) {
  EXPECT_TRUE(
      BoardRun("pip-no-handover").first_jobs({{"high", {6, 2}}, {"waiter", {11, 3}}, {"low", {13, 0}}}));
}

}  // namespace
}  // namespace laxity::testing
