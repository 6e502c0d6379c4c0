#include <benchmark/benchmark.h>

#include <random>

#include "bench/drivers/drivers.hpp"
#include "bench/drivers/scripted_analyzer.hpp"
#include "support/testing/processor_time.hpp"

namespace laxity::bench {
namespace {

using namespace std::chrono_literals;
using Seconds = std::chrono::duration<double>;

// The helper's, once it has ended, and this thread's. The script's thread stands for the analyzer itself.
Seconds processor_time() {
  return testing::processor_time(RUSAGE_CHILDREN) + testing::processor_time(RUSAGE_THREAD);
}

// Eight channels at 24 MHz in real time, in packets of 10 ms as fx2lafw sends them, through libsigrok.
void live_capture(benchmark::State& state) {
  constexpr Duration packet_time = 10ms;
  constexpr std::size_t packet_samples = 240'000;
  const auto longest_code = static_cast<std::size_t>(2 * 24'000'000 / state.range(0));
  std::mt19937 random(1);
  std::string samples;
  while (samples.size() < packet_samples)
    samples.append(2 + random() % longest_code, static_cast<char>(random()));
  samples.resize(packet_samples);

  Deadline due;
  const ScriptedAnalyzer device([&](std::size_t packet) {
    due = (packet == 0 ? WallClock::now() : due) + packet_time;
    std::this_thread::sleep_until(due);
    return samples;
  });
  const auto analyzer = open_analyzer(device.fixture());
  for ([[maybe_unused]] auto iteration : state) {
    const Seconds before = processor_time();
    std::vector<capture::PinChange> changes;
    capture::SampleTime end;
    for (analyzer->start(); end < capture::SampleTime{5s}; end = analyzer->read(changes)) {
      changes.clear();
      analyzer->follow(packet_time);
    }
    analyzer->stop();
    state.counters["percent_of_a_core"] = 100 * (processor_time() - before) / end.time_since_epoch();
  }
}
BENCHMARK(live_capture)
    ->ArgName("changes_per_second")
    ->Arg(10'000)
    ->Arg(500'000)
    ->Iterations(1)
    ->Unit(benchmark::kSecond);

}  // namespace
}  // namespace laxity::bench
