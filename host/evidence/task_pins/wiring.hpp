// Which of a recording's channels shows which task, and how.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "evidence/capture/recording.hpp"
#include "model/plan/plan.hpp"

namespace laxity::task_pins {

// One of the channels that the plan uses.
enum class WireId : std::uint32_t {};

enum class Level : std::uint8_t { low, high, unknown };

struct Convention {
  plan::PinConvention pins = plan::PinConvention::job;
  bool active_low = false;

  Level inactive() const { return active_low ? Level::high : Level::low; }
  bool operator==(const Convention&) const = default;
};

struct Wiring {
  struct Wire {
    capture::ChannelId channel{};
    std::string name;
  };
  struct Task {
    std::optional<WireId> pin;
    std::optional<WireId> release_pin;
  };
  std::vector<Wire> wires;
  std::vector<Task> tasks;
  std::vector<Convention> conventions;  // by task, as declared

  const std::string& name_of(WireId wire) const { return wires[index(wire)].name; }
};

// A task that names no channel takes the one of its own name, if there is one. Throws InputError if a named
// channel is missing, ambiguous or taken, or if no task has any.
Wiring wire(const plan::Plan& plan, const capture::Recording& recording);

inline Instant instant_of(capture::Picoseconds time) { return Instant(std::chrono::round<Duration>(time)); }

}  // namespace laxity::task_pins
