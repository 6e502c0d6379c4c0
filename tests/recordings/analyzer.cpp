#include "analyzer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace laxity::simulated {
namespace {

using namespace std::chrono_literals;

// The first sample that sees what happens at this time of the firmware's.
Duration sampled(const Analyzer& analyzer, Duration since_begin) {
  const double turn = 2 * std::numbers::pi / static_cast<double>(analyzer.wander_period.count());
  const auto time = static_cast<double>(since_begin.count());
  const double on_its_clock = time * (1 + analyzer.drift) + analyzer.wander * std::sin(turn * time) / turn;
  return analyzer.sample *
         static_cast<std::int64_t>(std::ceil(on_its_clock / static_cast<double>(analyzer.sample.count())));
}

}  // namespace

Analyzer draw_analyzer(plan::Dice& dice, const TaskSet& set) {
  const Duration shortest_job = std::ranges::min(set.tasks, {}, &Task::wcet).wcet;
  Analyzer analyzer;
  const std::uint32_t sampling = dice.below(100);
  analyzer.sample = sampling < 55   ? dice.one_of<Duration>({10ns, 40ns, 250ns, 1us})
                    : sampling < 95 ? shortest_job / dice.between(10, 50)
                                    : shortest_job * 2 / dice.between(1, 10);
  analyzer.drift = static_cast<double>(dice.between(-200, 200)) / 1e6;
  analyzer.wander = static_cast<double>(dice.between(0, 50)) / 1e6;
  analyzer.wander_period = (set.end - set.begin) * dice.between(20, 300) / 100;
  analyzer.release_pulse = std::max<Duration>(
      2us, sampling < 95 ? 5 * analyzer.sample : analyzer.sample * dice.between(5, 15) / 10);
  analyzer.release_pulse =
      std::min(analyzer.release_pulse, std::ranges::min(set.tasks, {}, &Task::period).period / 2);
  if (dice.percent(35)) {
    analyzer.glitches = static_cast<int>(dice.between(1, 5));
    analyzer.glitch_width = std::max(analyzer.sample, dice.one_of<Duration>({20ns, 80ns, 400ns}));
    if (dice.percent(70)) analyzer.min_pulse = analyzer.glitch_width + analyzer.sample + 1ns;
  }
  return analyzer;
}

SimulatedRecording::SimulatedRecording(const TaskSet& set, const std::vector<PinEdges>& pins,
                                       const Analyzer& analyzer, plan::Dice& dice)
    : end_(sampled(analyzer, set.end - set.begin)), sample_(analyzer.sample) {
  std::vector<std::vector<Instant>> wires;
  for (std::size_t i = 0; i < pins.size(); ++i) {
    names_.insert(names_.end(), {fmt::format("t{}", i), fmt::format("r{}", i)});
    wires.insert(wires.end(), {pins[i].job, pins[i].release});
  }
  for (int i = 0; i < analyzer.glitches; ++i) {
    const Instant time = set.begin + Duration{dice.between(1, (set.end - set.begin).count())};
    std::vector<Instant>& wire = wires[dice.below(wires.size())];
    wire.insert(wire.end(), {time, time + analyzer.glitch_width});
  }
  for (std::uint32_t i = 0; i < wires.size(); ++i) {
    std::ranges::sort(wires[i]);
    edges_.push_back({{}, capture::ChannelId{i}, set.active_low, true});
    for (const Instant time : wires[i]) {
      if (time > set.end) break;
      const Duration seen = time <= set.begin ? Duration{} : sampled(analyzer, time - set.begin);
      capture::Edge& last = edges_.back();
      if (seen > last.time) {
        edges_.push_back({seen, last.channel, !last.high});
      } else if (last.initial) {
        last.high = !last.high;
      } else {
        edges_.pop_back();
      }
    }
  }
  std::ranges::stable_sort(edges_, {}, &capture::Edge::time);
  unread_ = edges_;
}

std::string SimulatedRecording::as_vcd() const {
  std::string text = "$timescale 1ns $end\n";
  for (const std::string& name : names_) text += fmt::format("$var wire 1 {0} {0} $end\n", name);
  text += "$enddefinitions $end\n";
  for (const capture::Edge& edge : edges_)
    text += fmt::format("#{} {:d}{}\n", edge.time / 1ns, edge.high, names_[index(edge.channel)]);
  return text + fmt::format("#{}\n", end_.count());
}

}  // namespace laxity::simulated
