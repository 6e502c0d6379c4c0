// What the daemon's threads share. Each part is safe to use from any of them.
#pragma once

#include <condition_variable>
#include <mutex>

#include "farm/daemon/database_watch.hpp"
#include "farm/daemon/log.hpp"
#include "farm/daemon/roster.hpp"
#include "farm/daemon/settings.hpp"
#include "farm/daemon/state_folder.hpp"
#include "farm/daemon/twins.hpp"
#include "farm/store/history.hpp"
#include "farm/store/queue.hpp"

namespace laxity::daemon {

// Cuts the threads' pauses short.
class Alarm {
 public:
  // There may be new work.
  void ring() {
    const std::scoped_lock lock(mutex_);
    ++rings_;
    changed_.notify_all();
  }
  void stop() {
    const std::scoped_lock lock(mutex_);
    stopping_ = true;
    changed_.notify_all();
  }
  bool is_stopping() {
    const std::scoped_lock lock(mutex_);
    return stopping_;
  }
  void pause(rpc::Milliseconds time) {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, time, [&] { return stopping_; });
  }
  // `heard` is the caller's count of rings, so that one between two calls is not missed.
  void await_work(rpc::Milliseconds time, std::uint64_t& heard) {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, time, [&] { return stopping_ || rings_ != heard; });
    heard = rings_;
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::uint64_t rings_ = 0;
  bool stopping_ = false;
};

struct Site {
  const Settings settings;
  StateFolder state{settings.state};
  store::Database database{state.database_file()};
  const std::string id = database.daemon_id();
  const std::string process = rpc::random_id();
  store::Queue queue{database, settings.max_queue, settings.farm.has_value()};
  store::History history{database};
  Roster roster{database, settings};
  Troubles troubles{};
  DatabaseWatch database_watch{state.database_file(), troubles};
  Twins twins{};
  Alarm alarm{};

  // Whether an attempt is at one of this daemon's jobs. A twin may have a copy of the same job.
  bool is_own(const messages::Attempt& attempt) {
    return attempt.origin() == id && !twins.has(attempt.offered_by()) && queue.knows(attempt);
  }

  // Moves the evidence of an attempt at one of this daemon's jobs into place, and records the attempt.
  void record(const messages::Attempt& attempt, const std::filesystem::path& folder) {
    if (!queue.awaits(attempt)) return;
    queue.record(attempt, state.keep(attempt, folder), rpc::wall_clock());
    alarm.ring();
  }

  // Whether an attempt is at one of this daemon's jobs that no longer needs it.
  bool is_unwanted(const messages::Attempt& attempt) {
    return is_own(attempt) && !queue.is_open(rpc::JobId{attempt.job()}, attempt.round());
  }
};

}  // namespace laxity::daemon
