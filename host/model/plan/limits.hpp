// What a plan may hold. The target's own limits are lower, and are checked when a plan is run.
#pragma once

#include <chrono>
#include <cstddef>

#include "support/base/time.hpp"

namespace laxity::plan {

inline constexpr std::size_t max_file_bytes = 8 << 20;
inline constexpr int max_table_lines = 50'000;
inline constexpr std::size_t max_name_bytes = 4096;
// Of tasks, and likewise of locks, servers, streams, interrupt sources, injections and changes.
inline constexpr std::size_t max_items = 10'000;
// One such time for each task still adds up within a Duration.
inline constexpr Duration max_time = std::chrono::hours{7 * 24};

}  // namespace laxity::plan
