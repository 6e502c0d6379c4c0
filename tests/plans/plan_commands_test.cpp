#include <gmock/gmock.h>

#include "model/plan/generator.hpp"
#include "model/plan/limits.hpp"
#include "model/plan/writer.hpp"
#include "programs/cli/plan_arguments.hpp"
#include "support/base/files.hpp"
#include "support/testing/programs.hpp"

namespace laxity {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;
using ::testing::Not;
using testing::run_laxity;

std::string contents(const fs::path& path) { return read_file(path, plan::max_file_bytes); }

TEST(Init, WritesAPlanWhoseCommentedPartsWorkToo) {
  const ScratchFolder folder;
  ASSERT_EQ(run_laxity({"init", folder / "robot"}).exit_code, 0);
  EXPECT_EQ(plan::read_plan(folder / "robot.yaml").tasks.size(), 3U);

  std::string text = contents(folder / "robot.yaml");
  const std::size_t schema = text.find('=') + 1;
  EXPECT_TRUE(fs::exists(text.substr(schema, text.find('\n') - schema)));
  for (std::size_t at = text.find("\n# servers:"); at != std::string::npos; at = text.find("\n# ", at + 1)) {
    if (!std::isupper(text[at + 3])) text.erase(at + 1, 2);
  }
  const plan::Plan whole = plan::parse_plan(text, "robot.yaml");
  EXPECT_EQ(whole.streams.size(), 1U);
  EXPECT_EQ(whole.injections.size(), 1U);
}

TEST(Init, KeepsAnExistingFile) {
  const ScratchFolder folder;
  write_file(folder / "plan.yaml", "mine");
  EXPECT_EQ(run_laxity({"init", folder.path()}).exit_code, 2);
  EXPECT_EQ(contents(folder / "plan.yaml"), "mine");
}

TEST(Generate, WritesSeededPlansAndKeepsChangedOnes) {
  const ScratchFolder folder;
  const std::vector<std::string> command{"generate", "--count", "2",     "--seed",      "7",
                                         "--family", "cbs",     "--out", folder / "new"};
  ASSERT_EQ(run_laxity(command).exit_code, 0);
  EXPECT_EQ(contents(folder / "new/cbs-8.yaml"), plan::to_yaml(plan::generate(8, plan::Family::cbs)));
  EXPECT_EQ(run_laxity(command).exit_code, 0);
  write_file(folder / "new/cbs-8.yaml", "mine");
  EXPECT_EQ(run_laxity(command).exit_code, 2);
  EXPECT_EQ(contents(folder / "new/cbs-8.yaml"), "mine");
}

TEST(PlanFiles, AFolderGivesItsPlansButNoResults) {
  const ScratchFolder folder;
  for (const char* name : {"z.yaml", "a/b.CSV", "notes.md", ".git/c.json", "manifest.json",
                           "run/manifest.json", "run/plan.yaml"}) {
    fs::create_directories((folder / name).parent_path());
    write_file(folder / name, "");
  }
  EXPECT_EQ(cli::plan_files({"y.yaml", folder.path()}),
            (std::vector<fs::path>{"y.yaml", folder / "a/b.CSV", folder / "z.yaml"}));
  EXPECT_THROW(cli::plan_files({ScratchFolder().path()}), InputError);
}

constexpr std::string_view readme_table =
    "| Task | Period | WCET | Priority | Stack |\n|-|-|-|-|-|\n| slow | 40 | 6 | 2 | 512 |\n| fast | 5 | 1 | "
    "1 | 256 |\n";

TEST(PlanFiles, WhatIsLeftOutOfAFolderIsNamed) {
  const ScratchFolder folder;
  const ScratchFolder elsewhere;
  write_file(folder / "README.md", readme_table);
  write_file(folder / "CHANGES.md", "# News\n");
  write_file(folder / "~$book.xlsx", "Ann");
  EXPECT_EQ(cli::plan_files({folder.path()}), std::vector{folder / "README.md"});

  write_file(folder / "plan.yaml", "scheduler: rm\ntasks: [{name: a, period: 5ms, wcet: 1ms}]");
  write_file(folder / "book.xlsx", "PK\3\4 and no more");
  write_file(folder / "slip.md", "Task|Period|WECT\n-|-|-\na|5|1");
  write_file(folder / "model.xml", "<cheddar/>");
  write_file(folder / "more.txt", "T\tC\n5ms\t1ms");
  fs::create_symlink(elsewhere / "nothing", folder / "gone");
  fs::create_symlink(elsewhere.path(), folder / "linked");
  fs::create_directory(folder / "app");
  write_file(folder / "app/manifest.json", "{}");
  const testing::Finished done = run_laxity({"analyze", folder.path()});
  EXPECT_EQ(done.exit_code, 0);
  for (const char* said :
       {"README.md: has a task table", "book.xlsx: is damaged", "slip.md: has a task table",
        "model.xml: is a Cheddar file", "more.txt: has a task table", "gone: cannot be read",
        "linked: is a link", "app: has a manifest.json"})
    EXPECT_THAT(done.err, HasSubstr("warning: left out: " + (folder / said).string()));
  EXPECT_EQ(std::ranges::count(done.err, '\n'), 8);

  fs::create_symlink(elsewhere / "nothing", folder / "gone.yaml");
  EXPECT_EQ(run_laxity({"analyze", folder.path()}).exit_code, 2);
}

TEST(Analyze, NotesGoToStderrAndTheDirectionDecides) {
  const ScratchFolder folder;
  write_file(folder / "README.md", readme_table);
  std::vector<std::string> command{"analyze", folder / "README.md", "--scheduler", "fp", "--unit", "ms",
                                   "--json"};
  // Below the 6 ms of slow, fast cannot finish in 5.
  const testing::Finished backwards = run_laxity(command);
  EXPECT_EQ(backwards.exit_code, 1);
  EXPECT_THAT(backwards.err, HasSubstr("passed over the column 'Stack'"));
  EXPECT_THAT(backwards.err, HasSubstr("--most-urgent lowest"));
  EXPECT_TRUE(backwards.out.starts_with('{') && std::ranges::count(backwards.out, '\n') == 1)
      << backwards.out;

  command.insert(command.end(), {"--most-urgent", "lowest"});
  const testing::Finished forwards = run_laxity(command);
  EXPECT_EQ(forwards.exit_code, 0);
  EXPECT_THAT(forwards.err, HasSubstr("most urgent first: 'fast', 'slow'"));
  EXPECT_THAT(forwards.err, Not(HasSubstr("warning")));
}

}  // namespace
}  // namespace laxity
