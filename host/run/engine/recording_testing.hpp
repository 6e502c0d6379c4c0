// For tests: recordings that are written by hand, and judged.
#pragma once

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

#include "model/plan/reader.hpp"
#include "run/engine/recording.hpp"
#include "support/base/files.hpp"

namespace laxity::engine {

using ::testing::HasSubstr;
using ::testing::Not;
using namespace std::chrono_literals;
using result::Outcome;
using result::Report;
using result::Verdict;
using Finding = events::Finding::Kind;

inline const std::string marked = R"(scheduler: rm
duration: 10s
tasks:
  - {name: fast, period: 10ms, wcet: 2ms, channel: F, release_channel: f}
  - {name: slow, period: 20ms, wcet: 9ms, channel: S, release_channel: s}
)";
inline const std::string unmarked = R"(scheduler: rm
duration: 10s
tasks:
  - {name: fast, period: 10ms, wcet: 2ms, channel: F}
  - {name: slow, period: 20ms, wcet: 9ms, channel: S}
)";

// Writes a VCD of channels F and S, and their releases f and s.
class Check : public ::testing::Test, public result::JobSink {
 protected:
  void pulse(char channel, Duration begin, Duration end) {
    changes_.insert({begin, {channel, true}});
    changes_.insert({end, {channel, false}});
  }
  void level(char channel, Duration time, bool high) { changes_.insert({time, {channel, high}}); }
  void clear() { changes_.clear(); }
  void job(char channel, Duration arrival, Duration start, Duration finish) {
    pulse(static_cast<char>(std::tolower(channel)), arrival, arrival + 2us);
    pulse(channel, start, finish);
  }
  // By hand: fast runs 0-2 and 10-12; slow 2-10 and 12-13. `late` delays its finish.
  void cycle(int number, Duration late = {}) {
    const Duration zero = 1ms + number * 20ms;
    job('F', zero, zero, zero + 2ms);
    job('S', zero, zero + 2ms, zero + 13ms + late);
    job('F', zero + 10ms, zero + 10ms, zero + 12ms);
    end = std::max(end, zero + 19ms);
  }
  void cycles(int first, int last) {
    for (int number = first; number <= last; ++number) cycle(number);
  }

  Report check(const std::string& yaml, const RecordingOptions& options = {}) {
    const auto stamp = [&](Duration time) {
      return "#" + std::to_string(std::llround((to_us(time) * clock + wander(time)) / to_us(step))) + "\n";
    };
    std::string vcd = "$timescale " + std::to_string(step.count()) + "ns $end\n";
    std::map<char, bool> levels;
    for (const char name : {'F', 'S', 'f', 's'}) {
      vcd += std::string("$var wire 1 ") + name + " " + name + " $end\n";
      levels[name] = false;
    }
    auto change = changes_.begin();
    for (; change != changes_.end() && change->first <= begin; ++change)
      levels[change->second.first] = change->second.second;
    vcd += "$enddefinitions $end\n" + stamp(begin);
    for (const auto& [name, high] : levels) vcd += {high != inverted ? '1' : '0', name, '\n'};
    for (; change != changes_.end() && change->first <= end; ++change) {
      vcd += stamp(change->first) + (change->second.second != inverted ? '1' : '0') + change->second.first +
             '\n';
    }
    const ScratchFolder folder;
    write_file(folder / "pins.vcd", vcd + stamp(end));
    rows.clear();
    return judge_recording(plan::parse_plan(yaml, "plan.yaml"), folder / "pins.vcd", options, *this);
  }

  void add(const result::JobRow& row) override { rows.push_back(row); }
  void finish() override {}

  Duration begin{};
  Duration end{};
  Duration step = 1us;
  double clock = 1;
  std::function<double(Duration)> wander = [](Duration) { return 0; };  // in microseconds
  bool inverted = false;
  std::vector<result::JobRow> rows;

 private:
  std::multimap<Duration, std::pair<char, bool>> changes_;
};

inline std::vector<Finding> kinds(const Report& report) {
  std::vector<Finding> all;
  for (const auto& entry : report.findings) all.push_back(entry.finding.kind);
  return all;
}

inline bool warns(const Report& report, std::string_view words) {
  return std::ranges::any_of(report.caveats,
                             [&](const std::string& caveat) { return caveat.find(words) != caveat.npos; });
}

}  // namespace laxity::engine
