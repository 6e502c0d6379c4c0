#include "support/process/spawn.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <sstream>
#include <system_error>

#include "support/base/assert.hpp"

namespace laxity::process {
namespace {

namespace fs = std::filesystem;

std::vector<char*> pointers_to(const std::vector<std::string>& words) {
  std::vector<char*> pointers;
  for (const std::string& word : words) pointers.push_back(const_cast<char*>(word.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

// Made beforehand, because the child borrows our memory until its exec, and may only make system calls.
struct Prepared {
  const Launch& launch;
  std::string program;
  std::vector<char*> words;
  std::vector<char*> variables;
  std::vector<int> files;
  pid_t parent = getpid();
  volatile int error = 0;  // set by the child
};

// None of our handlers may run in the child. A signal that we ignore stays ignored.
void unblock_signals() {
  for (int number = 1; number < NSIG; ++number) {
    struct sigaction action {};
    if (sigaction(number, nullptr, &action) != 0 || action.sa_handler == SIG_IGN) continue;
    action = {};
    action.sa_handler = SIG_DFL;
    sigaction(number, &action, nullptr);
  }
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
}

// All are copied out of the way first, since one may have the number that another is to get.
bool place_files(std::vector<int>& files) {
  const int count = static_cast<int>(files.size());
  for (int& file : files) {
    if (file != inherited && (file = fcntl(file, F_DUPFD, count)) < 0) return false;
  }
  for (int number = 0; number < count; ++number) {
    const int file = files[static_cast<std::size_t>(number)];
    if (file != inherited && dup2(file, number) < 0) return false;
  }
  closefrom(count);
  return true;
}

[[noreturn, gnu::noinline]] void become(Prepared& prepared) {
  const Launch& launch = prepared.launch;
  if (launch.isolation == Isolation::group) setpgid(0, 0);
  if (launch.isolation == Isolation::session) setsid();
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != prepared.parent) _exit(127);
  unblock_signals();
  if (place_files(prepared.files) && (launch.folder.empty() || chdir(launch.folder.c_str()) == 0)) {
    execve(prepared.program.c_str(), prepared.words.data(),
           launch.environment ? prepared.variables.data() : environ);
  }
  prepared.error = errno;
  constexpr std::string_view complaint = "Error: the program cannot be run\n";
  if (launch.if_not_runnable == IfNotRunnable::exit_127 &&
      write(STDERR_FILENO, complaint.data(), complaint.size()) < 0)
    _exit(126);
  _exit(127);
}

// Unlike fork, vfork costs the same however large this process is, and waits for the exec or its failure.
[[gnu::noinline]] pid_t start(Prepared& prepared) {
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  const pid_t child = vfork();
  if (child == 0) become(prepared);
  if (child < 0) prepared.error = errno;
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  return child;
}

// Empty, which exec refuses, if it is not on PATH.
std::string program_of(const Launch& launch) {
  if (!launch.program.empty()) return launch.program;
  const std::string& name = launch.command.front();
  return name.find('/') != name.npos ? name : find_program(name).value_or("").string();
}

}  // namespace

pid_t spawn(const Launch& launch) {
  LAXITY_ASSERT(!launch.command.empty() && launch.files.size() > STDERR_FILENO);
  Prepared prepared{launch, program_of(launch), pointers_to(launch.command),
                    launch.environment ? pointers_to(*launch.environment) : std::vector<char*>{},
                    launch.files};
  const pid_t child = start(prepared);
  if (child > 0 && (prepared.error == 0 || launch.if_not_runnable == IfNotRunnable::exit_127)) return child;
  if (child > 0) reap(child);
  throw std::system_error(prepared.error, std::generic_category(), launch.command.front());
}

int reap(pid_t child) {
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return status;
}

int exit_code(int wait_status) {
  return WIFEXITED(wait_status) ? WEXITSTATUS(wait_status) : 128 + WTERMSIG(wait_status);
}

std::optional<fs::path> find_program(const std::string& name) {
  const auto runs = [](const fs::path& path) {
    std::error_code ignored;
    return fs::is_regular_file(path, ignored) && access(path.c_str(), X_OK) == 0;
  };
  if (name.find('/') != name.npos) return runs(name) ? std::optional(fs::absolute(name)) : std::nullopt;
  const char* const path = std::getenv("PATH");
  std::istringstream folders(path ? path : "/usr/local/bin:/usr/bin:/bin");
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (!folder.empty() && runs(fs::path(folder) / name)) return fs::absolute(fs::path(folder) / name);
  }
  return std::nullopt;
}

}  // namespace laxity::process
