// Looks for damage to the database's file, which the daemon's own cache can hide until a restart.
#pragma once

#include <chrono>
#include <filesystem>
#include <mutex>

#include "farm/daemon/log.hpp"
#include "farm/store/database.hpp"

namespace laxity::daemon {

class DatabaseWatch {
 public:
  DatabaseWatch(std::filesystem::path file, Troubles& troubles)
      : file_(std::move(file)), troubles_(troubles) {}

  // Spends at most a hundredth of the time on checks.
  void check_if_due() {
    const std::scoped_lock lock(mutex_);
    if (Clock::now() >= last_end_ + 100 * last_length_) check();
  }

  // For a client that waits: at once, unless the database is large.
  void check_if_quick() {
    const std::unique_lock lock(mutex_, quick);
    if (lock && last_length_ < quick) check();
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr std::chrono::milliseconds quick{50};

  void check() {
    const Clock::time_point start = Clock::now();
    troubles_.guard("database", [&] { store::check_integrity(file_); });
    last_end_ = Clock::now();
    last_length_ = last_end_ - start;
  }

  const std::filesystem::path file_;
  Troubles& troubles_;
  std::timed_mutex mutex_;
  Clock::time_point last_end_;
  Clock::duration last_length_{};
};

}  // namespace laxity::daemon
