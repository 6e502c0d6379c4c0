#include "bench/drivers/child.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <sstream>
#include <thread>

#include "support/base/assert.hpp"
#include "support/base/errors.hpp"
#include "support/process/spawn.hpp"
#include "support/text/words.hpp"

namespace laxity::bench {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

// The death signal comes when the spawning *thread* ends, so each child has a thread that outlives it. The
// child is left unreaped, which keeps its id from being reused while we may still signal it.
void supervise(const process::Launch& launch, std::promise<pid_t> started, std::promise<int> ended) {
  pid_t pid = 0;
  try {
    pid = process::spawn(launch);
  } catch (const std::system_error& error) {
    return started.set_value(-error.code().value());
  }
  started.set_value(pid);
  siginfo_t end{};
  while (waitid(P_PID, static_cast<id_t>(pid), &end, WEXITED | WNOWAIT) != 0 && errno == EINTR) {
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
  const int output = options.output == Output::socket ? theirs.get() : log_.get();
  const process::Launch launch{.command = std::move(arguments),
                               .files = {theirs.get(), output, log_.get()},
                               .folder = options.folder,
                               .isolation = process::Isolation::session,
                               .if_not_runnable = process::IfNotRunnable::exit_127};

  std::promise<pid_t> started;
  std::promise<int> ended;
  std::future<pid_t> pid = started.get_future();
  status_ = ended.get_future();
  std::thread(supervise, launch, std::move(started), std::move(ended)).detach();
  pid_ = pid.get();
  if (pid_ < 0) fail(-pid_);
  // kill() takes 0 and -1 for whole sets of processes.
  LAXITY_ASSERT(pid_ > 1);
}

Child::~Child() {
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
