// What pins leave open about arrivals, and what follows for the verdict.
#include <fmt/core.h>

#include "run/engine/recording_testing.hpp"

namespace laxity::engine {
namespace {

std::string one_task(const std::string& keys) {
  return "scheduler: rm\nduration: 1000s\ntasks: [{name: F, " + keys + "}]";
}

// Both arrive together, so S takes 7 ms, of which the pins show the last 3.
class SharedDelay : public Check {
 protected:
  void SetUp() override {
    for (int k = 0; k < 20; ++k) {
      job('F', 1ms + k * 10ms, 1ms + k * 10ms, 5ms + k * 10ms);
      job('S', 1ms + k * 10ms, 5ms + k * 10ms, 8ms + k * 10ms);
    }
    end = 200ms;
  }
  Report with(const std::string& keys, const std::string& priority = "2") {
    return check(
        fmt::format("scheduler: fp\ntasks:\n  - {{name: F, period: 10ms, wcet: 4ms, priority: {}}}\n"
                    "  - {{name: S, period: 10ms, wcet: 3ms, priority: 1, {}}}",
                    priority, keys));
  }
};

TEST_F(SharedDelay, IsDecidedOnlyOutsideItsInterval) {
  EXPECT_EQ(with("deadline: 2900us").verdict, Verdict::fail);
  EXPECT_EQ(with("deadline: 7100us").verdict, Verdict::pass);
  const Report report = with("deadline: 5ms");
  EXPECT_EQ(report.verdict, Verdict::inconclusive);
  EXPECT_EQ(report.actors[0].verdict, Verdict::pass);
  EXPECT_EQ(report.actors[1].undecided, 20U);
  EXPECT_THAT(report.reason, HasSubstr("release_channel"));
  EXPECT_EQ(with("deadline: 5ms, release_channel: s").verdict, Verdict::fail);
}

TEST_F(SharedDelay, IsNotExcusedByPrioritiesThatThePinsNeverConfirm) {
  EXPECT_EQ(with("deadline: 5ms", "0").verdict, Verdict::inconclusive);
}

TEST_F(SharedDelay, LeavesASoftTasksLimitsInDoubt) {
  EXPECT_EQ(with("deadline: 5ms, class: soft").verdict, Verdict::pass);
  for (const std::string limit : {"max_miss_ratio: 0.5", "max_consecutive_misses: 3", "max_tardiness: 1ms"})
    EXPECT_EQ(with("deadline: 5ms, class: soft, qos: {" + limit + "}").verdict, Verdict::inconclusive)
        << limit;
  // Late by 1 to 5 ms.
  EXPECT_EQ(with("deadline: 2ms, class: soft, qos: {max_tardiness: 3ms}").verdict, Verdict::inconclusive);
  EXPECT_EQ(with("deadline: 2ms, class: soft, qos: {max_tardiness: 6ms}").verdict, Verdict::pass);
}

TEST_F(Check, APreemptionLimitsTheArrivalUnlessALockCanHaveHeldItUp) {
  for (int k = 0; k < 10; ++k) {
    pulse('S', 1ms + k * 20ms, 10ms + k * 20ms);
    pulse('F', 5ms + k * 20ms, 6ms + k * 20ms);
  }
  end = 195ms;
  const auto blocked_for = [&](const std::string& time) {
    return check(
               "scheduler: dm\ntasks:\n  - {name: S, period: 20ms, wcet: 8ms}\n"
               "  - {name: F, period: 20ms, deadline: 3ms, wcet: 1ms, blocking: " +
               time + "}")
        .verdict;
  };
  EXPECT_EQ(blocked_for("1900us"), Verdict::pass);
  EXPECT_EQ(blocked_for("2100us"), Verdict::inconclusive);
}

TEST_F(Check, DeclaredJitterAndInterruptsMoveTheEarliestArrival) {
  for (int k = 0; k < 10; ++k) pulse('F', 5ms + k * 10ms, 6ms + k * 10ms);
  end = 100ms;
  const std::string keys = "period: 10ms, deadline: 2ms, wcet: 1ms";
  EXPECT_EQ(check(one_task(keys + ", jitter: 900us")).verdict, Verdict::pass);
  EXPECT_EQ(check(one_task(keys + ", jitter: 1100us")).verdict, Verdict::inconclusive);
  EXPECT_EQ(check(one_task(keys) + "\ninterrupts: [{name: i, cost: 1100us, min_gap: 50ms}]").verdict,
            Verdict::inconclusive);
}

TEST_F(Check, DriftAndWanderFailNothingAndForgiveNoLateRelease) {
  clock = 1 + 20e-6;
  // The rate swings by 30 ppm.
  wander = [](Duration time) { return 150 * std::sin(to_us(time) / 5e6); };
  for (const Duration late : {0us, 900us}) {
    clear();
    for (int k = 0; k < 40; ++k) {
      const Duration mark = 1ms + k * 1s + (k == 17 ? late : 0us);
      job('F', mark, mark, mark + 1500us);
    }
    end = 39500ms;
    for (const std::string release : {"", ", release_channel: f"}) {
      const Report report = check(one_task("period: 1s, deadline: 2ms, wcet: 1600us" + release));
      EXPECT_EQ(report.verdict, late == 0us ? Verdict::pass : Verdict::fail) << release << report.reason;
      EXPECT_EQ(report.actors[0].missed, late == 0us ? 0U : 1U);
    }
  }
}

TEST_F(Check, ASmallSlipCountsOnceItAddsUp) {
  // S falls behind by 10 us a period, and has 1 ms to spare.
  for (const int periods : {50, 150}) {
    clear();
    for (int k = 0; k < periods; ++k) {
      job('F', 1ms + k * 20ms, 1ms + k * 20ms, 2ms + k * 20ms);
      job('S', 5ms + k * 20'010us, 5ms + k * 20'010us, 6ms + k * 20'010us);
    }
    end = periods * 20ms;
    const Report report = check(
        "scheduler: rm\ntasks:\n  - {name: F, period: 20ms, wcet: 1ms, release_channel: f}\n"
        "  - {name: S, period: 20ms, deadline: 2ms, wcet: 1ms, release_channel: s}");
    EXPECT_EQ(report.verdict, periods == 50 ? Verdict::pass : Verdict::inconclusive);
    EXPECT_TRUE(warns(report, "every 20.01 ms"));
  }
}

TEST_F(Check, OneEarlyJobShiftsNoOther) {
  const auto with_early = [&](auto is_early) {
    clear();
    for (int k = 0; k < 100; ++k) {
      const Duration start = 2ms + k * 5ms - (is_early(k) ? 1ms : 0ms);
      pulse('F', start, start + 1ms);
    }
    end = 500ms;
    return check(one_task("period: 5ms, deadline: 1500us, wcet: 1ms"));
  };
  for (const int early : {1, 50, 99}) {
    const Report report = with_early([&](int k) { return k == early; });
    EXPECT_EQ(report.verdict, Verdict::pass) << report.reason;
    EXPECT_EQ(report.actors[0].max_response, 1ms);
  }
  // The task may have slipped after its first job.
  EXPECT_EQ(with_early([](int k) { return k == 0; }).verdict, Verdict::inconclusive);
  // Then the others may be late, and at some point they are.
  EXPECT_EQ(with_early([](int k) { return k == 30 || k == 60; }).verdict, Verdict::inconclusive);
  EXPECT_EQ(with_early([](int k) { return k % 10 == 0; }).verdict, Verdict::inconclusive);
  EXPECT_EQ(with_early([](int k) { return k % 2 == 0; }).verdict, Verdict::fail);
}

TEST_F(Check, AnExtraPulseShiftsNoJobAndASpikeIsPassedOver) {
  cycles(0, 9);
  pulse('S', 55ms, 55'001us);
  const Report spiked = check(unmarked);
  EXPECT_EQ(spiked.verdict, Verdict::pass) << spiked.reason;
  EXPECT_TRUE(warns(spiked, "'S' has 1 glitch too short for any job, at 55 ms"));

  pulse('S', 95ms, 95'020us);
  pulse('s', 137ms, 137'020us);
  for (const std::string& plan : {marked, unmarked}) {
    const Report report = check(plan);
    EXPECT_EQ(report.verdict, Verdict::inconclusive);
    EXPECT_THAT(report.reason, HasSubstr("--min-pulse"));
    EXPECT_EQ(report.actors[1].missed, 0U);
  }
  const Report filtered = check(unmarked, {.min_pulse = 21us});
  EXPECT_EQ(filtered.verdict, Verdict::pass);
  EXPECT_EQ(filtered.actors[1].jobs, 10U);
  EXPECT_THAT(filtered.provenance, ::testing::Contains(std::pair<std::string, std::string>("glitches", "2")));
  EXPECT_EQ(check(unmarked, {.min_pulse = 20us}).verdict, Verdict::inconclusive);
}

TEST_F(Check, ADroppedJobIsOneMissUnlessItsPulseMayBeTooShortToSee) {
  for (const Duration width : {2000us, 1us}) {
    clear();
    for (int k = 0; k < 30; ++k) {
      pulse('f', 1ms + k * 10ms, 1010us + k * 10ms);
      if (k != 12) pulse('F', 1ms + k * 10ms, 1ms + k * 10ms + width);
    }
    end = 300ms;
    for (const std::string release : {"", ", release_channel: f"}) {
      const Report report = check(one_task("period: 10ms, wcet: 2ms" + release));
      EXPECT_EQ(report.verdict, width == 2ms ? Verdict::fail : Verdict::inconclusive);
      EXPECT_EQ(report.actors[0].aborted, width == 2ms ? 1U : 0U);
      EXPECT_EQ(report.actors[0].missed, 0U);
    }
  }
}

TEST_F(Check, ASlowTaskDoesNotExcuseAFastOneThatStops) {
  for (int k = 0; k < 20; ++k) pulse('F', 1ms + k * 10ms, 2ms + k * 10ms);
  pulse('S', 2ms, 3ms);
  const std::string plan =
      "scheduler: rm\nduration: 9s\ntasks: [{name: F, period: 10ms, wcet: 1ms}, {name: S, period: 1s, wcet: "
      "1ms}]";
  // The job of 201 ms is due at 211 ms.
  end = 210ms;
  EXPECT_EQ(check(plan).verdict, Verdict::pass);
  end = 212ms;
  EXPECT_EQ(check(plan).verdict, Verdict::inconclusive);
}

TEST_F(Check, ASporadicTaskThatIsStarvedToTheEndIsNotTakenToBeIdle) {
  pulse('S', 1ms, 2ms);
  pulse('F', 3ms, 4ms);
  pulse('F', 103ms, 200ms);
  const std::string plan =
      "scheduler: fp\ntasks: [{name: F, period: 100ms, wcet: 50ms, priority: 2},\n"
      "  {name: S, min_interarrival: 20ms, wcet: 1ms, priority: 1}]";
  end = 122ms;
  EXPECT_EQ(check(plan).verdict, Verdict::pass);
  end = 124ms;
  EXPECT_EQ(check(plan).verdict, Verdict::inconclusive);
}

TEST_F(Check, TheJobThatIsUnderWayAtTheStartMayBeLateByItsPeriod) {
  pulse('F', 1ms, 7ms);
  for (int k = 1; k < 10; ++k) pulse('F', 1ms + k * 10ms, 3ms + k * 10ms);
  begin = 4ms;
  end = 100ms;
  EXPECT_EQ(check(one_task("period: 10ms, wcet: 2ms, deadline: 7ms")).verdict, Verdict::pass);
  EXPECT_EQ(check(one_task("period: 10ms, wcet: 2ms, deadline: 5ms")).verdict, Verdict::inconclusive);
}

TEST_F(Check, ALongRecordingIsJudgedLikeAShortOne) {
  // More jobs than the spools keep in memory.
  for (int k = 0; k < 6000; ++k)
    pulse('F', 1ms + k * 1ms + (k == 5000 ? 500us : 0us), 1200us + k * 1ms + (k == 5000 ? 500us : 0us));
  end = 6000500us;
  const Report report = check(one_task("period: 1ms, deadline: 600us, wcet: 200us"));
  EXPECT_EQ(report.actors[0].jobs, 6000U);
  EXPECT_EQ(report.actors[0].missed, 1U);
  EXPECT_EQ(rows.at(5000).response, 700us);
}

TEST_F(Check, AFirstReleaseThatIsLateByMostOfAPeriodDoesNotPass) {
  for (const Duration late : {3000us, 7000us, 9700us}) {
    clear();
    for (int k = 0; k < 20; ++k) {
      const Duration mark = 1ms + k * 10ms + (k == 0 ? late : 0ms);
      job('F', mark, mark, mark + 200us);
    }
    end = 200ms;
    const Report report = check(one_task("period: 10ms, deadline: 2ms, wcet: 2ms, release_channel: f"));
    EXPECT_EQ(report.verdict, Verdict::inconclusive);
    EXPECT_EQ(report.actors[0].undecided, 1U);
  }
}

TEST_F(SharedDelay, IsNotSettledByATasksOwnPinAsItsReleaseChannel) {
  EXPECT_EQ(with("deadline: 5ms, release_channel: S").verdict, Verdict::inconclusive);
}

TEST_F(Check, JobsBeforeAReleasePinThatComesOnLateAreNotPassedOver) {
  for (int k = 0; k < 20; ++k) {
    if (k >= 10) pulse('f', 1ms + k * 10ms, 1010us + k * 10ms);
    pulse('F', 1ms + k * 10ms, 3ms + k * 10ms);
  }
  end = 200ms;
  for (const std::string pins : {"job", "running"})
    EXPECT_EQ(check(one_task("period: 10ms, wcet: 2ms, release_channel: f, pins: " + pins)).verdict,
              Verdict::inconclusive)
        << pins;
}

TEST_F(Check, AHangIsProvenOnlyIfTheBreaksBetweenJobsCouldHardlyBeMissed) {
  for (int k = 0; k < 5; ++k) pulse('F', 1ms + k * 10ms, k < 4 ? 3ms + k * 10ms : 1s);
  end = 500ms;
  step = 10us;
  EXPECT_EQ(check(one_task("period: 10ms, wcet: 2ms")).verdict, Verdict::fail);
  step = 100us;
  EXPECT_EQ(check(one_task("period: 10ms, wcet: 2ms")).verdict, Verdict::inconclusive);
  EXPECT_EQ(check(one_task("period: 10ms, wcet: 2ms, deadline: 9ms")).verdict, Verdict::fail);
}

TEST_F(Check, ATaskThatMayDropJobsIsStillHeldToItsPeriods) {
  for (const Duration late : {0ms, 3ms}) {
    clear();
    for (int k = 0; k < 30; ++k) {
      const Duration start = 1ms + k * 10ms + (k == 13 ? late : 0ms);
      if (k % 3 != 2) pulse('F', start, start + 8ms - late);
    }
    end = 295ms;
    const Report report = check(one_task("period: 10ms, wcet: 8ms, skip: 3"));
    EXPECT_EQ(report.verdict, Verdict::pass) << report.reason;
  }
  clear();
  for (int k = 0; k < 30; ++k)
    pulse('F', 1ms + k * 10ms + (k == 13 ? 3ms : 0ms), 3ms + k * 10ms + (k == 13 ? 3ms : 0ms));
  EXPECT_EQ(check(one_task("period: 10ms, deadline: 4ms, wcet: 2ms, on_overrun: skip_next")).verdict,
            Verdict::inconclusive);
}

}  // namespace
}  // namespace laxity::engine
