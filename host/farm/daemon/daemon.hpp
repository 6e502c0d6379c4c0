#pragma once

#include <atomic>
#include <functional>

#include "farm/daemon/settings.hpp"

namespace laxity::daemon {

// Serves until `stop` is set. Runs that are then under way are interrupted, and their jobs stay queued.
// `ready` gets the address once clients can connect. Throws InputError if the daemon cannot start.
void serve(const Settings& settings, const std::atomic<bool>& stop,
           const std::function<void(const rpc::Address&)>& ready);

}  // namespace laxity::daemon
