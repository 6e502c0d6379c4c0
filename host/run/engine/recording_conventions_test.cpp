// The ways in which firmware drives its pins, and what each proves.
#include "run/engine/recording_testing.hpp"

namespace laxity::engine {
namespace {

class Conventions : public Check {
 protected:
  // The schedule of cycle(), under a convention.
  void record(const std::string& pins) {
    clear();
    for (int k = 0; k < 10; ++k) {
      const Duration zero = 1ms + k * 20ms;
      if (pins == "job") cycle(k);
      if (pins == "running") {
        job('F', zero, zero, zero + 2ms);
        job('S', zero, zero + 2ms, zero + 10ms);
        job('F', zero + 10ms, zero + 10ms, zero + 12ms);
        pulse('S', zero + 12ms, zero + 13ms);
      }
      if (pins == "toggle") {
        pulse('F', zero, zero + 10ms);
        level('S', zero + 2ms, k % 2 == 0);
      }
    }
    end = 200ms;
  }
  Report declared(const std::string& keys, std::string plan = unmarked) {
    for (std::size_t at = 0; (at = plan.find("}\n", at)) != plan.npos; at += keys.size() + 4)
      plan.insert(at, ", " + keys);
    return check(plan);
  }
};

TEST_F(Conventions, RunningPinsGiveWholeJobs) {
  record("running");
  const Report report = declared("pins: running", marked);
  EXPECT_EQ(report.verdict, Verdict::pass) << report.reason;
  EXPECT_TRUE(report.findings.empty());
  EXPECT_EQ(report.actors[1].jobs, 10U);
  EXPECT_EQ(report.actors[1].max_response, 13ms);
  EXPECT_EQ(report.actors[1].max_execution, 9ms);
  // From its start, slow takes 11 ms.
  std::string tight = unmarked;
  tight.insert(tight.find("wcet: 9ms"), "deadline: 10500us, ");
  EXPECT_EQ(declared("pins: running", tight).actors[1].missed, 10U);
}

TEST_F(Conventions, EachIsNamedWhenAnotherIsDeclared) {
  for (const std::string truth : {"job", "running", "toggle"}) {
    record(truth);
    for (const std::string wrong : {"job", "running", "toggle"}) {
      SCOPED_TRACE(truth + " as " + wrong);
      const Report report = declared("pins: " + wrong);
      if (wrong == truth) {
        EXPECT_EQ(report.actors[0].jobs, 20U);
        continue;
      }
      EXPECT_EQ(report.verdict, Verdict::inconclusive);
      EXPECT_THAT(report.reason, HasSubstr("with --pins " + truth + '.'));
      EXPECT_EQ(kinds(report), std::vector{Finding::evidence_lost});
    }
  }
}

TEST_F(Conventions, ActiveLowInvertsBothPinsAndIsNamedIfItIsWrong) {
  record("job");
  EXPECT_THAT(declared("active_low: true").reason, HasSubstr("without --active-low"));
  inverted = true;
  EXPECT_EQ(declared("active_low: true", marked).actors[1].max_response, 13ms);
  for (const std::string& plan : {marked, unmarked})
    EXPECT_THAT(check(plan).reason, HasSubstr("with --active-low."));
}

TEST_F(Conventions, JobsThatAllOverrunAreNotTakenForAnInvertedPin) {
  for (int k = 0; k < 10; ++k) pulse('F', 1ms + k * 10ms, 8ms + k * 10ms);
  end = 100ms;
  EXPECT_EQ(check("scheduler: rm\ntasks: [{name: F, period: 10ms, deadline: 5ms, wcet: 3ms}]").verdict,
            Verdict::fail);
}

TEST_F(Conventions, ATogglingPinProvesOnlyALateStart) {
  for (const Duration late : {0ms, 4ms}) {
    clear();
    for (int k = 0; k < 20; ++k) level('F', 1ms + k * 10ms + (k == 9 ? late : 0ms), k % 2 == 0);
    end = 200ms;
    const Report report =
        check("scheduler: rm\ntasks: [{name: F, period: 10ms, deadline: 3ms, wcet: 1ms, pins: toggle}]");
    EXPECT_EQ(report.verdict, late == 0ms ? Verdict::inconclusive : Verdict::fail);
    EXPECT_THAT(report.reason, HasSubstr(late == 0ms ? "from each start of F to its finish" : "Job 9 of F"));
  }
}

TEST_F(Conventions, ARunningPinThatStaysHighIntoTheNextPeriodIsLateOnlyForADeadlineThatIsNoLater) {
  for (int k = 0; k < 10; ++k) {
    pulse('f', 1ms + k * 10ms, 1010us + k * 10ms);
    if (k != 5) pulse('F', 1ms + k * 10ms, k == 4 ? 58ms : 3ms + k * 10ms);
  }
  end = 100ms;
  const std::string plan = "scheduler: rm\ntasks: [{name: F, period: 10ms, wcet: 2ms, pins: running, ";
  for (const std::string release : {"", "release_channel: f, "}) {
    EXPECT_EQ(check(plan + release + "deadline: 10ms}]").verdict, Verdict::fail) << release;
    EXPECT_EQ(check(plan + release + "deadline: 12ms}]").verdict, Verdict::inconclusive) << release;
  }
}

TEST_F(Conventions, ASuspendedJobEndsWithItsLastSlice) {
  for (int k = 0; k < 10; ++k) {
    job('F', 1ms + k * 10ms, 1ms + k * 10ms, 2ms + k * 10ms);
    pulse('F', 6ms + k * 10ms, 7ms + k * 10ms);
  }
  end = 100ms;
  const std::string plan =
      "scheduler: rm\ntasks: [{name: F, period: 10ms, wcet: 2ms, pins: running, deadline: 5ms";
  EXPECT_EQ(check(plan + "}]").verdict, Verdict::inconclusive);
  clear();
  for (int k = 0; k < 10; ++k) {
    pulse('f', 1ms + k * 10ms, 1010us + k * 10ms);
    pulse('F', 1ms + k * 10ms, 2ms + k * 10ms);
    pulse('F', 6ms + k * 10ms, 7ms + k * 10ms);
  }
  const Report report = check(plan + ", release_channel: f}]");
  EXPECT_EQ(report.verdict, Verdict::fail);
  EXPECT_EQ(report.actors[0].max_response, 6ms);
}

TEST_F(Conventions, ALevelFromResetIsNoJob) {
  pulse('F', 0ms, 95ms);
  pulse('S', 0ms, 95'040us);
  cycles(5, 14);
  const Report report = check(unmarked);
  EXPECT_EQ(report.verdict, Verdict::pass) << report.reason;
  EXPECT_EQ(report.actors[0].jobs, 20U);
  EXPECT_TRUE(warns(report, "level from reset"));
}

TEST_F(Conventions, AWindowLeavesOutTheRest) {
  cycles(0, 4);
  cycle(5, 6ms);
  cycles(6, 9);
  std::string plan = marked;
  plan.insert(plan.find("wcet: 9ms"), "deadline: 15ms, ");
  EXPECT_EQ(check(plan).verdict, Verdict::fail);
  for (const RecordingOptions& window :
       {RecordingOptions{.until = Instant{80ms}}, RecordingOptions{.from = Instant{121ms}}}) {
    const Report report = check(plan, window);
    EXPECT_EQ(report.verdict, Verdict::pass) << report.reason;
    EXPECT_EQ(report.actors[1].jobs, 4U);
  }
  EXPECT_THROW(check(plan, {.from = Instant{1s}}), InputError);
}

TEST_F(Conventions, AJobThatWaitsWhileALessUrgentOneRunsProvesNeitherPrioritiesNorAnOverrun) {
  const auto judge = [&](Duration start, Duration finish) {
    clear();
    for (int k = 0; k < 5; ++k) {
      job('S', 1ms + k * 20ms, 1ms + k * 20ms, 9ms + k * 20ms);
      job('F', 2ms + k * 20ms, start + k * 20ms, finish + k * 20ms);
      job('F', 12ms + k * 20ms, 12ms + k * 20ms, 14ms + k * 20ms);
    }
    end = 100ms;
    return check(marked);
  };
  // Slow has a lock that the plan does not know of: before fast starts, or in its middle.
  const Report before = judge(5ms, 7ms);
  EXPECT_EQ(before.verdict, Verdict::inconclusive);
  EXPECT_THAT(before.reason, HasSubstr("may have been blocked or suspended"));
  const Report inside = judge(2ms, 7ms);
  EXPECT_EQ(inside.verdict, Verdict::pass);
  EXPECT_THAT(inside.findings.at(0).finding.message,
              ::testing::AllOf(HasSubstr("'slow' was in mid-job"), Not(HasSubstr("wcet"))));
}

TEST_F(Conventions, ALessUrgentJobThatStartsDuringAnotherMayMeanASuspension) {
  for (int k = 0; k < 5; ++k) {
    job('F', 1ms + k * 20ms, 1ms + k * 20ms, 6ms + k * 20ms);
    job('S', 1ms + k * 20ms, 2ms + k * 20ms, 5ms + k * 20ms);
    job('F', 11ms + k * 20ms, 11ms + k * 20ms, 13ms + k * 20ms);
  }
  end = 100ms;
  const Report report = check(marked);
  EXPECT_EQ(report.verdict, Verdict::inconclusive);
  EXPECT_EQ(std::ranges::count(kinds(report), Finding::policy_violation), 0);
}

TEST_F(Conventions, ABoundIsProvenExceededOnlyIfThePinsShowThatItsAssumptionsHeld) {
  const auto judge = [&](Duration execution, const std::string& release) {
    clear();
    for (int k = 0; k < 10; ++k) {
      const Duration start = 1ms + k * 10ms + (k == 5 ? 1ms : 0ms);
      job('F', 1ms + k * 10ms, start, start + execution);
    }
    end = 100ms;
    return check("scheduler: rm\ntasks: [{name: F, period: 10ms, wcet: 2ms" + release + "}]").verdict;
  };
  EXPECT_EQ(judge(2ms, ", release_channel: f"), Verdict::fail);
  // A late release, and an overrun that is within the allowance for the kernel.
  EXPECT_EQ(judge(2ms, ""), Verdict::inconclusive);
  EXPECT_EQ(judge(2030us, ", release_channel: f"), Verdict::inconclusive);
}

TEST_F(Conventions, ALevelAfterPowerOnIsNoMissAndAStallIsNoReset) {
  pulse('F', 500us, 47ms);
  cycles(3, 9);
  const Report boot = check(unmarked);
  EXPECT_EQ(boot.verdict, Verdict::inconclusive);
  EXPECT_THAT(boot.reason, HasSubstr("--from"));

  pulse('S', 490us, 47'010us);
  EXPECT_EQ(check(unmarked).verdict, Verdict::inconclusive);
  EXPECT_EQ(check(marked).verdict, Verdict::pass);
  for (int k = 0; k < 6; ++k) pulse('f', 1ms + k * 10ms, 1010us + k * 10ms);
  EXPECT_NE(check(marked).verdict, Verdict::pass);
}

TEST_F(Conventions, JitterDoesNotHideAnInvertedPinAndOverloadIsNotTakenForOne) {
  const std::string plan = "scheduler: rm\ntasks: [{name: F, period: 10ms, wcet: 2ms, release_channel: f}]";
  for (int k = 0; k < 40; ++k) {
    const Duration mark = 1ms + k * 10ms + k % 3 * 4us;
    job('F', mark, mark + 5us, mark + 2ms);
  }
  end = 400ms;
  inverted = true;
  EXPECT_THAT(check(plan).reason, HasSubstr("with --active-low"));

  clear();
  for (int k = 0; k < 40; ++k) job('F', 1ms + k * 10ms, 1005us + k * 11ms, 12ms + k * 11ms);
  inverted = false;
  EXPECT_EQ(check(plan).verdict, Verdict::fail);
}

TEST_F(Conventions, AShorterPeriodIsNamedUnderRunningToo) {
  for (int k = 0; k < 40; ++k) pulse('F', 1ms + k * 5ms, 2ms + k * 5ms);
  end = 200ms;
  EXPECT_THAT(check("scheduler: rm\ntasks: [{name: F, period: 10ms, wcet: 2ms, pins: running}]").reason,
              HasSubstr("come every 5 ms"));
}

TEST_F(Conventions, AShortBreakIsASpikeOnlyIfTheJobsDoNotAddUpWithIt) {
  const std::string plan =
      "scheduler: rm\ntasks: [{name: F, period: 10ms, deadline: 15ms, wcet: 2ms, release_channel: f}]";
  for (const Duration first_end : {42ms, 53ms}) {
    clear();
    for (int k = 0; k < 10; ++k) {
      pulse('f', 1ms + k * 10ms, 1010us + k * 10ms);
      if (k != 4 && (k != 5 || first_end == 42ms)) pulse('F', 1ms + k * 10ms, 3ms + k * 10ms);
    }
    // A spike in job 4, or that job runs late and job 5 follows at once.
    pulse('F', 41ms, first_end);
    pulse('F', first_end + 1us, first_end + 1ms);
    end = 100ms;
    const Report report = check(plan);
    EXPECT_EQ(report.verdict, Verdict::pass) << report.reason;
    EXPECT_EQ(report.actors[0].jobs, 10U);
    EXPECT_EQ(warns(report, "1 glitch"), first_end == 42ms);
  }
}

TEST_F(Conventions, AJobThatStandsOutAsShortMayGoOnInTheNextOnesSlice) {
  const auto judge = [&](Duration first_part) {
    clear();
    for (int k = 0; k < 10; ++k) {
      const Duration zero = 1ms + k * 20ms;
      job('F', zero, zero, zero + 2ms);
      job('S', zero, zero + 2ms, zero + 2ms + (k == 4 ? first_part : 4ms));
      job('F', zero + 10ms, zero + 10ms, zero + 12ms);
    }
    end = 200ms;
    return declared("pins: running", marked).verdict;
  };
  EXPECT_EQ(judge(3500us), Verdict::pass);
  EXPECT_EQ(judge(1ms), Verdict::inconclusive);
}

TEST_F(Conventions, AGlitchDoesNotStandInForADroppedJob) {
  for (int k = 0; k < 10; ++k) pulse('F', 1ms + k * 10ms, 1ms + k * 10ms + (k == 4 ? 400ns : 2ms));
  end = 100ms;
  const std::string plan = "scheduler: rm\ntasks: [{name: F, period: 10ms, wcet: 2ms}]";
  step = 10ns;
  EXPECT_EQ(check(plan).verdict, Verdict::inconclusive);
  EXPECT_EQ(check(plan, {.min_pulse = 0s}).verdict, Verdict::pass);
  EXPECT_EQ(check(plan, {.min_pulse = 1us}).verdict, Verdict::fail);
}

}  // namespace
}  // namespace laxity::engine
