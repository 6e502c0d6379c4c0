#include "rig.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <set>
#include <thread>

#include "farm/rpc/limits.hpp"
#include "farm/rpc/wording.hpp"
#include "outputs/report/summary.hpp"
#include "support/base/install.hpp"
#include "support/process/spawn.hpp"

namespace laxity::testing {
namespace {

namespace fs = std::filesystem;
using namespace std::literals;

struct ProcessState {
  char letter = 'X';
  pid_t parent = 0;
  char name[16] = {};
};

ProcessState state_of(pid_t process) {
  std::string line;
  std::getline(std::ifstream(fmt::format("/proc/{}/stat", process)), line);
  ProcessState state;
  if (line.empty()) return state;
  std::sscanf(line.c_str(), "%*d (%15[^)]", state.name);
  std::sscanf(&line[line.rfind(')')], ") %c %d", &state.letter, &state.parent);
  return state;
}

}  // namespace

void wait_until(const std::string& what, const std::function<bool()>& is_so) {
  const auto deadline = std::chrono::steady_clock::now() + 5min;
  while (!is_so()) {
    if (std::chrono::steady_clock::now() > deadline) throw std::runtime_error("waited in vain until " + what);
    std::this_thread::sleep_for(50ms);
  }
}

Background::Background(Words command) {
  const Descriptor output = open_file(folder_ / "output", O_WRONLY | O_CREAT | O_APPEND);
  id_ = process::spawn({.command = std::move(command),
                        .files = {process::inherited, output.get(), output.get()},
                        .if_not_runnable = process::IfNotRunnable::exit_127});
}

Background::~Background() {
  signal(SIGKILL);
  wait();
  if (::testing::Test::HasFailure() || std::uncaught_exceptions() > 0)
    fmt::print("{}", output().substr(0, 4000));
}

void Background::signal(int number) const {
  if (!exit_code_) ::kill(id_, number);
}

int Background::wait() {
  wait_until("a program ends", [&] {
    int status = 0;
    if (!exit_code_ && waitpid(id_, &status, WNOHANG) == id_) {
      exit_code_ = process::exit_code(status);
    }
    return exit_code_.has_value();
  });
  return *exit_code_;
}

std::string Background::output() const { return read_file(folder_ / "output", rpc::max_reply_bytes); }

std::string Background::await_line(const std::string& lead) const {
  std::string rest;
  wait_until("a program says " + lead, [&] {
    const bool has_ended = !is_alive(id_);
    const std::string text = output();
    const std::size_t start = text.find(lead);
    const std::size_t end = text.find('\n', start);
    if (end == std::string::npos && has_ended) throw std::runtime_error("a program ended with: " + text);
    if (end != std::string::npos) rest = text.substr(start + lead.size(), end - start - lead.size());
    return end != std::string::npos;
  });
  return rest;
}

std::unique_ptr<Background> start_laxity(Words arguments) {
  arguments.insert(arguments.begin(), programs_folder() / "laxity");
  return std::make_unique<Background>(std::move(arguments));
}

bool is_alive(pid_t process) {
  const char letter = state_of(process).letter;
  return letter != 'X' && letter != 'Z';
}

Daemon::Daemon(Words options, const fs::path& state) : options_(std::move(options)) {
  if (!state.empty()) restore(state);
  start();
}

void Daemon::back_up(const fs::path& to) const { fs::copy(state(), to, fs::copy_options::recursive); }

void Daemon::restore(const fs::path& from) const {
  fs::remove_all(state());
  fs::copy(from, state(), fs::copy_options::recursive);
}

Finished Daemon::maintain(const std::string& option) const {
  return run_program({programs_folder() / "laxityd", "--state", state(), option});
}

void Daemon::start() {
  Words command{programs_folder() / "laxityd", "--listen", address_, "--state", state()};
  command.insert(command.end(), options_.begin(), options_.end());
  process_ = std::make_unique<Background>(command);
  address_ = process_->await_line("listening on ");
}

void Daemon::kill() {
  process_->signal(SIGKILL);
  process_->wait();
}

Finished Daemon::laxity(Words arguments) const {
  arguments.insert(arguments.end(), {"--to", address_});
  return run_laxity(std::move(arguments));
}

std::string Daemon::submit_detached(Words arguments) const {
  arguments.insert(arguments.begin(), {"submit", "--detach"});
  const Finished submitted = laxity(std::move(arguments));
  if (submitted.exit_code != 0) throw std::runtime_error(submitted.err);
  return submitted.out.substr(0, submitted.out.find('\n'));
}

client::Client Daemon::connect() const { return client::Client({.address = rpc::parse_address(address_)}); }

std::vector<messages::Job> Daemon::jobs() const {
  std::vector<messages::Job> jobs;
  connect().list({}, [&](const messages::Job& job) {
    jobs.push_back(job);
    return true;
  });
  return jobs;
}

std::size_t Daemon::finished_jobs() const {
  return std::ranges::count_if(jobs(), &messages::Job::has_outcome);
}

messages::Status Daemon::status() const { return connect().status(); }

std::vector<pid_t> Daemon::board_processes() const {
  std::vector<pid_t> children;
  for (const fs::directory_entry& entry : fs::directory_iterator("/proc")) {
    const pid_t process = std::atoi(entry.path().filename().c_str());
    if (process > 0 && state_of(process).parent == process_->id()) children.push_back(process);
  }
  return children;
}

pid_t Daemon::hold_a_run() const {
  pid_t held = 0;
  wait_until("a run is held", [&] {
    const std::vector<pid_t> children = board_processes();
    // Until it takes this name, a child may hold the daemon's lock, and would outlive it if stopped.
    if (children.empty() || state_of(children.front()).name != "laxityd-board"sv) return false;
    ::kill(held = children.front(), SIGSTOP);
    const std::string attempt = board().attempt().id();
    std::this_thread::sleep_for(300ms);
    return !attempt.empty() && board().attempt().id() == attempt;
  });
  return held;
}

std::string FarmTest::file(const std::string& name, const std::string& content) const {
  fs::create_directories((folder_ / name).parent_path());
  write_file(folder_ / name, content);
  return folder_ / name;
}

std::string FarmTest::plan(const std::string& name, const std::string& more) const {
  return file(name + ".yaml", "scheduler: rm\ntasks: [{name: t, period: 10ms, wcet: 2ms}]\n" + more + '\n');
}

std::string FarmTest::failing_plan(const std::string& name) const {
  return file(name + ".yaml",
              "scheduler: rm\nduration: 20ms\ntasks: [{name: t, period: 10ms, deadline: 3ms, wcet: 2ms}]\n"
              "inject: [{kind: overrun, task: t, job: 1, extra: 2ms}]\n");
}

std::string FarmTest::many_plans(int count, Most most) const {
  const std::string folder = fmt::format("{}-{}", most == Most::pass ? "plans" : "failing-plans", count);
  for (int number = 0; number < count; ++number) {
    const std::string name = fmt::format("{}/p{}", folder, number);
    (number % 10 == 9) == (most == Most::pass) ? failing_plan(name) : plan(name);
  }
  return folder_ / folder;
}

void FarmTest::expect_one_result_each(const Daemon& daemon, int count) const {
  std::multiset<std::string> ended;
  for (const messages::Job& job : daemon.jobs()) {
    if (job.has_outcome()) ended.insert(job.name());
  }
  EXPECT_EQ(daemon.jobs().size(), count);
  for (int number = 0; number < count; ++number)
    EXPECT_EQ(ended.count(fmt::format("p{}", number)), 1U) << number;
  expect_results(out(), count, Most::pass);
}

void FarmTest::expect_results(const fs::path& results, int count, Most most) const {
  EXPECT_EQ(std::ranges::count_if(fs::directory_iterator(results),
                                  [](const auto& entry) { return entry.is_directory(); }),
            count);
  for (int number = 0; number < count; ++number) {
    const std::string name = fmt::format("p{}", number);
    const report::Summary run = report::read_summary_or_inconclusive(results / name);
    EXPECT_EQ(run.name, name);
    EXPECT_EQ(run.verdict,
              (number % 10 == 9) == (most == Most::pass) ? result::Verdict::fail : result::Verdict::pass)
        << name << run.reason;
  }
}

std::string FarmTest::sick_fixture(const std::string& name) const {
  return file(name + ".yaml", "faults: [{kind: stick_pin, pin: PC0}]\n");
}

std::string FarmTest::certificate(const std::string& name) const {
  std::string stem = folder_ / name;
  const Finished made =
      run_program({"openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
                   "-nodes", "-subj", "/CN=" + name, "-addext", "subjectAltName=IP:127.0.0.1,DNS:localhost",
                   "-keyout", stem + ".key", "-out", stem + ".pem"});
  EXPECT_EQ(made.exit_code, 0) << made.err;
  return stem;
}

std::string FarmTest::fetched(const std::string& path) const {
  return read_file(fs::path(out()) / path, rpc::max_image_bytes);
}

std::string attempts_of(const messages::Job& job) {
  std::string text;
  for (const messages::Attempt& attempt : job.attempts()) {
    text += (text.empty() ? "" : " ") + attempt.board() + ':' + rpc::to_string(attempt.outcome().verdict());
  }
  return text;
}

}  // namespace laxity::testing
