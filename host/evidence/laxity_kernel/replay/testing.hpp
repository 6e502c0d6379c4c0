// For tests: a replay that takes hand-written episodes, with times in microseconds.
#pragma once

#include <cmath>
#include <utility>

#include "evidence/laxity_kernel/replay/replay.hpp"
#include "model/events/event_log.hpp"
#include "model/plan/reader.hpp"

namespace laxity::replay {

class Replayed {
 public:
  static constexpr int idle = static_cast<int>(wire::idle_thread);

  explicit Replayed(const std::string& yaml)
      : plan(plan::parse_plan("duration: 100ms\n" + yaml, "plan.yaml")),
        scenario(scenario::make_scenario(plan, analysis::analyze(plan))) {
    event(-10, wire::Event::none, 0, idle);
  }

  // An episode that takes `length`, and charges the running thread for what the pins show, plus `overcharge`.
  bool event(double time, wire::Event what, std::uint32_t argument, int next, bool finish = false) {
    const Instant entry{Duration{std::llround(time * 1000)}};
    const trace::Episode record{.time = scenario.decoded->origin + wire::to_ticks(entry.time_since_epoch()),
                                .finish = finish,
                                .event = what,
                                .argument = argument,
                                .next = static_cast<wire::ThreadId>(next),
                                .charged = wire::to_ticks(entry - exit_ + std::exchange(overcharge, {}))};
    exit_ = entry + std::exchange(length, {});
    return replay.take({record, entry, exit_}, periods);
  }
  bool release(double time, std::uint32_t actor, int next) {
    return event(time, wire::Event::release, actor, next);
  }
  bool finish(double time, int next) { return event(time, wire::Event::none, 0, next, true); }
  // The end of a budget or a quantum.
  bool expire(double time, int next) { return event(time, wire::Event::none, 0, next); }
  bool refill(double time, int next) { return event(time, wire::Event::server, 0, next); }

  const plan::Plan plan;
  const scenario::Scenario scenario;
  events::EventLog log;
  Replay replay{plan, scenario, log};
  // Both are for the next episode only.
  Duration length{};
  Duration overcharge{};
  std::vector<wire::ShortTicks> periods;

 private:
  Instant exit_;
};

}  // namespace laxity::replay
