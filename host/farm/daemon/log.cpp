#include "farm/daemon/log.hpp"

#include <poll.h>
#include <unistd.h>

#include <climits>

#include "farm/rpc/ids.hpp"
#include "outputs/report/escape.hpp"

namespace laxity::daemon {

void log(std::string_view line) {
  // A pipe that is ready takes PIPE_BUF bytes without blocking.
  const std::string text =
      (rpc::to_iso(rpc::wall_clock()) + ' ' + report::printable(line)).substr(0, PIPE_BUF - 1) + '\n';
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  pollfd output{STDERR_FILENO, POLLOUT, 0};
  if (poll(&output, 1, 0) != 1) return;
  [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, text.data(), text.size());
}

void Troubles::raise(const std::string& topic, const std::string& cause) {
  const std::scoped_lock lock(mutex_);
  if (causes_.insert_or_assign(topic, cause).second) log(topic + ": " + cause);
}

void Troubles::clear(const std::string& topic) {
  const std::scoped_lock lock(mutex_);
  if (causes_.erase(topic) > 0) log(topic + ": in order again");
}

std::vector<std::string> Troubles::all() {
  const std::scoped_lock lock(mutex_);
  std::vector<std::string> lines;
  for (const auto& [topic, cause] : causes_) lines.push_back(topic + ": " + cause);
  return lines;
}

}  // namespace laxity::daemon
