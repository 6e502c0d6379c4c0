// What a board's process does for the daemon. Only here does a submitted plan get parsed.
#pragma once

#include <atomic>
#include <string>

#include "farm/daemon/board_process.hpp"

namespace laxity::daemon {

// The fixture is read anew for each task, so a mended one needs no restart.
messages::Outcome perform_on_bench(const std::string& fixture, const messages::Task& task,
                                   const ProgressSink& progress, const std::atomic<bool>& stop);

}  // namespace laxity::daemon
