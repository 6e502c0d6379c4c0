// Other live daemons with this one's id, as when a host was cloned with its state folder.
#pragma once

#include <chrono>
#include <map>
#include <mutex>
#include <optional>
#include <string>

#include "daemon.pb.h"
#include "farm/rpc/ids.hpp"

namespace laxity::daemon {

class Twins {
 public:
  // The twin counts until `lifetime` has passed.
  void hear(const messages::Bulletin& bulletin, rpc::Milliseconds lifetime) {
    const auto lock = enter();
    by_process_[bulletin.process()] = {bulletin.host(), Clock::now() + lifetime};
    if (bulletin.leaving()) by_process_.erase(bulletin.process());
  }

  bool has(const std::string& process) {
    const auto lock = enter();
    return by_process_.contains(process);
  }

  // Of one of them, if there is any.
  std::optional<std::string> host() {
    const auto lock = enter();
    return by_process_.empty() ? std::nullopt : std::optional(by_process_.begin()->second.host);
  }

 private:
  using Clock = std::chrono::steady_clock;
  struct Twin {
    std::string host;
    Clock::time_point forgotten;
  };

  std::unique_lock<std::mutex> enter() {
    std::unique_lock lock(mutex_);
    std::erase_if(by_process_, [](const auto& twin) { return twin.second.forgotten <= Clock::now(); });
    return lock;
  }

  std::mutex mutex_;
  std::map<std::string, Twin> by_process_;
};

}  // namespace laxity::daemon
