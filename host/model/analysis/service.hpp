// Response bounds for work that is served first come, first served.
#pragma once

#include <functional>

#include "model/analysis/model.hpp"

namespace laxity::analysis {

// What a queue is promised from the start of a backlog.
struct Supply {
  Duration finish{};   // the work is done by then
  Duration settled{};  // a job that arrives after this fares no worse than the first of a backlog
};

// The longest time from a release to its finish. None if the backlog can grow without end, or past the
// effort limit.
std::optional<Duration> longest_wait(Loads queue, Effort& effort,
                                     const std::function<std::optional<Supply>(Tally)>& supply);

// How long the tasks and servers can keep the processor busy. None if there is no such bound.
std::optional<Duration> longest_busy_period(const Model& model, Effort& effort);

// What a quantum's or a budget's ends add to a job, for each time that it runs into one.
Load with_expiries(Load jobs, Duration slice, const Model& model);

}  // namespace laxity::analysis
