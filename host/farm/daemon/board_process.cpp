#include "farm/daemon/board_process.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <optional>
#include <system_error>

#include "farm/rpc/access.hpp"
#include "farm/rpc/framing.hpp"
#include "farm/rpc/outcomes.hpp"
#include "support/base/assert.hpp"
#include "support/base/descriptor.hpp"
#include "support/base/errors.hpp"
#include "support/base/time.hpp"
#include "support/process/spawn.hpp"

namespace laxity::daemon {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr int child_channel = 3;
constexpr rpc::Milliseconds tick = 50ms;
constexpr auto time_to_stop = 5s;
// Bounds whatever a driver leaks.
constexpr int tasks_for_each_process = 200;

bool send_frame(int channel, const std::string& payload) {
  const std::string bytes = rpc::frame(payload);
  for (std::string_view rest = bytes; !rest.empty();) {
    const ssize_t sent = send(channel, rest.data(), rest.size(), MSG_NOSIGNAL);
    if (sent < 0 && errno != EINTR) return false;
    if (sent > 0) rest.remove_prefix(static_cast<std::size_t>(sent));
  }
  return true;
}

// False at the end of the stream.
bool receive(int channel, rpc::FrameDecoder& decoder) {
  std::array<char, 16384> block;
  const ssize_t count = read(channel, block.data(), block.size());
  if (count > 0) decoder.feed({block.data(), static_cast<std::size_t>(count)});
  return count > 0 || (count < 0 && errno == EINTR);
}

bool is_readable(int channel, rpc::Milliseconds wait) {
  pollfd entry{channel, POLLIN, 0};
  return poll(&entry, 1, static_cast<int>(wait.count())) == 1;
}

std::vector<std::string> environment_without_token() {
  std::vector<std::string> variables;
  for (char** variable = environ; *variable; ++variable) {
    if (!std::string_view(*variable).starts_with(rpc::token_variable)) variables.emplace_back(*variable);
  }
  return variables;
}

pid_t spawn_self(std::vector<std::string> arguments, int channel) try {
  arguments.insert(arguments.begin(), program_invocation_name);
  const Descriptor nothing(open("/dev/null", O_RDWR | O_CLOEXEC));
  if (!nothing) throw BenchError(std::strerror(errno));
  std::vector<int> files(child_channel + 1, process::inherited);
  files[STDIN_FILENO] = files[STDOUT_FILENO] = nothing.get();
  files[child_channel] = channel;
  // This path stays the running release even after an upgrade has replaced its file.
  return process::spawn({.command = std::move(arguments),
                         .program = "/proc/self/exe",
                         .files = std::move(files),
                         .environment = environment_without_token(),
                         .isolation = process::Isolation::group});
} catch (const std::system_error& error) {
  throw BenchError(error.code().message());
}

messages::Outcome crash(int status) {
  return rpc::outcome(messages::INCONCLUSIVE,
                      WIFSIGNALED(status)
                          ? fmt::format("The board's driver crashed: {}.", strsignal(WTERMSIG(status)))
                          : fmt::format("The board's driver exited with {}.", WEXITSTATUS(status)));
}

}  // namespace

BoardProcess::BoardProcess(std::vector<std::string> arguments, rpc::Milliseconds stall_limit)
    : arguments_(std::move(arguments)), stall_limit_(stall_limit) {}

BoardProcess::~BoardProcess() { end(); }

void BoardProcess::start() {
  LAXITY_ASSERT(process_ == 0 && channel_ < 0);
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    throw BenchError(std::strerror(errno));
  const Descriptor theirs(ends[1]);
  channel_ = ends[0];
  process_ = spawn_self(arguments_, theirs.get());
  const timeval send_limit{.tv_sec = time_to_stop.count()};
  setsockopt(channel_, SOL_SOCKET, SO_SNDTIMEO, &send_limit, sizeof send_limit);
  tasks_left_ = tasks_for_each_process;
}

int BoardProcess::end() {
  int status = 0;
  if (process_ != 0) {
    kill(-process_, SIGKILL);
    status = process::reap(process_);
  }
  if (channel_ >= 0) close(channel_);
  process_ = 0;
  channel_ = -1;
  tasks_left_ = 0;
  return status;
}

messages::Outcome BoardProcess::perform(const messages::Task& task, const ProgressSink& progress,
                                        const std::function<bool()>& should_stop) {
  try {
    // An idle process has nothing to say, unless it has died.
    if (tasks_left_ <= 0 || is_readable(channel_, 0ms)) {
      end();
      start();
    }
    --tasks_left_;
    if (!send_frame(channel_, task.SerializeAsString())) return crash(end());
    messages::Outcome outcome = follow(progress, should_stop);
    // Whatever state the drivers are in, they must not hold on to the board.
    if (!rpc::is_conclusive(outcome.verdict())) end();
    return outcome;
  } catch (const std::exception& error) {
    end();
    return rpc::outcome(messages::INTERRUPTED, fmt::format("The board's process failed: {}.", error.what()));
  }
}

messages::Outcome BoardProcess::follow(const ProgressSink& progress,
                                       const std::function<bool()>& should_stop) {
  rpc::FrameDecoder decoder;
  // Counted in waits, not by the clock, so that a host that was suspended does not see a stall.
  rpc::Milliseconds silence{};
  std::optional<Clock::time_point> stop_by;
  while (silence < stall_limit_ && (!stop_by || Clock::now() < *stop_by)) {
    if (!stop_by && should_stop()) {
      LAXITY_ASSERT(process_ > 0);  // 0 would signal the daemon itself
      kill(process_, SIGTERM);
      stop_by = Clock::now() + time_to_stop;
      tasks_left_ = 0;
    }
    if (!is_readable(channel_, tick)) {
      silence += tick;
      continue;
    }
    silence = {};
    if (!receive(channel_, decoder)) return crash(end());
    while (const std::optional<std::string> frame = decoder.next(rpc::max_request_bytes)) {
      messages::TaskNews news;
      if (!news.ParseFromString(*frame)) return crash(end());
      if (news.has_outcome()) return news.outcome();
      progress(news.progress());
    }
  }
  return rpc::outcome(
      messages::INCONCLUSIVE,
      fmt::format("The board's driver made no progress for {}, and was killed.", to_text(silence)));
}

void serve_tasks(
    const std::function<messages::Outcome(const messages::Task&, const ProgressSink&)>& perform) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  prctl(PR_SET_NAME, "laxityd-board");
  ucred parent{};
  socklen_t size = sizeof parent;
  // The daemon may have died before the first line above.
  if (getsockopt(child_channel, SOL_SOCKET, SO_PEERCRED, &parent, &size) != 0 || parent.pid != getppid())
    return;
  fcntl(child_channel, F_SETFD, FD_CLOEXEC);

  messages::TaskNews news;
  Clock::time_point last_sent;
  const ProgressSink send_progress = [&](const messages::Progress& progress) {
    if (Clock::now() < last_sent + tick && progress.stage() == news.progress().stage()) return;
    *news.mutable_progress() = progress;
    send_frame(child_channel, news.SerializeAsString());
    last_sent = Clock::now();
  };
  for (rpc::FrameDecoder decoder; receive(child_channel, decoder);) {
    while (const std::optional<std::string> frame = decoder.next(rpc::max_request_bytes)) {
      messages::Task task;
      if (!task.ParseFromString(*frame)) return;
      const messages::Outcome outcome = perform(task, send_progress);
      *news.mutable_outcome() = outcome;
      send_frame(child_channel, news.SerializeAsString());
    }
  }
}

}  // namespace laxity::daemon
