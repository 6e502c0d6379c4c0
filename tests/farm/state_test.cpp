// A daemon whose database was lost, rolled back or damaged.
#include <csignal>
#include <fstream>

#include "rig.hpp"
#include "support/base/install.hpp"

namespace laxity::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::AllOf;
using ::testing::HasSubstr;

class State : public FarmTest {
 protected:
  State() {
    EXPECT_EQ(daemon.laxity({"submit", failing_plan("late"), "--out", out()}).exit_code, 1);
    daemon.process().signal(SIGTERM);
    daemon.process().wait();
  }

  // Also prunes it, as it is older than no days.
  void pass_a_plan() {
    EXPECT_EQ(daemon.laxity({"submit", plan("good"), "--out", out()}).exit_code, 0);
    daemon.kill();
    daemon.start();
    wait_until("the pass is pruned", [&] { return daemon.jobs().back().pruned(); });
  }

  void expect_failure_after_rebuild(const std::string& job) {
    const Finished rebuilt = daemon.maintain("--rebuild-history");
    ASSERT_THAT(rebuilt.out, HasSubstr("Added 1 job ")) << rebuilt.err;
    EXPECT_THAT(daemon.maintain("--rebuild-history").out, HasSubstr("Added 0 jobs"));
    daemon.start();
    EXPECT_TRUE(daemon.status().troubles().empty());
    EXPECT_EQ(daemon.laxity({"fetch", job, "--out", folder_ / "again"}).exit_code, 1);
    EXPECT_EQ(run_laxity({"report", folder_ / "again/late"}).exit_code, 1);
  }

  void scribble_on_database(std::uintmax_t from) const {
    const std::string rubbish(fs::file_size(database) - from, 'x');
    std::fstream(database, std::ios::in | std::ios::out | std::ios::binary)
            .seekp(static_cast<std::streamoff>(from))
        << rubbish;
  }

  Daemon daemon{{"--keep-days", "0"}};
  const fs::path database = daemon.state() / "laxityd.db";
};

TEST_F(State, ALostDatabaseReusesNoNumberAndPrunesNoOlderFolder) {
  const auto failure = contents_of(daemon.state() / "runs/1");
  for (const bool emptied : {false, true}) {
    for (const char* part : {"", "-wal", "-shm"}) fs::remove(database.string() + part);
    if (emptied) write_file(database, "");
    daemon.start();
    EXPECT_THAT(daemon.troubles(), HasSubstr("--rebuild-history"));
    pass_a_plan();
    EXPECT_EQ(daemon.jobs().at(0).id(), 2);
    ASSERT_TRUE(contents_of(daemon.state() / "runs/1") == failure);
    daemon.kill();
  }
  expect_failure_after_rebuild("1");
}

TEST_F(State, AStrangeRunInAJobsFolderOutlastsThatJob) {
  const fs::path failure = fs::directory_iterator(daemon.state() / "runs/1")->path();
  daemon.start();
  // As a release that reused numbers has left it.
  fs::create_directories(daemon.state() / "runs/2");
  const fs::path stranger = daemon.state() / "runs/2/0123456789abcdef";
  fs::copy(failure, stranger);
  pass_a_plan();
  ASSERT_TRUE(fs::exists(stranger / "uart.bin"));
  daemon.kill();
  expect_failure_after_rebuild("3");
}

TEST_F(State, ADamagedDatabaseIsNamedAtStartUpAndCanBeRebuilt) {
  // The last pages alone, and then the header too.
  for (const std::uintmax_t from : {fs::file_size(database) / 2, std::uintmax_t{0}}) {
    scribble_on_database(from);
    const Finished refused = run_program({"timeout", "20", programs_folder() / "laxityd", "--listen",
                                          "127.0.0.1:0", "--state", daemon.state()});
    EXPECT_EQ(refused.exit_code, 2);
    EXPECT_THAT(refused.err,
                AllOf(HasSubstr(database.string() + " is damaged"), HasSubstr("--rebuild-history")));
  }
  expect_failure_after_rebuild("1");
  EXPECT_EQ(std::ranges::count_if(fs::directory_iterator(daemon.state()),
                                  [](const fs::path& entry) {
                                    return entry.filename().string().starts_with("laxityd.db.damaged-");
                                  }),
            1);
}

TEST_F(State, DamageUnderARunningDaemonShowsInItsStatus) {
  daemon.start();
  EXPECT_TRUE(daemon.status().troubles().empty());
  scribble_on_database(0);
  EXPECT_THAT(daemon.troubles(), AllOf(HasSubstr("laxityd.db is damaged"), HasSubstr("restore a backup")));
}

}  // namespace
}  // namespace laxity::testing
