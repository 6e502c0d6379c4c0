// The real programs in the background, all on loopback.
#pragma once

#include <gmock/gmock.h>
#include <sys/types.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "farm/client/client.hpp"
#include "support/base/files.hpp"
#include "support/testing/programs.hpp"

namespace laxity::testing {

using Words = std::vector<std::string>;

// Polls, and throws once even a badly overloaded machine should have got there.
void wait_until(const std::string& what, const std::function<bool()>& is_so);

// Killed at the end of its life, or of the test program's.
class Background {
 public:
  explicit Background(Words command);
  ~Background();

  pid_t id() const { return id_; }
  void signal(int number) const;
  int wait();
  // Both streams.
  std::string output() const;
  // Waits for a line with this text, and returns the rest of it.
  std::string await_line(const std::string& lead) const;

 private:
  ScratchFolder folder_;
  pid_t id_ = 0;
  std::optional<int> exit_code_;
};

std::unique_ptr<Background> start_laxity(Words arguments);
bool is_alive(pid_t process);

class Daemon {
 public:
  // Starts with a copy of `state`, if that is given.
  explicit Daemon(Words options = {}, const std::filesystem::path& state = {});

  // With the same state and port.
  void start();
  void kill();
  // These need it to be dead.
  void back_up(const std::filesystem::path& to) const;
  void restore(const std::filesystem::path& from) const;
  Finished maintain(const std::string& option) const;
  Background& process() { return *process_; }
  const std::filesystem::path& state() const { return state_.path(); }
  const std::string& address() const { return address_; }

  // Runs a command with --to this daemon.
  Finished laxity(Words arguments) const;
  // Returns the batch.
  std::string submit_detached(Words arguments) const;
  std::vector<messages::Job> jobs() const;
  std::size_t finished_jobs() const;
  messages::Status status() const;
  // As `laxity status` prints them.
  std::string troubles() const { return laxity({"status"}).out; }
  messages::Board board(int position = 0) const { return status().boards().at(position); }

  std::vector<pid_t> board_processes() const;
  // Stops the first board's process in the middle of a job, and returns it.
  pid_t hold_a_run() const;

 private:
  client::Client connect() const;

  const Words options_;
  ScratchFolder state_;
  std::string address_ = "127.0.0.1:0";
  std::unique_ptr<Background> process_;
};

// A test with a folder for plans, fixtures and results.
class FarmTest : public ::testing::Test {
 protected:
  std::string file(const std::string& name, const std::string& content) const;
  // A plan that passes. `more` is further lines of YAML.
  std::string plan(const std::string& name, const std::string& more = "duration: 20ms") const;
  std::string failing_plan(const std::string& name) const;
  // One that will not end by itself within any test.
  std::string endless_plan() const { return plan("endless", "duration: 10h"); }
  // A folder of p0, p1 and so on. Every tenth fails; or, the other way round, passes.
  enum class Most { pass, fail };
  std::string many_plans(int count, Most most = Most::pass) const;
  // Checks that each of those has one job, and in the results the right report.
  void expect_one_result_each(const Daemon& daemon, int count) const;
  void expect_results(const std::filesystem::path& results, int count, Most most) const;
  // A board on which every run is inconclusive.
  std::string sick_fixture(const std::string& name) const;
  // For 127.0.0.1. Returns the path without .pem and .key.
  std::string certificate(const std::string& name) const;

  std::string out() const { return folder_ / "out"; }
  std::string fetched(const std::string& path) const;

  ScratchFolder folder_;
};

// Such as "sick:inconclusive good:pass".
std::string attempts_of(const messages::Job& job);

}  // namespace laxity::testing
