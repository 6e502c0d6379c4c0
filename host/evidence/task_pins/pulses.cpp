#include "evidence/task_pins/pulses.hpp"

#include <algorithm>

namespace laxity::task_pins {

Pulses pulses_of(const Signal& signal, Instant end, Convention convention) {
  Pulses pulses{.follows_edge = signal.follows_edge};
  for (std::size_t i = signal.first; i < signal.end; ++i) {
    const LevelChange change = signal.wire->changes[i];
    if (convention.pins == plan::PinConvention::toggle) {
      if (i > signal.first) pulses.all.push_back({change.time, change.time});
    } else if (change.level != convention.inactive()) {
      pulses.begins_active |= i == signal.first;
      pulses.ends_active = i + 1 == signal.end;
      pulses.all.push_back({std::max(change.time, signal.known_from),
                            pulses.ends_active ? end : signal.wire->changes[i + 1].time});
    }
  }
  return pulses;
}

// Jobs would not all begin together, last that long, and end together.
std::optional<Instant> end_of_reset(const std::vector<const Pulses*>& pins, Duration longest_job,
                                    Duration shortest_job) {
  std::vector<Pulse> firsts;
  for (const Pulses* pin : pins) {
    if (pin->all.size() < 2) return std::nullopt;
    firsts.push_back(pin->all[0]);
  }
  if (firsts.size() < 2) return std::nullopt;
  const auto [first_up, last_up] = std::ranges::minmax(firsts, {}, &Pulse::begin);
  const auto [first_down, last_down] = std::ranges::minmax(firsts, {}, &Pulse::end);
  const bool together =
      last_up.begin - first_up.begin < shortest_job && last_down.end - first_down.end < shortest_job;
  const Instant over = last_down.end + Duration{1};
  const bool undisturbed =
      std::ranges::all_of(pins, [&](const Pulses* pin) { return pin->all[1].begin > over; });
  return together && undisturbed && first_down.end - last_up.begin > longest_job ? std::optional{over}
                                                                                 : std::nullopt;
}

}  // namespace laxity::task_pins
