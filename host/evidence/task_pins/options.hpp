// What the user says about a recording of task pins.
#pragma once

#include <optional>

#include "evidence/capture/read_options.hpp"
#include "support/base/time.hpp"

namespace laxity::task_pins {

struct Options {
  capture::ReadOptions file;
  std::optional<Duration> kernel_cost;  // the most that the recorded kernel takes for each job, if known
  std::optional<Instant> from;          // on the recording's clock
  std::optional<Instant> until;
  std::optional<Duration> min_pulse;  // shorter ones are glitches
};

}  // namespace laxity::task_pins
