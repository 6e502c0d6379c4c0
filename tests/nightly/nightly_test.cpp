// ci/nightly, laxity trend and laxity compare, on real runs.
#include <gmock/gmock.h>

#include <algorithm>

#include "support/base/files.hpp"
#include "support/base/install.hpp"
#include "support/testing/programs.hpp"

namespace laxity::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::AllOf;
using ::testing::ContainsRegex;
using ::testing::HasSubstr;

class Nightly : public ::testing::Test {
 protected:
  // `slow` is pre-empted once by `fast`, so it misses its deadline if its wcet is 8 ms or more.
  void write_plan(const std::string& slow_wcet) const {
    fs::create_directories(folder / "plans");
    write_file(folder / "plans/loop.yaml",
               "scheduler: rm\nduration: 40ms\ntasks:\n  - {name: fast, period: 20ms, wcet: 2ms}\n"
               "  - {name: slow, period: 40ms, deadline: 10ms, wcet: " +
                   slow_wcet + "}\n");
  }

  Finished night(const std::string& slow_wcet, std::vector<std::string> options = {"--count", "0"}) const {
    write_plan(slow_wcet);
    options.insert(options.begin(), {"env", "LAXITY=" + (programs_folder() / "laxity").string(), "ci/nightly",
                                     "--out", out, "--plans", folder / "plans"});
    return run_program(options);
  }

  std::vector<fs::path> nights() const {
    std::vector<fs::path> all;
    for (const auto& entry : fs::directory_iterator(out)) {
      if (entry.is_directory()) all.push_back(entry.path());
    }
    std::ranges::sort(all);
    return all;
  }

  std::string file(const std::string& name) const { return read_file(out / name, 1 << 24); }

  ScratchFolder folder;
  fs::path out = folder / "my nights";
};

TEST_F(Nightly, WarnsOfAShrinkingMarginThenReportsTheMissAndItsFix) {
  const Finished first = night("4ms", {"--count", "2", "--seed", "5"});
  EXPECT_THAT(first.out, HasSubstr("3 passed")) << first.err;
  EXPECT_EQ(first.exit_code, 0);

  const Finished second = night("6ms");
  EXPECT_EQ(second.exit_code, 0);
  EXPECT_THAT(second.out,
              ContainsRegex("Shrinking margin: loop, slow: lost (2|2.0[0-9]*|1.99[0-9]) ms in 1 night"));
  EXPECT_THAT(file("index.html"), AllOf(HasSubstr("Shrinking margins"), HasSubstr("Board health")));

  const Finished third = night("9ms");
  EXPECT_EQ(third.exit_code, 1);
  EXPECT_THAT(third.out, HasSubstr("Newly failing: loop"));
  EXPECT_THAT(file("junit.xml"), HasSubstr("<failure"));

  const std::vector<fs::path> before = nights();
  const Finished regressed = run_laxity({"compare", before[0], before[1]});
  EXPECT_EQ(regressed.exit_code, 1);
  EXPECT_THAT(regressed.out, ContainsRegex("slow +max response[^\n]*regression"));
  EXPECT_EQ(run_laxity({"compare", before[0], before[1], "--threshold", "40%"}).exit_code, 0);
  EXPECT_EQ(run_laxity({"compare", before[1] / "runs/loop", before[0] / "runs/loop"}).exit_code, 0);
  EXPECT_THAT(run_laxity({"compare", before[2], before[2]}).out, HasSubstr("Nothing moved"));

  const Finished fourth = night("4ms", {"--count", "0", "--keep", "1"});
  EXPECT_EQ(fourth.exit_code, 0);
  EXPECT_THAT(fourth.out, HasSubstr("Fixed: loop"));
  ASSERT_EQ(nights().size(), 2);
  EXPECT_EQ(nights()[0], before[2]);
}

TEST_F(Nightly, ThatCannotRunLeavesNoEarlierPassToPublish) {
  ASSERT_EQ(night("4ms").exit_code, 0);
  EXPECT_EQ(night("4").exit_code, 2);
  EXPECT_FALSE(fs::exists(out / "junit.xml"));
  EXPECT_THAT(file("index.html"), HasSubstr("<title>INCONCLUSIVE"));
}

TEST_F(Nightly, LeavesOtherFilesAlone) {
  fs::create_directories(out / "2030-01-01");
  write_file(out / "index.html", "mine");
  const Finished refused = night("4ms");
  EXPECT_EQ(refused.exit_code, 2);
  EXPECT_THAT(refused.err, HasSubstr("holds other files"));
  EXPECT_EQ(run_laxity({"trend", out}).exit_code, 2);
  EXPECT_EQ(file("index.html"), "mine");
}

TEST_F(Nightly, PrunesOnlyWhatItWrote) {
  ASSERT_EQ(night("4ms", {"--count", "2", "--seed", "5"}).exit_code, 0);
  const fs::path old = nights().at(0);
  const std::map<std::string, std::string> mine{{"notes.txt", "a"},
                                                {"runs/loop/scope.png", "b"},
                                                {"runs/loop/summary.md", "c"},
                                                {"generated/semaphores-5.yaml", "d"}};
  for (const auto& [name, content] : mine) write_file(old / name, content);
  const fs::path copy = out / "2001-baselineZ";
  fs::copy(old, copy, fs::copy_options::recursive);
  const auto copied = contents_of(copy);

  for (int time = 0; time < 2; ++time) ASSERT_EQ(night("4ms", {"--count", "0", "--keep", "1"}).exit_code, 0);
  ASSERT_TRUE(fs::exists(old));
  auto left = contents_of(old);
  std::erase_if(
      left, [](const auto& entry) { return entry.second == "a folder" || entry.first == ".laxity-pruned"; });
  EXPECT_EQ(left, mine);
  EXPECT_TRUE(contents_of(copy) == copied);
  EXPECT_EQ(nights().size(), 3);
  EXPECT_THAT(file("index.html"), ::testing::Not(HasSubstr(old.filename().string())));
}

TEST_F(Nightly, PrunesAStrictNightWhole) {
  ASSERT_EQ(night("4ms", {"--strict", "--count", "2", "--seed", "5"}).exit_code, 0);
  const fs::path old = nights().at(0);
  ASSERT_EQ(night("4ms", {"--count", "0", "--keep", "1"}).exit_code, 0);
  EXPECT_FALSE(fs::exists(old));
}

TEST_F(Nightly, CanBeStrict) {
  // A job that runs for longer than its wcet, and still meets its deadline.
  const std::string understated = "1ms, body: [{run: 2ms}]";
  EXPECT_EQ(night(understated).exit_code, 0);
  EXPECT_EQ(night(understated, {"--count", "0", "--strict"}).exit_code, 1);
  EXPECT_EQ(night("4ms", {"--strict", "--count", "27", "--seed", "1"}).exit_code, 0);
  for (const char* job : {"packaging/examples/github-actions.yml", "packaging/examples/gitlab-ci.yml"})
    EXPECT_THAT(read_file(job, 1 << 20), HasSubstr("laxity-nightly --strict"));
}

TEST_F(Nightly, BadInputIsNamed) {
  const auto refusal = [](const Finished& finished) { return finished.exit_code == 2 ? finished.err : ""; };
  EXPECT_THAT(refusal(night("4ms", {"--count", "many"})), HasSubstr("'many' is not a whole number"));
  EXPECT_THAT(refusal(night("4ms", {"--seed"})), HasSubstr("--seed needs a value"));
  EXPECT_THAT(refusal(run_laxity({"compare", folder / "plans", folder / "plans"})),
              HasSubstr("plans: holds no run"));
  EXPECT_THAT(refusal(run_laxity({"compare", folder / "none", folder / "none"})),
              HasSubstr("none: cannot be listed"));
  EXPECT_THAT(refusal(run_laxity({"compare", "a", "b", "--threshold", "lots"})), HasSubstr("--threshold"));
}

}  // namespace
}  // namespace laxity::testing
