#include "evidence/task_pins/glitches.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "model/tolerances/tolerances.hpp"

namespace laxity::task_pins {
namespace {

// None unless it has an edge at both ends.
std::optional<Duration> pulse_width(const Spool<LevelChange>& changes, std::size_t at) {
  if (at == 0 || at + 1 == changes.size()) return std::nullopt;
  for (std::size_t i = at - 1; i <= at + 1; ++i) {
    if (changes[i].level == Level::unknown) return std::nullopt;
  }
  return changes[at + 1].time - changes[at].time;
}

// Short pulses are spikes only if most others of their level are much longer.
LeastWidths widths_above_spikes(const Spool<LevelChange>& changes, Duration spike) {
  const auto for_each_pulse = [&](auto visit) {
    for (std::size_t i = 0; i < changes.size(); ++i) {
      if (const std::optional<Duration> width = pulse_width(changes, i))
        visit(index(changes[i].level), *width);
    }
  };
  LeastWidths least{};
  for_each_pulse([&](std::size_t level, Duration width) {
    if (width <= spike) least[level] = std::max(least[level], width + Duration{1});
  });
  if (least == LeastWidths{}) return least;
  std::array<std::int64_t, 3> long_ones{};  // less the others
  for_each_pulse([&](std::size_t level, Duration width) {
    long_ones[level] +=
        width > spike && width >= (least[level] - Duration{1}) * tolerance::spike_contrast ? 1 : -1;
  });
  for (std::size_t level = 0; level < least.size(); ++level) {
    if (long_ones[level] <= 0) least[level] = {};
  }
  return least;
}

// A level counts from when it holds, which can put off an edge.
void remove_pulses(WireLevels& wire, const LeastWidths& least, Levels& levels) {
  if (least == LeastWidths{}) return;
  Spool<LevelChange> kept;
  Duration longest_delay{};
  std::optional<Instant> unsettled_since;
  for (std::size_t i = 0; i < wire.changes.size(); ++i) {
    const LevelChange change = wire.changes[i];
    const std::optional<Duration> width = pulse_width(wire.changes, i);
    const bool differs = kept.empty() || kept.back().level != change.level;
    if (width && *width < least[index(change.level)]) {
      if (!unsettled_since) unsettled_since = change.time;
      if (differs && change.time >= levels.begin && change.time <= levels.end && wire.glitches++ == 0)
        wire.first_glitch = change.time;
      continue;
    }
    if (differs) {
      kept.push_back(change);
      longest_delay = std::max(longest_delay, change.time - unsettled_since.value_or(change.time));
    }
    unsettled_since.reset();
  }
  if (kept.size() < wire.changes.size())
    wire.blind = std::max(wire.blind, levels.resolution + std::max(least[0], least[1]));
  wire.changes = std::move(kept);
  levels.edge_error = std::max(levels.edge_error, levels.resolution + longest_delay);
}

}  // namespace

void remove_glitches(Levels& levels, const Wiring& wiring, std::optional<Duration> min_pulse) {
  levels.edge_error = levels.resolution;
  for (std::uint32_t i = 0; i < levels.wires.size(); ++i) {
    WireLevels& wire = levels.wires[i];
    wire.blind = levels.resolution;
    if (min_pulse) {
      remove_pulses(wire, {*min_pulse, *min_pulse}, levels);
      continue;
    }
    const auto spikes_up_to = [&](Duration width) {
      const Duration one_sample = levels.resolution * 3 / 2;  // however its ends were rounded
      return widths_above_spikes(wire.changes, std::max(one_sample, width));
    };
    // Release pulses are all alike. But a job can be very short, and so can the break before the next.
    const auto task = std::ranges::find(wiring.tasks, WireId{i}, &Wiring::Task::pin);
    if (task == wiring.tasks.end()) {
      remove_pulses(wire, spikes_up_to(tolerance::longest_suspect_pulse), levels);
      continue;
    }
    const Convention convention = wiring.conventions[static_cast<std::size_t>(task - wiring.tasks.begin())];
    LeastWidths least = spikes_up_to(tolerance::longest_spike);
    if (convention.pins == plan::PinConvention::job) least[index(convention.inactive())] = {};
    remove_pulses(wire, least, levels);
    wire.without_suspects = spikes_up_to(tolerance::longest_suspect_pulse);
  }
}

void remove_suspect_pulses(Levels& levels, WireId id) {
  WireLevels& wire = levels.wires[index(id)];
  remove_pulses(wire, std::exchange(wire.without_suspects, {}), levels);
}

}  // namespace laxity::task_pins
