#pragma once

#include <chrono>

#include "farm/rpc/ids.hpp"

namespace laxity::daemon {

// Says yes once in each period, the first time at once.
class Every {
 public:
  explicit Every(rpc::Milliseconds period) : period_(period) {}
  bool is_due() {
    const auto now = std::chrono::steady_clock::now();
    if (now < next_) return false;
    next_ = now + period_;
    return true;
  }

 private:
  rpc::Milliseconds period_;
  std::chrono::steady_clock::time_point next_;
};

}  // namespace laxity::daemon
