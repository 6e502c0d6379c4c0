// Which of a recording's channels shows which task.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "evidence/capture/recording.hpp"
#include "model/plan/plan.hpp"

namespace laxity::task_pins {

struct Wiring {
  struct Channel {
    std::optional<ActorId> runs;
    std::vector<ActorId> releases;
  };
  struct Task {
    std::optional<std::string> channel;
    std::optional<std::string> release_channel;
  };
  std::vector<Channel> channels;  // by ChannelId
  std::vector<Task> tasks;
};

// A task that names no channel takes the one of its own name, if there is one. Throws InputError if a named
// channel is missing, ambiguous or taken, or if no task has any.
Wiring wire(const plan::Plan& plan, const std::vector<std::string>& channels);

inline Instant instant_of(capture::Picoseconds time) { return Instant(std::chrono::round<Duration>(time)); }

}  // namespace laxity::task_pins
