#include "evidence/task_pins/levels.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "evidence/task_pins/glitches.hpp"

namespace laxity::task_pins {
namespace {

void apply_window(Levels& levels, const Options& options) {
  const Instant begin = std::max(levels.begin, options.from.value_or(levels.begin));
  const Instant end = std::min(levels.end, options.until.value_or(levels.end));
  if (begin >= end && (options.from || options.until)) {
    throw InputError(
        fmt::format("--from and --until leave nothing of the recording, which lasts from {} to {}",
                    to_text(levels.begin), to_text(levels.end)));
  }
  levels.begin = begin;
  levels.end = end;
}

// Moves the signal's first change on to the one that gives its level at that time, or else to the next known.
void begin_at(Signal& signal, Instant time) {
  const Spool<LevelChange>& changes = signal.wire->changes;
  const auto passed = [&](std::size_t at) {
    return changes[at].time < time || (changes[at].time == time && changes[at].level == Level::unknown);
  };
  std::size_t& first = signal.first;
  while (first + 1 < signal.end && passed(first + 1)) ++first;
  while (first < signal.end && changes[first].level == Level::unknown) ++first;
  if (!signal.known()) return;
  signal.known_from = std::max(time, changes[first].time);
  signal.follows_edge = first > 0 && changes[first - 1].level != Level::unknown;
}

}  // namespace

Stretch Stretch::from(Instant time) const {
  Stretch rest{time, end, signals};
  for (Signal& signal : rest.signals) begin_at(signal, time);
  return rest;
}

Levels read_levels(capture::Recording& recording, const Wiring& wiring, const Options& options) {
  Levels levels;
  levels.wires.resize(wiring.wires.size());
  std::vector<WireLevels*> by_channel(recording.channels().size());
  for (std::size_t i = 0; i < wiring.wires.size(); ++i)
    by_channel[index(wiring.wires[i].channel)] = &levels.wires[i];

  std::optional<Instant> begin;
  for (auto edges = recording.next(); !edges.empty(); edges = recording.next()) {
    if (!begin) begin = instant_of(edges.front().time);
    for (const capture::Edge& edge : edges) {
      WireLevels* const wire = by_channel[index(edge.channel)];
      if (wire == nullptr) continue;
      const Instant time = instant_of(edge.time);
      wire->changes.push_back({time, edge.lost ? Level::unknown : edge.high ? Level::high : Level::low});
      if (edge.lost && (levels.losses.empty() || levels.losses.back() < time)) levels.losses.push_back(time);
    }
  }
  levels.end = instant_of(recording.end());
  levels.begin = begin.value_or(levels.end);
  levels.resolution = std::chrono::ceil<Duration>(recording.resolution());
  apply_window(levels, options);
  remove_glitches(levels, wiring, options.min_pulse);
  return levels;
}

void for_each_stretch(const Levels& levels, const std::function<void(const Stretch&)>& visit) {
  std::vector<Signal> rests;
  for (const WireLevels& wire : levels.wires) rests.push_back({&wire, 0, wire.changes.size()});
  const auto cut = [&](Instant begin, Instant end, bool is_last) {
    Stretch stretch{end, end};
    for (Signal& rest : rests) {
      begin_at(rest, begin);
      Signal& signal = stretch.signals.emplace_back(rest);
      const auto inside = [&](const LevelChange& change) {
        return change.level != Level::unknown && (change.time < end || (is_last && change.time == end));
      };
      signal.end = signal.first;
      while (signal.end < rest.end && inside(rest.wire->changes[signal.end])) ++signal.end;
      if (signal.known()) stretch.begin = std::min(stretch.begin, signal.known_from);
    }
    if (std::ranges::any_of(stretch.signals, &Signal::known)) visit(stretch);
  };
  Instant begin = levels.begin;
  for (std::size_t i = 0; i < levels.losses.size() && levels.losses[i] < levels.end; ++i) {
    if (levels.losses[i] > begin) cut(std::exchange(begin, levels.losses[i]), levels.losses[i], false);
  }
  cut(begin, levels.end, true);
}

}  // namespace laxity::task_pins
