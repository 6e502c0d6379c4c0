// Times are in milliseconds, worked out by hand from each method's definition.
#include <nlohmann/json.hpp>

#include "board_run.hpp"

namespace laxity::testing {
namespace {

// Expects each period that begins in [from, to) to have that length, within 1% for the kernel's share.
void expect_period(const BoardRun& run, const std::string& task, double from, double to, double period) {
  const auto& jobs = run.jobs(task);
  int checked = 0;
  for (std::size_t job = 0; job + 1 < jobs.size(); ++job) {
    if (jobs[job].release_ms < from || jobs[job].release_ms >= to) continue;
    ++checked;
    EXPECT_NEAR(jobs[job + 1].release_ms - jobs[job].release_ms, period, period / 100)
        << task << " job " << job;
  }
  EXPECT_GT(checked, 0) << task << " from " << from;
}

double calibrated_ms(const BoardRun& run, const std::string& cost) {
  const auto report = nlohmann::json::parse(run.file("report.json"));
  return report.at("analysis").at("overheads").at(cost + "_us").get<double>() / 1000;
}

TEST(Servers, ThePapersFourWaysToServeOneRequest) {
  // 9.8 and 29.4 ms of work for each unit of one and three.
  EXPECT_TRUE(BoardRun("figure2-immediate").first_jobs({{"request", {29.4, 0}}, {"tau2", {78.4, 0}}}));
  EXPECT_TRUE(BoardRun("figure3-background").responses("request", {4 * 29.4 - 20}));
  EXPECT_TRUE(BoardRun("figure4-dynamic-deferrable").responses("request", {80 + 9.4 - 20}));
  EXPECT_TRUE(BoardRun("figure5-tb-star").responses("request", {9.8 + 2 * 29.4 - 20}));
}

TEST(Servers, EachKindAnswersByItsOwnRules) {
  const std::map<std::string, std::vector<double>> answers = {{"polling", {9, 12.5, 5}},
                                                              {"deferrable", {2, 4, 1}},
                                                              {"sporadic", {2, 11, 1}},
                                                              {"dynamic-deferrable", {2, 4, 1}},
                                                              {"dynamic-sporadic", {2, 11, 1}},
                                                              {"tbs", {2, 4, 1}},
                                                              {"cbs", {2, 4, 1}},
                                                              {"cbs-hard", {2, 11, 1}}};
  for (const auto& [kind, responses] : answers) {
    EXPECT_TRUE(BoardRun("server-" + kind).responses("button", responses)) << kind;
  }
}

TEST(Servers, EachStepShortensTheDeadline) {
  // The deadlines are 134, 112, 84, 75, 56 and 47 ms.
  for (const auto& [steps, response] : std::map<std::string, double>{{"0", 92}, {"2", 55}, {"optimal", 27}}) {
    EXPECT_TRUE(
        BoardRun("server-tbs-steps", {{"steps: 2", "steps: " + steps}}).responses("request", {response}))
        << steps;
  }
}

TEST(Servers, TheSlackStealerTakesAllThatTheDeadlinesLeave) {
  // At 1 ms fast can spare 8 ms and slow 9; at 10 ms slow's last one is left; at 20 ms there are 8 again.
  const BoardRun run("server-slack");
  constexpr double room_for_planning = 0.5;
  EXPECT_TRUE(run.responses("request", {22}, room_for_planning));
  EXPECT_TRUE(run.responses("fast", {10, 3, 5}, room_for_planning));
  EXPECT_TRUE(run.responses("slow", {20, 14}, room_for_planning));
}

TEST(Servers, ATbsWinsATieWithARunningTask) {
  // The request's deadline is 10 + 6 * 25 / 5 = 40 ms, as the task's is.
  const BoardRun run(PlanText{R"(
scheduler: edf
duration: 40ms
tasks: [{name: t, period: 40ms, wcet: 20ms}]
servers: [{name: s, kind: tbs, budget: 5ms, period: 25ms}]
aperiodic: [{name: request, server: s, jobs: [{at: 10ms, wcet: 6ms}]}])"});
  EXPECT_TRUE(run.responses("request", {6}));
}

TEST(Servers, AJobAsLongAsTheBudgetFitsInIt) {
  for (const std::string kind : {"polling", "deferrable", "sporadic"}) {
    const BoardRun run(PlanText{R"(
scheduler: rm
duration: 50ms
tasks: [{name: t, period: 50ms, wcet: 1ms}]
aperiodic: [{name: request, server: s, jobs: [{at: 25ms, wcet: 5ms}]}]
servers: [{name: s, budget: 5ms, period: 25ms, kind: )" +
                                kind + "}]"});
    EXPECT_TRUE(run.responses("request", {5})) << kind;
  }
}

TEST(Servers, APostponedDeadlineMovesTheServerInTheReadyQueue) {
  EXPECT_TRUE(
      BoardRun("server-cbs-postpone")
          .first_jobs({{"first", {5, 0}}, {"second", {10, 0}}, {"third", {15, 0}}, {"served", {16, 0}}}));
}

TEST(Servers, TwoSporadicServersEachGetTheirShare) {
  const BoardRun run("server-two-sporadic");
  EXPECT_TRUE(run.responses("upload", {210}));
  EXPECT_TRUE(run.responses("download", {215}));
  EXPECT_TRUE(run.responses("worker", {90, 90, 75}));
}

TEST(Servers, ASporadicServerPreemptedAcrossARefillGetsNothingEarly) {
  // It runs 0-18, 40-41, 51-69, 90-93 and 100-116.
  const BoardRun run("server-sporadic-preempted");
  EXPECT_TRUE(run.responses("request", {18, 29, 26}));
  EXPECT_TRUE(run.responses("victim", {99}));
}

TEST(Servers, TinyJobsDoNotAmplifyASporadicServersBudget) {
  // With a periodic task in the server's place, victim takes 15 + 8 * 2 + 5 * 3 ms. The interrupts of
  // some 90 arrivals come on top, and a sixth budget would add 3 ms.
  const BoardRun run("server-sporadic-tiny-jobs");
  EXPECT_LT(to_us(run.summary().task("victim")->max_response.value()), 47500);
  EXPECT_GT(run.jobs("packets").size(), 1000U);
}

TEST(Isolation, AnOverrunInACbsHarmsNoOtherTask) {
  const BoardRun run("cbs-isolation");
  EXPECT_GT(run.summary().task("plugin")->missed, 5U);
  EXPECT_EQ(run.outcomes("plugin").back(), '.');
  for (const char* name : {"control", "guidance"}) {
    const report::TaskSummary& task = *run.summary().task(name);
    EXPECT_LE(task.max_response, task.response_bound.value());
    EXPECT_EQ(task.evidence, result::Evidence::guaranteed) << name << ": " << task.gap;
    for (const std::string& caveat : run.summary().caveats) {
      if (caveat.starts_with("The longest response stayed far below")) continue;
      EXPECT_EQ(caveat.find(name), caveat.npos) << caveat;
    }
  }
}

TEST(Isolation, ABudgetThatEndsInASectionLastsUntilTheUnlock) {
  EXPECT_TRUE(BoardRun("cbs-critical-section").first_jobs({{"control", {13, 0}}, {"worker", {13.5, 0}}}));
}

TEST(Isolation, TheShareOfDeadlinesMetAgreesWithTheGuarantee) {
  // The backlog is a random walk that rises with probability 1/4, so it is empty with probability
  // 1 - (1/4) / (3/4). Over 500 jobs the share has a standard deviation of about 0.04.
  const BoardRun run("cbs-statistical");
  EXPECT_NEAR(1 - run.summary().task("decoder")->miss_ratio, 2.0 / 3, 0.12);
  const auto report = nlohmann::json::parse(run.file("report.json"));
  EXPECT_NEAR(report.at("tasks").at(1).at("meet_probability").get<double>(), 2.0 / 3, 0.03);
}

TEST(Share, FollowsTheFluidSchedule) {
  // Gold has half the processor until 60 ms; silver then has two thirds for its last 10 ms. A quantum
  // of lag is 2 ms at half speed, and bronze ends after all work and the ends of 90 quanta.
  const BoardRun run("share");
  EXPECT_TRUE(run.responses("gold", {60, 60, 60}, 3));
  EXPECT_TRUE(run.responses("silver", {75, 75, 75}, 3));
  EXPECT_TRUE(run.responses("bronze", {90, 90, 90}, 90 * calibrated_ms(run, "timer_event")));
}

TEST(Skips, RedTasksOnlyDropsEveryJobThatItMay) {
  const BoardRun run("overload-skip-red");
  EXPECT_EQ(run.outcomes("camera").substr(0, 8), ".S.S.S.S");
  EXPECT_EQ(run.outcomes("radar"), "..S..S..S..S");
  EXPECT_TRUE(run.first_jobs({{"control", {3, 0}}, {"camera", {12, 0}}, {"radar", {32, 0}}}));
}

TEST(Skips, AnEarlyJobAfterASkippedOneBreaksAnAssumption) {
  const BoardRun run(PlanText{R"(
scheduler: rm
duration: 80ms
tasks: [{name: t, period: 10ms, wcet: 2ms, skip: 2}]
inject: [{kind: early, task: t, job: 2, by: 6ms}])"});
  EXPECT_EQ(run.findings("assumption_broken").at(0).job, 2U);
}

TEST(Skips, BlueWhenPossibleRunsThemInIdleTime) {
  // Red jobs leave 5 ms before 40 ms and before 80 ms, too little for camera. Radar's blue job gets
  // 95-100, 103-110 and 113-115.
  const BoardRun run("overload-skip-blue");
  EXPECT_EQ(run.outcomes("camera").substr(0, 6), ".S.S.S");
  EXPECT_EQ(run.outcomes("radar").substr(0, 3), "...");
  EXPECT_TRUE(run.responses("radar", {32, 32, 35}));
}

TEST(Elastic, EqualSpringsGiveUpEqualShares) {
  const BoardRun run("overload-elastic");
  expect_period(run, "control", 0, 480, 10);
  expect_period(run, "camera", 0, 480, 9 / (0.45 - 0.1));
  expect_period(run, "radar", 0, 480, 14 / (0.35 - 0.1));
}

TEST(Elastic, TheTargetRecompressesAtEachChange) {
  const BoardRun run("elastic-changes");
  expect_period(run, "tracker", 0, 85, 10);
  expect_period(run, "tracker", 99, 235, 4 / (0.4 - 0.15));
  expect_period(run, "mapper", 99, 220, 8 / (0.4 - 0.15));
  expect_period(run, "tracker", 310, 400, 10);
  expect_period(run, "tracker", 460, 600, 6.25);
  // Mapper gets only what tracker leaves, so here the kernel's share of each job shows.
  const double kernel = calibrated_ms(run, "release") + calibrated_ms(run, "finish");
  expect_period(run, "mapper", 460, 600, (8 + kernel) / (0.9 - (4 + kernel) / 6.25));
  EXPECT_GT(run.summary().task("mapper")->margin(), Duration{});
  // Guest waits until the others have slowed down, and is gone after its change.
  EXPECT_GE(run.jobs("guest").front().release_ms, 99.99);
  EXPECT_LE(run.jobs("guest").back().release_ms, 255);
}

}  // namespace
}  // namespace laxity::testing
