// No command loses a file of the user's.
#include <unistd.h>

#include "workplace.hpp"

namespace laxity::testing {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;
using ::testing::AllOf;
using ::testing::HasSubstr;
using UsersFiles = Workplace;

TEST_F(UsersFiles, AFileThatWasChangedIsNeverReplaced) {
  ASSERT_THAT(run(passing_plan, "out"), Exits(0));
  for (const std::string name :
       {"plan.yaml", "fixture.yaml", "jobs.csv", "report.html", "summary.md", "probe.log", "manifest.json"}) {
    const std::string written = text("out/" + name);
    put("out/" + name,
        name == "manifest.json" ? std::string(written).insert(1, R"("note": 1,)") : written + "# mine\n");
    const auto before = contents_of(path("out"));
    const Finished refused = run(overrun_plan, "out");
    EXPECT_THAT(refused, Exits(2)) << name;
    EXPECT_THAT(refused.err, HasSubstr(name + ": was changed"));
    EXPECT_TRUE(contents_of(path("out")) == before) << name;
    put("out/" + name, written);
  }
  EXPECT_THAT(run(overrun_plan, "out"), Exits(1));
}

TEST_F(UsersFiles, AChangedFileInOneRunOfASuiteLeavesTheWholeSuiteAsItWas) {
  put("plans/a.yaml", overrun_plan);
  put("plans/b.yaml", passing_plan);
  ASSERT_THAT(laxity({"run", "plans", "--out", "out"}), Exits(1));
  put("out/steady/summary.md", "mine");
  const auto before = contents_of(path("out"));
  EXPECT_THAT(laxity({"run", "plans", "--out", "out"}), Exits(2));
  EXPECT_TRUE(contents_of(path("out")) == before);
}

TEST_F(UsersFiles, AnImageThatIsRefusedOnTheBenchLeavesTheEarlierRun) {
  ASSERT_THAT(run(passing_plan, "out"), Exits(0));
  const auto before = contents_of(path("out"));
  put("bad.elf", "text");
  EXPECT_THAT(run(passing_plan, "out", {"--firmware", "bad.elf"}), Exits(2));
  EXPECT_TRUE(contents_of(path("out")) == before);
}

TEST_F(UsersFiles, TheCommandsOwnPlanIsWrittenAgainOnlyAsItIs) {
  ASSERT_THAT(run(passing_plan, "a"), Exits(0));
  const std::string plan = text("a/plan.yaml");
  fs::create_symlink(path("a/plan.yaml"), path("link.yaml"));
  for (const char* name : {"a/plan.yaml", "link.yaml"}) {
    const Finished refused = laxity({"run", name, "--out", "a", "--seed", "2"});
    EXPECT_THAT(refused, Exits(2));
    EXPECT_THAT(refused.err, HasSubstr("is an input of this command"));
  }
  EXPECT_THAT(laxity({"run", "a/plan.yaml", "--out", "a"}), Exits(0));
  EXPECT_THAT(laxity({"hunt", "a/plan.yaml", "--out", "a"}), Exits(0));
  EXPECT_EQ(text("a/plan.yaml"), plan);
}

TEST_F(UsersFiles, ThePlansOfAHuntOutlastRunsIntoItsFolder) {
  put("plan.yaml", passing_plan);
  ASSERT_THAT(laxity({"hunt", "plan.yaml", "--out", "worst"}), Exits(0));
  const std::string found = text("worst/worst-fast.yaml");
  EXPECT_THAT(laxity({"run", "worst", "--out", "worst"}), Exits(0));
  EXPECT_THAT(laxity({"run", "worst/worst-fast.yaml", "--out", "worst"}), Exits(0));
  EXPECT_THAT(laxity({"run", "worst/worst-slow.yaml", "--out", "worst"}), Exits(0));
  EXPECT_THAT(laxity({"hunt", "worst/worst-fast.yaml", "--out", "worst"}), Exits(2));
  EXPECT_EQ(text("worst/worst-fast.yaml"), found);

  EXPECT_THAT(laxity({"hunt", "plan.yaml", "--out", "worst"}), Exits(0));
  put("worst/worst-slow.yaml", "mine");
  EXPECT_THAT(laxity({"hunt", "plan.yaml", "--out", "worst"}), Exits(2));
  EXPECT_EQ(text("worst/worst-slow.yaml"), "mine");
}

TEST_F(UsersFiles, AShrunkPlanThatWasEditedIsKept) {
  ASSERT_THAT(run(overrun_plan, "failed"), Exits(1));
  for (int time = 0; time < 2; ++time)
    ASSERT_THAT(laxity({"shrink", "failed", "--out", "small.yaml"}), Exits(0));
  const std::string edited = text("small.yaml") + "# mine\n";
  put("small.yaml", edited);
  EXPECT_THAT(laxity({"shrink", "failed", "--out", "small.yaml"}), Exits(2));
  EXPECT_EQ(text("small.yaml"), edited);

  put("first-release.yaml", "# Written by laxity shrink.\nmaybe mine");
  EXPECT_THAT(laxity({"shrink", "failed", "--out", "first-release.yaml"}), Exits(0));
  EXPECT_THAT(text("first-release.earlier.yaml"), HasSubstr("maybe mine"));
}

TEST_F(UsersFiles, InAFolderOfTheFirstReleaseAResultThatIsNewerThanTheRunIsKept) {
  fs::copy("tests/runs/format-1/figure5-tb-star", path("old"));
  put("old/summary.md", "mine");
  const auto recorded = fs::last_write_time(path("old/manifest.json"));
  fs::last_write_time(path("old/summary.md"), recorded + 1h);
  fs::last_write_time(path("old/jobs.csv"), recorded);
  EXPECT_THAT(run(passing_plan, "old"), Exits(0));
  EXPECT_EQ(text("old/summary.earlier.md"), "mine");
  EXPECT_FALSE(has("old/jobs.earlier.csv"));
}

TEST_F(UsersFiles, AReportOfDamagedEvidenceKeepsTheGoodReports) {
  ASSERT_THAT(run(passing_plan, "out"), Exits(0));
  const auto good = contents_of(path("out"));
  put("out/uart.bin", "cut");
  for (int time = 0; time < 2; ++time) EXPECT_THAT(laxity({"report", "out"}), Exits(3));
  EXPECT_EQ(json("out/report.json")["verdict"], "inconclusive");
  for (const fs::path name : {"report.json", "report.html", "junit.xml", "summary.md", "perfetto.json"})
    EXPECT_EQ(text("out/" + name.stem().string() + ".earlier" + name.extension().string()), good.at(name));
  EXPECT_FALSE(has("out/report.earlier-2.json"));
}

TEST_F(UsersFiles, JudgingAgainKeepsAResultThatWasEdited) {
  ASSERT_THAT(run(passing_plan, "out"), Exits(0));
  put("out/summary.md", "mine");
  EXPECT_THAT(laxity({"report", "out", "--whole-trace"}), Exits(0));
  EXPECT_EQ(text("out/summary.earlier.md"), "mine");
  EXPECT_THAT(run(passing_plan, "out"), Exits(0));
}

TEST_F(UsersFiles, AReadOnlyRunStillGivesItsVerdictAndReportsElsewhere) {
  ASSERT_THAT(run(overrun_plan, "stored"), Exits(1));
  const auto before = contents_of(path("stored"));
  fs::permissions(path("stored"), fs::perms::owner_read | fs::perms::owner_exec);
  const auto report = [&](std::vector<std::string> options) {
    options.insert(options.begin(), {programs_folder() / "laxity", "report", path("stored")});
    // Root may write anywhere, unless it gives that right up.
    if (geteuid() == 0)
      options.insert(options.begin(),
                     {"setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"});
    return run_program(options);
  };
  const Finished in_place = report({});
  EXPECT_THAT(in_place, Exits(1));
  EXPECT_THAT(in_place.out, HasSubstr("FAIL: Job 1 of slow"));
  EXPECT_THAT(in_place.err, AllOf(HasSubstr("read-only"), HasSubstr("--out")));
  EXPECT_THAT(report({"--json"}).out, HasSubstr("\"fail\""));
  EXPECT_THAT(report({"--out", path("elsewhere")}), Exits(1));
  fs::permissions(path("stored"), fs::perms::owner_all);
  EXPECT_TRUE(contents_of(path("stored")) == before);
  EXPECT_EQ(text("elsewhere/report.json"), before.at("report.json"));
  EXPECT_EQ(text("elsewhere/jobs.csv"), before.at("jobs.csv"));
}

}  // namespace
}  // namespace laxity::testing
