#include <array>

#include "board_run.hpp"
#include "support/testing/programs.hpp"

namespace laxity::testing {
namespace {

TEST(Suite, EveryShippedPlanPasses) {
  const ScratchFolder folder;
  const Finished suite = run_laxity({"run", "testplans", "--out", folder / "suite"});
  EXPECT_EQ(suite.exit_code, 0) << suite.out << suite.err;
  const Finished strict = run_laxity({"run", "testplans", "--strict", "--out", folder / "suite"});
  EXPECT_EQ(strict.exit_code, 0) << strict.out << strict.err;
}

TEST(Suite, TheWorstResponseComesWithinTwoPercentOfItsBound) {
  for (const char* plan : {"rm-critical-instant", "rosace"}) {
    const BoardRun run(plan);
    for (const report::TaskSummary& task : run.summary().tasks) {
      const double share = to_us(task.max_response.value()) / to_us(task.response_bound.value());
      EXPECT_GE(share, 0.98) << task.name;
      EXPECT_LE(share, 1) << task.name;
    }
  }
}

TEST(Suite, ASeedDecidesTheJobs) {
  const std::string jobs = BoardRun("random-execution").file("jobs.csv");
  EXPECT_TRUE(jobs == BoardRun("random-execution").file("jobs.csv"));
  EXPECT_FALSE(jobs == BoardRun("random-execution", {{"seed: 7", "seed: 8"}}).file("jobs.csv"));
}

TEST(Suite, ADemonstrationFailsIfItGoesOtherwise) {
  const BoardRun unexpected("rm-misses", {{"jobs: [0, 5]", "jobs: [0]"}}, 1);
  EXPECT_EQ(unexpected.summary().reason.rfind("Job 5 of slow", 0), 0U);
  const BoardRun cured("rm-misses", {{"scheduler: rm", "scheduler: edf"}}, 1);
  EXPECT_EQ(cured.findings("expectation_unmet").size(), 2U);
}

TEST(Suite, ABadPlanIsRefusedWithItsFileLineAndCause) {
  std::string many = "  - {name: t, period: 1s, wcet: 1ms}\n";
  for (int i = 0; i < 100; ++i) many += "  - {name: t" + std::to_string(i) + ", period: 1s, wcet: 1ms}\n";
  const std::vector<std::array<std::string, 3>> cases = {
      {"  - {name: t, period: 10, wcet: 1ms}", "bad.yaml:3:", "unit"},
      {"  - {name: t, perod: 10ms, wcet: 1ms}", "bad.yaml:3:", "'period'"},
      {"  - {name: t, period: 0ms, wcet: 1ms}", "bad.yaml:3:", "zero"},
      {many, "bad.yaml:63:", "60"},
  };
  for (const auto& [tasks, place, cause] : cases) {
    const ScratchFolder folder;
    write_file(folder / "bad.yaml", "scheduler: rm\ntasks:\n" + tasks);
    const Finished run = run_laxity({"run", folder / "bad.yaml", "--out", folder / "run"});
    EXPECT_EQ(run.exit_code, 2);
    EXPECT_NE(run.err.find(place), std::string::npos) << run.err;
    EXPECT_NE(run.err.find(cause), std::string::npos) << run.err;
  }
}

TEST(Suite, ACheckedRecordingIsJudgedAgainFromItsFolderAlone) {
  const ScratchFolder folder;
  write_file(folder / "plan.yaml", "scheduler: rm\ntasks: [{name: t, period: 10ms, wcet: 2ms, channel: D0}]");
  write_file(folder / "pins.csv", "Time [s],D0\n0,0\n0.001,1\n0.003,0\n0.011,1\n0.022001,0\n0.023,0\n");
  const Finished check = run_laxity({"check", folder / "plan.yaml", "--capture", folder / "pins.csv",
                                     "--kernel-cost", "5us", "--out", folder / "run"});
  EXPECT_EQ(check.exit_code, 1) << check.err;
  const report::Summary first = report::read_summary(folder / "run");
  EXPECT_EQ(first.bench, "recording");
  EXPECT_EQ(first.findings.back().cause, "overrun");

  std::filesystem::remove(folder / "plan.yaml");
  std::filesystem::remove(folder / "pins.csv");
  EXPECT_EQ(run_laxity({"report", folder / "run"}).exit_code, 1);
  EXPECT_EQ(report::read_summary(folder / "run").tasks.at(0).response_bound,
            first.tasks.at(0).response_bound);
}

}  // namespace
}  // namespace laxity::testing
