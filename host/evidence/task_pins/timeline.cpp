#include "evidence/task_pins/timeline.hpp"

#include <algorithm>

namespace laxity::task_pins {

Spool<Turn> timeline_of(std::vector<TaskRuns>& tasks, const Firmware& firmware, const Stretch& stretch,
                        Duration skew) {
  struct Pin {
    std::size_t next = 0;
    Pulse pulse{long_ago, long_ago};  // the first that is not over
    bool exclusive = false;
  };
  std::vector<Pin> pins;
  for (const TaskRuns& task : tasks) pins.push_back({.exclusive = task.is(plan::PinConvention::running)});
  const auto goes_first = [&](std::size_t one, std::size_t other) {
    const auto order = std::pair(pins[one].exclusive, pins[one].pulse.begin) <=>
                       std::pair(pins[other].exclusive, pins[other].pulse.begin);
    return order > 0 || (order == 0 && firmware.tasks[one].outranks[other]);
  };

  Spool<Turn> turns;
  for (Instant now = stretch.begin; now < stretch.end;) {
    Instant next = stretch.end;
    std::optional<std::size_t> runner;
    std::size_t exclusive_pins = 0;
    for (std::size_t i = 0; i < pins.size(); ++i) {
      Pin& pin = pins[i];
      const Spool<Pulse>& pulses = tasks[i].pulses.all;
      while (pin.pulse.end <= now && pin.next < pulses.size()) pin.pulse = pulses[pin.next++];
      if (pin.pulse.end <= now) continue;
      next = std::min(next, pin.pulse.begin > now ? pin.pulse.begin : pin.pulse.end);
      if (pin.pulse.begin > now) continue;
      exclusive_pins += pin.exclusive;
      if (!runner || goes_first(i, *runner)) runner = i;
    }
    if (exclusive_pins > 1 && next - now > skew) ++tasks[*runner].overlaps;
    const ActorId task = runner ? actor_at(*runner) : events::idle;
    if (turns.empty() || turns.back().task != task) turns.push_back({now, task});
    now = next;
  }
  turns.push_back({stretch.end});
  return turns;
}

}  // namespace laxity::task_pins
