#include <map>
#include <regex>
#include <set>

#include "support/base/sha256.hpp"
#include "workplace.hpp"

namespace laxity::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;
using Stored = Workplace;

constexpr char random_plan[] = R"(
name: dice
scheduler: edf
duration: 80ms
tasks:
  - {name: "=1+<script>", period: 10ms, jitter: 1ms, wcet: 3ms, execution: {min: 1ms, max: 3ms}}
  - {name: b, min_interarrival: 15ms, extra_gap: 5ms, wcet: 4ms}
aperiodic:
  - {name: c, server: background, arrivals: {kind: poisson, min_gap: 2ms, mean_gap: 9ms, wcet: 500us}}
)";

TEST_F(Stored, ReportAndReplayReproduceTheJobsExactly) {
  put("drifting.yaml", "analyzer: {drift_ppm: 150}");
  ASSERT_THAT(run(random_plan, "first", {"--seed", "9", "--fixture", "drifting.yaml"}), Exits(0));
  ASSERT_THAT(run(random_plan, "other-seed", {"--seed", "10", "--fixture", "drifting.yaml"}), Exits(0));
  const std::string jobs = text("first/jobs.csv");
  const std::string report = text("first/report.json");
  EXPECT_NE(text("other-seed/jobs.csv"), jobs);

  fs::rename(path("first"), path("moved"));
  for (const char* file :
       {"plan.yaml", "drifting.yaml", "moved/jobs.csv", "moved/report.json", "moved/report.html"})
    fs::remove(path(file));
  ASSERT_THAT(laxity({"report", "moved"}), Exits(0));
  EXPECT_EQ(text("moved/jobs.csv"), jobs);
  EXPECT_EQ(text("moved/report.json"), report);
  EXPECT_THAT(text("moved/report.html"), Not(HasSubstr("1+<script>")));

  const Finished replayed = laxity({"replay", "moved", "--out", "again"});
  ASSERT_THAT(replayed, Exits(0));
  EXPECT_EQ(text("again/jobs.csv"), jobs);
  EXPECT_THAT(replayed.out, HasSubstr("identical"));
}

TEST_F(Stored, ReplaySaysWhetherTheFindingCameBack) {
  ASSERT_THAT(run(overrun_plan, "first"), Exits(1));
  const Finished elsewhere = laxity({"replay", "first", "--fixture", "virtual-f401re"});
  EXPECT_THAT(elsewhere, Exits(1));
  EXPECT_THAT(elsewhere.out, HasSubstr("came back: deadline_miss of slow (overrun)"));
  EXPECT_EQ(json("laxity-runs/overrun-replay/report.json")["provenance"]["board"], "nucleo-f401re");

  put("hung.yaml", "faults: [{kind: hang_target, at: 0ms}]");
  const Finished hung = laxity({"replay", "first", "--fixture", "hung.yaml", "--json"});
  EXPECT_THAT(hung, Exits(3));
  EXPECT_EQ(nlohmann::json::parse(hung.out)["findings"][0]["came_back"], false);
  EXPECT_THAT(laxity({"replay", "first", "--out", "./first/"}), Exits(2));
}

TEST_F(Stored, TheWholeTraceCanBeExported) {
  ASSERT_THAT(run(passing_plan, "out", {"--duration", "2s"}), Exits(0));
  const std::size_t jobs = 300;
  EXPECT_LT(json("out/perfetto.json")["traceEvents"].size(), jobs);
  ASSERT_THAT(laxity({"report", "out", "--whole-trace"}), Exits(0));
  EXPECT_GT(json("out/perfetto.json")["traceEvents"].size(), jobs);
}

TEST_F(Stored, AUsersImageTravelsWithTheRun) {
  put("own.elf", text(data_folder() / "firmware/nucleo-f446re.elf") + "built again");
  const std::string digest = sha256(text("own.elf"));
  ASSERT_THAT(run(passing_plan, "first", {"--firmware", "own.elf"}), Exits(0));
  fs::remove(path("own.elf"));
  ASSERT_THAT(laxity({"replay", "first", "--out", "again"}), Exits(0));
  EXPECT_EQ(json("again/report.json")["provenance"]["firmware_sha256"], digest);
  EXPECT_THAT(run(passing_plan, "first", {"--firmware", "first/firmware.elf"}), Exits(0));
  put("first/firmware.elf", "another");
  EXPECT_THAT(laxity({"replay", "first", "--out", "again"}), Exits(3));
}

TEST_F(Stored, AStoredFixtureSelectsNoDeviceAndRunsNoCommand) {
  put("lab.yaml", "{serial: {port: " + path("no-port") +
                      "}, analyzer: {driver: demo}, power_cycle: [touch, " + path("ran") + "]}");
  put("plan.yaml", passing_plan);
  // With no PATH there is no OpenOCD, so no probe is looked for.
  ASSERT_THAT(
      laxity({"run", "plan.yaml", "--fixture", "lab.yaml", "--out", "first"}, {"PATH=" + path("empty")}),
      Exits(3));
  EXPECT_THAT(text("first/fixture.yaml"), Not(HasSubstr("touch")));
  const Finished replayed = laxity({"replay", "first", "--out", "again"});
  EXPECT_THAT(replayed, Exits(0));
  EXPECT_THAT(replayed.err, HasSubstr("using the virtual board"));
  EXPECT_FALSE(has("ran"));
}

TEST_F(Stored, EveryCutChangedOrMissingPieceIsInconclusive) {
  ASSERT_THAT(run(passing_plan, "out"), Exits(0));
  const std::string jobs = text("out/jobs.csv");
  for (const std::string piece : {"uart.bin", "capture.vcd", "plan.yaml", "fixture.yaml", "calibration.json",
                                  "scenario.bin", "manifest.json"}) {
    const std::string sound = text("out/" + piece);
    std::string changed = sound;
    changed[changed.size() / 2] ^= 1;
    for (const std::optional<std::string>& damaged :
         {std::optional(sound.substr(0, sound.size() / 2)), {changed}, {""}, {}}) {
      fs::remove(path("out/" + piece));
      if (damaged) put("out/" + piece, *damaged);
      const Finished done = laxity({"report", "out"});
      EXPECT_THAT(done, Exits(3)) << piece;
      EXPECT_THAT(done.out, AllOf(HasSubstr("INCONCLUSIVE"), HasSubstr(piece)));
      EXPECT_EQ(json("out/report.json")["findings"][0]["kind"], "evidence_lost");
      EXPECT_EQ(text("out/jobs.csv"), jobs);
    }
    put("out/" + piece, sound);
    EXPECT_THAT(laxity({"report", "out"}), Exits(0));
  }
}

// Each run is made with a choice spelt out, which is then taken out of its stored plan: as if the analysis
// had made that choice itself, and today's made another.
TEST_F(Stored, ARunIsJudgedAndReplayedByTheScenarioThatWasSent) {
  const std::string common = "name: p\nduration: 40ms\ngrace: 10ms\n";
  const std::string cyclic = common + R"(scheduler: timeline
tasks: [{name: a, period: 5ms, wcet: 1ms}, {name: b, period: 10ms, wcet: 2ms}]
)";
  const std::string elastic = common + R"(scheduler: edf
tasks: [{name: a, period: 5ms, wcet: 3ms, elastic: {max_period: 20ms}}]
)";
  for (const auto& [plan, choice] :
       {std::pair(cyclic, "table: [[a], [b, a]]"), {elastic, "target_utilization: 0.4"}}) {
    SCOPED_TRACE(choice);
    ASSERT_THAT(run(plan, "today"), Exits(0));
    ASSERT_THAT(run(plan + choice, "earlier"), Exits(0));
    const std::string jobs = text("earlier/jobs.csv");
    ASSERT_NE(text("today/jobs.csv"), jobs);
    restamp("earlier", "plan.yaml", text("today/plan.yaml"));

    EXPECT_THAT(laxity({"report", "earlier", "--out", "judged"}), Exits(0));
    EXPECT_EQ(text("judged/jobs.csv"), jobs);
    EXPECT_NEAR(json("judged/report.json")["tasks"][0]["response_bound_us"].get<double>(),
                json("earlier/report.json")["tasks"][0]["response_bound_us"].get<double>(), 0.001);
    EXPECT_THAT(laxity({"replay", "earlier", "--out", "again"}), Exits(0));
    EXPECT_EQ(text("again/scenario.bin"), text("earlier/scenario.bin"));
    fs::remove_all(path("earlier"));
  }
}

TEST_F(Stored, AnotherRunsScenarioIsNoEvidence) {
  ASSERT_THAT(run(random_plan, "other"), Exits(0));
  ASSERT_THAT(run(passing_plan, "out"), Exits(0));
  restamp("out", "scenario.bin", text("other/scenario.bin"));
  const Finished done = laxity({"report", "out"});
  EXPECT_THAT(done, Exits(3));
  EXPECT_THAT(done.out, HasSubstr("scenario.bin: is not the scenario of the plan"));
}

// The first release made these folders, and gave these verdicts. They are never made anew: users hold ones
// like them.
TEST_F(Stored, RunsInTheFirstFormatAreStillJudgedAlike) {
  fs::copy("tests/runs/format-1", path("old"), fs::copy_options::recursive);
  const nlohmann::json verdicts = json("old/verdicts.json");
  ASSERT_EQ(std::distance(fs::directory_iterator(path("old")), {}), std::ssize(verdicts) + 1);
  const std::map<std::string, int> exit_codes{{"pass", 0}, {"fail", 1}, {"inconclusive", 3}};
  for (const auto& item : verdicts.items()) {
    const std::string& name = item.key();
    const nlohmann::json& expected = item.value();
    SCOPED_TRACE(name);
    const std::string run = "old/" + name;
    const std::string jobs = text(run + "/jobs.csv");
    fs::remove(path(run + "/jobs.csv"));
    EXPECT_THAT(laxity({"report", run}), Exits(exit_codes.at(expected["verdict"])));
    // In these, the first release let unrelated edges take 2 us from the blocking and execution times.
    const auto comparable = [corrected = name == "recording-fitted" ||
                                         name == "recording-with-releases"](const std::string& rows) {
      return corrected ? std::regex_replace(rows, std::regex(",[0-9.]+(,[a-z]+),[0-9.]+\n"), "$1\n") : rows;
    };
    EXPECT_EQ(comparable(text(run + "/jobs.csv")), comparable(jobs));
    const nlohmann::json report = json(run + "/report.json");
    std::set<std::string> kinds;
    for (const auto& finding : report["findings"]) kinds.insert(finding["kind"]);
    EXPECT_EQ(nlohmann::json(kinds), expected["findings"]);
  }
}

TEST_F(Stored, AnImageOfTheFirstReleaseStillRuns) {
  fs::copy("tests/runs/format-1/own-image", path("old"));
  ASSERT_THAT(laxity({"replay", "old", "--out", "again"}), Exits(0));
  EXPECT_EQ(text("again/firmware.elf"), text("old/firmware.elf"));
  EXPECT_EQ(text("again/jobs.csv"), text("old/jobs.csv"));
}

TEST_F(Stored, ALaterFormatAndAStrangeFolderAreRefused) {
  ASSERT_THAT(run(passing_plan, "out"), Exits(0));
  auto manifest = nlohmann::ordered_json::parse(text("out/manifest.json"));
  manifest["format"] = 2;
  manifest.erase("seal");
  manifest["seal"] = sha256(manifest.dump(2) + "\n");
  put("out/manifest.json", manifest.dump());
  const Finished later = laxity({"report", "out"});
  EXPECT_THAT(later, Exits(2));
  EXPECT_THAT(later.err, HasSubstr("upgrade"));

  put("strange/report.json", "mine");
  for (const char* command : {"report", "replay", "shrink"}) {
    EXPECT_THAT(laxity({command, "strange"}), Exits(2));
    EXPECT_THAT(laxity({command, "absent"}), Exits(2));
  }
  EXPECT_EQ(text("strange/report.json"), "mine");
}

TEST_F(Stored, OnlyAStatedDurationExcusesAFirmwareThatStops) {
  // The default duration would be these three periods.
  put("plan.yaml", "{scheduler: rm, tasks: [{name: a, period: 10ms, wcet: 2ms}]}");
  put("pins.vcd",
      "$timescale 1 us $end\n$var wire 1 ! a $end\n$enddefinitions $end\n#0 0!\n"
      "#1000 1!\n#2000 0!\n#11000 1!\n#12000 0!\n#21000 1!\n#22000 0!\n#1000000\n");
  EXPECT_THAT(laxity({"check", "plan.yaml", "--capture", "pins.vcd", "--out", "out"}), Exits(3));
  EXPECT_THAT(laxity({"report", "out"}), Exits(3));
  EXPECT_THAT(laxity({"check", "plan.yaml", "--capture", "pins.vcd", "--duration", "30ms"}), Exits(0));
}

TEST_F(Stored, ACheckedRecordingIsJudgedAgain) {
  put("plan.yaml",
      "{scheduler: rm, tasks: [{name: a, period: 10ms, wcet: 2ms, channel: job, release_channel: go}]}");
  put("pins.vcd",
      "$timescale 1 us $end\n$var wire 1 ! job $end\n$var wire 1 % go $end\n$enddefinitions $end\n#0 0! 0%\n"
      "#1000 1%\n#1010 1! 0%\n#2900 0!\n#11000 1%\n#11010 1! 0%\n#12900 0!\n#20000\n");
  ASSERT_THAT(laxity({"check", "plan.yaml", "--capture", "pins.vcd", "--out", "out"}), Exits(0));
  const std::string report = text("out/report.json");
  fs::remove(path("pins.vcd"));
  EXPECT_THAT(laxity({"report", "out"}), Exits(0));
  EXPECT_EQ(text("out/report.json"), report);
  EXPECT_THAT(laxity({"check", "plan.yaml", "--capture", "out/capture.vcd", "--out", "out"}), Exits(0));
  put("out/capture.vcd", text("out/capture.vcd") + "#20001\n");
  EXPECT_THAT(laxity({"report", "out"}), Exits(3));
}

}  // namespace
}  // namespace laxity::testing
