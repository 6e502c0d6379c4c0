// A board's drivers run in a process of their own, so that their crash or hang costs one attempt.
// The process is kept while its tasks go well, and never outlives the thread that started it.
#pragma once

#include <sys/types.h>

#include <functional>
#include <string>
#include <vector>

#include "farm/rpc/ids.hpp"
#include "farm/rpc/messages.hpp"

namespace laxity::daemon {

using ProgressSink = std::function<void(const messages::Progress&)>;

class BoardProcess {
 public:
  BoardProcess(std::vector<std::string> arguments, rpc::Milliseconds stall_limit);
  BoardProcess(const BoardProcess&) = delete;
  BoardProcess& operator=(const BoardProcess&) = delete;
  ~BoardProcess();

  // Once `should_stop` holds, the process gets SIGTERM and a few seconds. A crash or a stall is inconclusive.
  messages::Outcome perform(const messages::Task& task, const ProgressSink& progress,
                            const std::function<bool()>& should_stop);

 private:
  void start();
  messages::Outcome follow(const ProgressSink& progress, const std::function<bool()>& should_stop);
  // Kills the process and all that it started. Returns its wait status.
  int end();

  const std::vector<std::string> arguments_;
  const rpc::Milliseconds stall_limit_;
  pid_t process_ = 0;
  int channel_ = -1;
  int tasks_left_ = 0;
};

// The other end: the main loop of a board's process. Returns when the daemon has no more tasks.
void serve_tasks(const std::function<messages::Outcome(const messages::Task&, const ProgressSink&)>& perform);

}  // namespace laxity::daemon
