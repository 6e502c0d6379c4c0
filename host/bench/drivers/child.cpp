#include "bench/drivers/child.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <sstream>
#include <thread>

#include "support/base/errors.hpp"
#include "support/text/words.hpp"

namespace laxity::bench {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

struct Launch {
  const char* program;
  char* const* words;
  const char* folder;
  std::array<int, 3> standard_files;
  pid_t parent = getpid();
};

// Between fork and exec in a program with threads, only system calls are safe.
[[noreturn]] void become(const Launch& launch) {
  setsid();
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != launch.parent) _exit(127);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  // Ours may be among 0 to 2 themselves, if this program was started without those.
  std::array<int, 3> files = launch.standard_files;
  for (int& file : files) file = fcntl(file, F_DUPFD, 3);
  for (int number = 0; number < 3; ++number) dup2(files[static_cast<std::size_t>(number)], number);
  closefrom(3);
  if (*launch.folder == '\0' || chdir(launch.folder) == 0) execv(launch.program, launch.words);
  constexpr std::string_view complaint = "Error: the program cannot be run\n";
  _exit(write(STDERR_FILENO, complaint.data(), complaint.size()) < 0 ? 126 : 127);
}

// The death signal comes when the forking *thread* ends, so each child has a thread that outlives it. The
// child is left unreaped, which keeps its id from being reused while we may still signal it.
void supervise(Launch launch, std::promise<pid_t> started, std::promise<int> ended) {
  const pid_t pid = fork();
  if (pid == 0) become(launch);
  started.set_value(pid < 0 ? -errno : pid);
  siginfo_t end{};
  while (pid > 0 && waitid(P_PID, static_cast<id_t>(pid), &end, WEXITED | WNOWAIT) != 0 && errno == EINTR) {
  }
  ended.set_value(end.si_code == CLD_EXITED ? end.si_status : 128 + end.si_status);
}

bool ready(const Descriptor& file, short event, Deadline deadline) {
  for (;;) {
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - WallClock::now());
    pollfd request{file.get(), event, 0};
    const int count =
        poll(&request, 1, static_cast<int>(std::clamp<std::int64_t>(left.count(), 0, INT32_MAX)));
    if (count >= 0 || errno != EINTR) return count > 0;
  }
}

}  // namespace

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

Child::Child(const fs::path& program, std::vector<std::string> arguments, const Options& options) {
  const auto fail = [&](int error) {
    throw BenchError(fmt::format("{} cannot be started: {}", program.string(), std::strerror(error)));
  };
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) fail(errno);
  socket_ = Descriptor(ends[0]);
  const Descriptor theirs(ends[1]);
  log_ = Descriptor(memfd_create("log", MFD_CLOEXEC));
  if (!log_ || fcntl(log_.get(), F_SETFL, O_APPEND) != 0) fail(errno);

  arguments.insert(arguments.begin(), program.string());
  std::vector<char*> words;
  for (std::string& word : arguments) words.push_back(word.data());
  words.push_back(nullptr);
  const int output = options.output == Output::socket ? theirs.get() : log_.get();
  const Launch launch{
      program.c_str(), words.data(), options.folder.c_str(), {theirs.get(), output, log_.get()}};

  std::promise<pid_t> started;
  std::promise<int> ended;
  std::future<pid_t> pid = started.get_future();
  status_ = ended.get_future();
  std::thread(supervise, launch, std::move(started), std::move(ended)).detach();
  pid_ = pid.get();
  if (pid_ < 0) fail(-pid_);
}

Child::~Child() {
  // The first is for a child that has no group of its own yet.
  kill(pid_, SIGKILL);
  kill(-pid_, SIGKILL);
  // One that is stuck in a USB driver may outlast even this.
  if (status_.wait_for(5s) == std::future_status::ready) waitpid(pid_, nullptr, WNOHANG);
}

bool Child::send(std::string_view bytes, Deadline deadline) {
  while (!bytes.empty() && ready(socket_, POLLOUT, deadline)) {
    const ssize_t count = ::send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL | MSG_DONTWAIT);
    if (count < 0 && errno != EAGAIN) break;
    if (count > 0) bytes.remove_prefix(static_cast<std::size_t>(count));
  }
  return bytes.empty();
}

Child::Received Child::receive(std::string& bytes, Deadline deadline) {
  if (!ready(socket_, POLLIN, deadline)) return Received::nothing_yet;
  std::array<char, 1 << 16> block;
  const ssize_t count = recv(socket_.get(), block.data(), block.size(), MSG_DONTWAIT);
  if (count <= 0) return count < 0 && errno == EAGAIN ? Received::nothing_yet : Received::end;
  bytes.append(block.data(), static_cast<std::size_t>(count));
  return Received::some;
}

std::optional<int> Child::finish(Deadline deadline) {
  shutdown(socket_.get(), SHUT_WR);
  if (status_.wait_until(deadline) != std::future_status::ready) return std::nullopt;
  return status_.get();
}

std::string Child::log() const {
  constexpr off_t longest = 64 << 10;
  const off_t size = lseek(log_.get(), 0, SEEK_END);
  std::string text(static_cast<std::size_t>(std::clamp<off_t>(size, 0, longest)), '\0');
  const ssize_t count = pread(log_.get(), text.data(), text.size(), size - std::ssize(text));
  text.resize(static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
  return text;
}

std::string Child::last_words(std::string_view lead) const {
  constexpr std::size_t most_lines = 3;
  constexpr std::size_t longest_line = 400;
  std::vector<std::string> lines;
  std::istringstream text(log());
  for (std::string line; std::getline(text, line);) {
    if (!line.starts_with(lead)) continue;
    line = std::string(text::trim(line.substr(lead.size(), longest_line)));
    std::ranges::replace_if(
        line, [](unsigned char letter) { return letter < ' ' || letter == 0x7F; }, ' ');
    if (!line.empty() && std::ranges::count(lines, line) == 0) lines.push_back(line);
    if (lines.size() > most_lines) lines.erase(lines.begin());
  }
  std::string words;
  for (const std::string& line : lines) words += (words.empty() ? "" : "; ") + line;
  return words;
}

}  // namespace laxity::bench
