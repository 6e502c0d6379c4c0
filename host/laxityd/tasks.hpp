// What a board's process does for the daemon. Only here does a submitted plan get parsed.
#pragma once

#include <atomic>
#include <string>

#include "daemon/board_process.hpp"

namespace laxity::daemon {

// The fixture is read anew for each task, so a mended one needs no restart.
wire::Outcome perform_on_bench(const std::string& fixture, const wire::Task& task,
                               const ProgressSink& progress, const std::atomic<bool>& stop);

}  // namespace laxity::daemon
