#include <fmt/core.h>

#include <future>

#include "support/base/sha256.hpp"
#include "workplace.hpp"

namespace laxity::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;
using OneRun = Workplace;
using Suite = Workplace;
using Calibration = Workplace;

TEST_F(OneRun, TasksReleasedTogetherComeWithinTwoPercentOfTheirBounds) {
  const Finished done = run(passing_plan, "out");
  ASSERT_THAT(done, Exits(0));
  EXPECT_THAT(done.out, AllOf(HasSubstr("margin"), HasSubstr("PASS")));
  EXPECT_EQ(done.err, "");
  const nlohmann::json report = json("out/report.json");
  EXPECT_EQ(report["bench"], "virtual");
  // slow: its own 9 ms and two jobs of fast.
  const double ideal_us[] = {2000, 13000};
  const int jobs[] = {6, 3};
  for (std::size_t task = 0; task < 2; ++task) {
    const double measured = report["tasks"][task]["max_response_us"];
    const double bound = report["tasks"][task]["response_bound_us"];
    EXPECT_EQ(report["tasks"][task]["jobs"], jobs[task]);
    EXPECT_GT(measured, ideal_us[task]);
    EXPECT_GE(measured, 0.98 * bound);
    EXPECT_LE(measured, bound);
  }
}

TEST_F(OneRun, AMissIsTracedToTheOverrun) {
  const Finished done = run(overrun_plan, "out", {"--json"});
  ASSERT_THAT(done, Exits(1));
  EXPECT_EQ(nlohmann::json::parse(done.out), json("out/report.json"));
  std::vector<std::string> findings;
  const nlohmann::json report = json("out/report.json");
  for (const auto& finding : report["findings"]) {
    findings.push_back(fmt::format("{} {} {}", finding["kind"].get<std::string>(),
                                   finding["task"].get<std::string>(), finding["job"].get<int>()));
  }
  EXPECT_THAT(findings, ::testing::ElementsAre("assumption_broken fast 2", "deadline_miss slow 1"));
}

TEST_F(OneRun, TheReportNamesItsEvidence) {
  ASSERT_THAT(run(passing_plan, "out", {"--seed", "77"}), Exits(0));
  const nlohmann::json provenance = json("out/report.json")["provenance"];
  EXPECT_EQ(provenance["seed"], "77");
  EXPECT_EQ(provenance["board"], "nucleo-f446re");
  EXPECT_EQ(provenance["firmware_sha256"], sha256_of_file(data_folder() / "firmware/nucleo-f446re.elf"));
  for (const fs::path file : {"plan.yaml", "fixture.yaml", "calibration.json", "uart.bin", "capture.vcd"}) {
    EXPECT_EQ(provenance[file.stem().string() + "_sha256"], sha256(text("out" / file))) << file;
  }
}

TEST_F(OneRun, TakesATaskTable) {
  put("table.csv", "Task,C (ms),T (ms)\na,1,10\nb,2,20\n");
  ASSERT_THAT(laxity({"run", "table.csv", "--scheduler", "edf", "--duration", "40ms", "--out", "out"}),
              Exits(0));
  EXPECT_EQ(json("out/report.json")["tasks"][0]["jobs"], 4);
}

TEST_F(OneRun, TheDefaultFolderHasTheNewestRunAndKeepsEarlierOnes) {
  put("plan.yaml", passing_plan);
  ASSERT_THAT(laxity({"run", "plan.yaml", "--seed", "5"}), Exits(0));
  ASSERT_THAT(laxity({"run", "plan.yaml", "--seed", "6"}), Exits(0));
  EXPECT_EQ(json("laxity-runs/steady/report.json")["provenance"]["seed"], "6");
  EXPECT_EQ(json("laxity-runs/steady.1/report.json")["provenance"]["seed"], "5");
}

TEST_F(OneRun, BadInputNamesItsPlaceAndTouchesNothing) {
  ASSERT_THAT(run(passing_plan, "out"), Exits(0));
  const std::string before = text("out/report.json");
  std::string crowd = "scheduler: rm\ntasks:\n";
  for (int task = 0; task < 200; ++task)
    crowd += fmt::format("  - {{name: t{}, period: 1s, wcet: 1ms}}\n", task);
  for (const std::string& plan :
       {std::string("scheduler: rm\ntasks:\n  - {name: a, period: 10, wcet: 1ms}"), crowd}) {
    const Finished done = run(plan, "out");
    EXPECT_THAT(done, Exits(2));
    EXPECT_THAT(done.err, ::testing::ContainsRegex("plan.yaml:[0-9]+: "));
  }
  EXPECT_THAT(run(passing_plan, "out", {"--firmware", "absent.elf"}), Exits(2));
  EXPECT_EQ(text("out/report.json"), before);
}

TEST_F(OneRun, LeavesOtherPeoplesFilesAlone) {
  put("out/notes.txt", "mine");
  EXPECT_THAT(run(passing_plan, "out"), Exits(0));
  EXPECT_THAT(run(overrun_plan, "out"), Exits(1));
  EXPECT_EQ(text("out/notes.txt"), "mine");
  EXPECT_THAT(run(passing_plan, "."), Exits(2));
  EXPECT_EQ(text("plan.yaml"), passing_plan);
}

TEST_F(OneRun, APassDoesNotSurviveARerunOnAFailingBench) {
  ASSERT_THAT(run(passing_plan, "out"), Exits(0));
  put("hung.yaml", "faults: [{kind: hang_target, at: 0ms}]");
  EXPECT_THAT(run(passing_plan, "out", {"--fixture", "hung.yaml"}), Exits(3));
  EXPECT_EQ(json("out/report.json")["verdict"], "inconclusive");
  EXPECT_THAT(text("out/junit.xml"), HasSubstr("<error"));
  EXPECT_THAT(laxity({"report", "out"}), Exits(3));
}

// To a process, a limit on file size is a full disk. These end it in the manifest, the calibration and the
// pins.
TEST_F(OneRun, APassDoesNotSurviveARerunOnAFullDisk) {
  for (const std::string bytes : {"0", "1024", "2500"}) {
    ASSERT_THAT(run(std::string(passing_plan) + "  - {name: often, period: 1ms, wcet: 50us}\n", "out"),
                Exits(0));
    // The limit would stop the messages too, were they not piped.
    const Finished done =
        run_program({"bash", "-o", "pipefail", "-c",
                     R"(trap '' XFSZ; prlimit --fsize="$1" "$2" run "$3" --out "$4" 2>&1 | cat)", "full_disk",
                     bytes, programs_folder() / "laxity", path("plan.yaml"), path("out")});
    EXPECT_THAT(done, Exits(3));
    EXPECT_THAT(done.out, HasSubstr("cannot be written: File too large"));
    EXPECT_FALSE(has("out/report.json") || has("out/junit.xml")) << bytes;
    EXPECT_THAT(laxity({"report", "out"}), Exits(3));
  }
}

class Signalled : public Workplace {
 protected:
  // Starts a run of a day over an earlier pass, and signals it once it has begun to record.
  Finished signal_a_long_run(const std::string& signal) {
    EXPECT_THAT(run(passing_plan, "out"), Exits(0));
    const std::string script = R"sh(
      "$0" run "$1/plan.yaml" --duration 24h --out "$1/out" & run=$!
      recording() { find "$1/out" -name '.laxity-draft-*' -size +64k | grep -q .; }
      while kill -0 $run && ! recording "$1"; do sleep 0.05; done
      kill -$2 $run; wait $run)sh";
    return run_program({"bash", "-c", script, (programs_folder() / "laxity").string(), path(""), signal});
  }
};

TEST_F(Signalled, CtrlCKeepsTheEvidenceSoFar) {
  ASSERT_THAT(signal_a_long_run("INT"), Exits(3));
  const nlohmann::json report = json("out/report.json");
  EXPECT_EQ(report["verdict"], "inconclusive");
  EXPECT_GT(report["tasks"][0]["jobs"], 6);
}

TEST_F(Signalled, AKilledRunLeavesNoVerdict) {
  ASSERT_THAT(signal_a_long_run("KILL"), Exits(128 + 9));
  for (const char* file : {"out/report.json", "out/junit.xml", "out/report.html", "out/summary.md"})
    EXPECT_FALSE(has(file)) << file;
  EXPECT_THAT(laxity({"report", "out"}), Exits(3));
  EXPECT_THAT(run(passing_plan, "out"), Exits(0));
}

TEST_F(Suite, GivesOneIndexAndTheWorstVerdict) {
  put("plans/a.yaml", overrun_plan);
  put("plans/b.yaml", passing_plan);
  put("plans/more/c.yaml", passing_plan);
  const Finished done = laxity({"run", "plans", "--out", "out"});
  ASSERT_THAT(done, Exits(1));
  EXPECT_THAT(done.out, HasSubstr("2 passed, 1 failed"));
  EXPECT_EQ(json("out/overrun/report.json")["verdict"], "fail");
  EXPECT_EQ(text("out/steady/jobs.csv"), text("out/steady-2/jobs.csv"));
  EXPECT_THAT(text("out/junit.xml"), HasSubstr("<failure"));
  EXPECT_THAT(text("out/index.html"), HasSubstr("overrun/report.html"));
  EXPECT_THAT(laxity({"report", "out"}), Exits(2));

  const Finished again = laxity({"run", "plans/b.yaml", "plans/more", "--out", "out", "--json"});
  EXPECT_THAT(again, Exits(0));
  EXPECT_EQ(std::ranges::count(again.out, '\n'), 2);
  EXPECT_THAT(text("out/junit.xml"), Not(HasSubstr("<failure")));
  // The failed run is still there, and is no part of this suite.
  EXPECT_TRUE(has("out/overrun/report.json"));
  EXPECT_THAT(laxity({"compare", "out", "out"}).out, HasSubstr("in 2 plans"));
}

TEST_F(OneRun, AnalyzeWithAFixtureGivesTheBoundsOfARun) {
  ASSERT_THAT(run(passing_plan, "out"), Exits(0));
  const auto bound = [](const nlohmann::json& result) { return result["tasks"][1]["response_bound_us"]; };
  EXPECT_EQ(bound(nlohmann::json::parse(laxity({"analyze", "plan.yaml", "--json"}).out)), 13'000);
  const Finished measured = laxity({"analyze", "plan.yaml", "--json", "--fixture", "virtual"});
  EXPECT_EQ(bound(nlohmann::json::parse(measured.out)), bound(json("out/report.json")));
  EXPECT_GT(bound(json("out/report.json")), 13'000);
}

TEST_F(Suite, APlansNameCannotLeadOutOfTheFolder) {
  put("plans/a.yaml", "{name: ../../escaped, scheduler: rm, tasks: [{name: a, period: 5ms, wcet: 1ms}]}");
  ASSERT_THAT(laxity({"run", "plans", "--out", "deep/out"}), Exits(0));
  EXPECT_FALSE(has("escaped"));
  EXPECT_TRUE(has("deep/out/_.._.._escaped/report.json"));
}

TEST_F(Calibration, IsStoredOnceRedoneWhenDamagedAndDoesNotChangeTheJobs) {
  put("plan.yaml", passing_plan);
  const std::vector<std::string> cache = {"XDG_CACHE_HOME=" + path("cache")};
  const auto run_into = [&](const std::string& out) {
    return laxity({"run", "plan.yaml", "--out", out}, cache);
  };
  auto rival = std::async(std::launch::async, run_into, "rival");
  ASSERT_THAT(run_into("cold"), Exits(0));
  ASSERT_THAT(rival.get(), Exits(0));
  ASSERT_EQ(std::distance(fs::directory_iterator(path("cache/laxity")), {}), 1);
  const fs::path entry = fs::directory_iterator(path("cache/laxity"))->path();
  const auto stored_at = fs::last_write_time(entry);
  ASSERT_THAT(run_into("warm"), Exits(0));
  EXPECT_EQ(fs::last_write_time(entry), stored_at);

  const std::string sound = text(entry);
  std::string inflated = sound;
  inflated.insert(inflated.find_first_of("123456789", inflated.find(": ", inflated.find("costs"))), "9");
  put(entry, inflated);
  ASSERT_THAT(run_into("redone"), Exits(0));
  EXPECT_EQ(text(entry), sound);
  for (const std::string out : {"rival", "warm", "redone"}) {
    EXPECT_EQ(text(out + "/jobs.csv"), text("cold/jobs.csv"));
    EXPECT_EQ(text(out + "/calibration.json"), text("cold/calibration.json"));
  }
}

TEST_F(Calibration, IsUntouchedByActedOutFaultsAndNeedsNoCache) {
  ASSERT_THAT(run(passing_plan, "sound"), Exits(0));
  put("faulty.yaml", "{analyzer: {drift_ppm: 200}, faults: [{kind: stick_pin, pin: 1}]}");
  put("no-folder", "");
  EXPECT_THAT(laxity({"run", "plan.yaml", "--fixture", "faulty.yaml", "--out", "faulty"},
                     {"XDG_CACHE_HOME=" + path("no-folder")}),
              Exits(3));
  EXPECT_EQ(text("faulty/calibration.json"), text("sound/calibration.json"));
}

TEST_F(Calibration, IsTiedToTheImage) {
  put("own.elf", text(data_folder() / "firmware/nucleo-f446re.elf") + "built again");
  const Finished done =
      laxity({"calibrate", "--firmware", "own.elf", "--json"}, {"XDG_CACHE_HOME=" + path("cache")});
  ASSERT_THAT(done, Exits(0));
  EXPECT_EQ(nlohmann::json::parse(done.out)["firmware_sha256"], sha256(text("own.elf")));
  put("plan.yaml", passing_plan);
  ASSERT_THAT(laxity({"run", "plan.yaml"}, {"XDG_CACHE_HOME=" + path("cache")}), Exits(0));
  EXPECT_EQ(std::distance(fs::directory_iterator(path("cache/laxity")), {}), 2);
}

}  // namespace
}  // namespace laxity::testing
