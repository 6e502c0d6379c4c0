#include <gtest/gtest.h>

#include "model/plan/generator.hpp"
#include "model/plan/limits.hpp"
#include "model/plan/writer.hpp"
#include "programs/cli/plan_arguments.hpp"
#include "support/base/files.hpp"
#include "support/testing/programs.hpp"

namespace laxity {
namespace {

namespace fs = std::filesystem;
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

}  // namespace
}  // namespace laxity
