#include <gmock/gmock.h>

#include "outputs/report/outputs.hpp"
#include "outputs/report/sample_report.hpp"
#include "outputs/trend/compare.hpp"
#include "outputs/trend/digest.hpp"
#include "run/engine/manifest.hpp"
#include "support/base/files.hpp"

namespace laxity::trend {
namespace {

using namespace std::chrono_literals;
using report::Summary;
using result::Verdict;
using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;
using Effect = Change::Effect;

Summary run(Duration response, Verdict verdict = Verdict::pass, const std::string& name = "plan") {
  return {.name = name,
          .verdict = verdict,
          .uncertainty = 100ns,
          .tasks = {
              {.name = "task", .jobs = 10, .deadline = 10ms, .max_response = response, .max_blocking = 0us}}};
}

TEST(Compare, IgnoresWhatTheTwoUncertaintiesCover) {
  EXPECT_TRUE(compare({run(1ms)}, {run(1ms + 200ns)}, {.share = 0}).changes.empty());
  EXPECT_EQ(compare({run(1ms)}, {run(1ms + 201ns)}, {.share = 0}).verdict(), Verdict::fail);
}

TEST(Compare, FailsOnlyPastTheThreshold) {
  const auto effect = [](Duration after, const char* threshold) {
    return compare({run(1ms)}, {run(after)}, Threshold::parse(threshold)).changes.at(0).effect;
  };
  EXPECT_EQ(effect(1099us, "10%"), Effect::worse);
  EXPECT_EQ(effect(1101us, "10%"), Effect::regression);
  EXPECT_EQ(effect(1020us, "20us"), Effect::worse);
  EXPECT_EQ(effect(1021us, "20 µs"), Effect::regression);
  EXPECT_EQ(effect(500us, "0"), Effect::better);
  for (const char* bad : {"", "0.05", "-1%", "-1us", "fast", "5 furlongs"})
    EXPECT_THROW(Threshold::parse(bad), InputError) << bad;
}

TEST(Compare, SeesNewBlockingMissesAndFailures) {
  Summary blocked = run(1ms);
  blocked.tasks[0].max_blocking = 30us;
  Summary missing = run(1ms);
  missing.tasks[0].miss_ratio = 0.1;
  Summary starved = run(1ms);
  starved.tasks[0].unfinished = 1;
  for (const Summary& after : {blocked, missing, starved, run(1ms, Verdict::fail)}) {
    EXPECT_EQ(compare({run(1ms)}, {after}, {}).verdict(), Verdict::fail);
    EXPECT_EQ(compare({after}, {run(1ms)}, {}).verdict(), Verdict::pass);
    EXPECT_EQ(compare({after}, {after}, {}).verdict(), Verdict::pass);
  }
  Summary another_failure = run(1ms, Verdict::fail);
  another_failure.findings = {{.kind = "policy_violation", .fails = true}};
  EXPECT_EQ(compare({run(1ms, Verdict::fail)}, {another_failure}, {}).verdict(), Verdict::fail);
}

TEST(Compare, NeverPassesOnMissingEvidence) {
  const Summary lost = run(1ms, Verdict::inconclusive);
  Summary idle = run(1ms);
  idle.tasks[0].max_response.reset();
  EXPECT_EQ(compare({run(1ms)}, {lost}, {}).verdict(), Verdict::inconclusive);
  EXPECT_EQ(compare({lost}, {run(1ms)}, {}).verdict(), Verdict::inconclusive);
  EXPECT_EQ(compare({lost}, {lost}, {}).verdict(), Verdict::inconclusive);
  EXPECT_EQ(compare({run(1ms)}, {idle}, {}).verdict(), Verdict::inconclusive);
}

TEST(Compare, ATaskThatIsGoneLeavesARegressionOpen) {
  auto renamed = run(1ms);
  renamed.tasks.at(0).name = "other";
  EXPECT_EQ(compare({run(1ms)}, {renamed}, {}).verdict(), Verdict::inconclusive);
}

TEST(Compare, PairsSuitesByName) {
  const auto named = [](const char* name, Duration response) { return run(response, Verdict::pass, name); };
  const Comparison comparison = compare({named("a", 1ms), named("b", 2ms), named("gone", 1ms)},
                                        {named("b", 3ms), named("new\x1b", 9ms), named("a", 1ms)}, {});
  EXPECT_EQ(to_terminal(comparison),
            "plan     task  what          before   after          change\n"
            "b        task  max response    2 ms    3 ms  +1 ms (+50.0%)  regression\n"
            "new\\x1b        verdict       absent    pass\n"
            "gone           verdict         pass  absent\n\n"
            "FAIL: compared 2 plans; 1 regression.\n");
  EXPECT_THAT(to_json(comparison), HasSubstr(R"("before_us":2000.000,"after_us":3000.000)"));
}

TEST(Shrinkage, FlagsASteadyFallWithTheNightsLeft) {
  // 10 us a night from 1000 us: 3% in all, and 97 nights to go.
  const auto steady = shrinkage({1000us, 1000us, 990us, 980us, 970us}, 1us);
  ASSERT_TRUE(steady);
  EXPECT_EQ(steady->lost, 30us);
  EXPECT_EQ(steady->nights, 3);
  EXPECT_EQ(steady->nights_left, 97);
}

TEST(Shrinkage, FlagsALargeDropAcrossAGap) {
  const auto drop = shrinkage({1000us, std::nullopt, 500us}, 1us);
  ASSERT_TRUE(drop);
  EXPECT_EQ(drop->nights_left, 2);
}

TEST(Shrinkage, LeavesNoiseRecoveriesAndMissesAlone) {
  EXPECT_FALSE(shrinkage({1000us}, 1us));
  EXPECT_FALSE(shrinkage({4us, 3us, 2us, 1us}, 3us));
  EXPECT_FALSE(shrinkage({1000us, 990us, 1000us, 985us}, 1us));
  EXPECT_FALSE(shrinkage({1000us, 400us, 800us}, 1us));
  EXPECT_FALSE(shrinkage({1000us, -5us}, 1us));
  EXPECT_FALSE(shrinkage({1000us, 500us, std::nullopt}, 1us));
}

TEST(Digest, JudgesAPlanAgainstItsLastVerdict) {
  const auto standing = [](std::initializer_list<std::optional<Verdict>> verdicts) {
    std::vector<Night> nights;
    for (const auto verdict : verdicts) {
      nights.push_back({.runs = verdict ? std::vector{run(1ms, *verdict)} : std::vector<Summary>{}});
    }
    const Digest result = digest(nights);
    return result.plans.empty() ? std::nullopt : std::optional(result.plans[0].standing);
  };
  using enum Verdict;
  EXPECT_EQ(standing({fail}), Standing::newly_failing);
  EXPECT_EQ(standing({fail, pass, fail}), Standing::newly_failing);
  EXPECT_EQ(standing({fail, inconclusive, fail}), Standing::still_failing);
  EXPECT_EQ(standing({fail, inconclusive}), Standing::inconclusive);
  EXPECT_EQ(standing({fail, std::nullopt, pass}), Standing::fixed);
  EXPECT_EQ(standing({fail, std::nullopt}), Standing::not_run);
  EXPECT_EQ(standing({pass, std::nullopt}), std::nullopt);
}

class Nights : public ::testing::Test {
 protected:
  void store(const std::string& path, Duration response) const {
    result::Report report = report::sample::late_job("=1+<script>");
    report.verdict = Verdict::pass;
    report.actors[0].max_response = response;
    std::filesystem::create_directories(folder / path);
    report::write_reports(report, folder / path);
  }

  ScratchFolder folder;
};

TEST_F(Nights, GiveAPageWithMarginsAndBoards) {
  store("2030-01-01/runs/p", 1ms);
  store("2030-01-02/runs/p", 2ms);
  store("2030-01-03/runs/p", 3ms);
  store("2030-01-03/runs/p/attempts/1", 9ms);
  write_file(folder / "2030-01-03/runs/p/farm.json", R"({"format": 1, "attempts": [
      {"board": "one", "host": "lab", "verdict": "inconclusive", "reason": "a <pin> is stuck"},
      {"board": "two", "host": "lab", "verdict": "interrupted"}, {"board": "two", "host": "lab", "verdict": "pass"}]})");
  write_file(folder / "2030-01-03/boards.jsonl",
             "{\"name\": \"one\", \"host\": \"lab\", \"state\": \"quarantined\"}\n");
  std::filesystem::create_directory_symlink("2030-01-03", folder / "latest");

  const std::vector<Night> nights = read_nights(folder.path(), 2, engine::runs_of_suite);
  const Digest result = digest(nights);
  EXPECT_EQ(to_terminal(result),
            "Shrinking margin: plan of =1+<script>, =1+<script>: lost 1 ms in 1 night; gone in about 1 night "
            "at this rate.\n"
            "Board one on lab: a <pin> is stuck\n"
            "PASS: night 2030-01-03: 1 passed; 1 shrinking margin.\n");
  ASSERT_EQ(result.boards.size(), 3);
  EXPECT_EQ(result.boards[2].nights[1].attempts, 1);
  EXPECT_THAT(to_html(result, folder.path()),
              AllOf(HasSubstr("href=\"2030-01-02/runs/p/report.html\""), HasSubstr("quarantined"),
                    HasSubstr("a &lt;pin&gt; is stuck"), HasSubstr("<circle"), Not(HasSubstr("<script"))));
}

TEST_F(Nights, ThatLeftNothingOrRubbishAreInconclusive) {
  EXPECT_THROW(read_nights(folder.path(), 5, engine::runs_of_suite), InputError);
  store("2030-01-01/p", 1ms);
  std::filesystem::create_directory(folder / "2030-01-02");
  EXPECT_EQ(digest(read_nights(folder.path(), 5, engine::runs_of_suite)).verdict, Verdict::inconclusive);
  store("2030-01-02/p", 1ms);
  write_file(folder / "2030-01-02/p/report.json", "{");
  write_file(folder / "2030-01-02/p/farm.json", "{");
  EXPECT_EQ(digest(read_nights(folder.path(), 5, engine::runs_of_suite)).verdict, Verdict::inconclusive);
}

}  // namespace
}  // namespace laxity::trend
