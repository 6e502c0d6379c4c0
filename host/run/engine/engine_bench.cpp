// Whole runs on the virtual board, at a load of 0.7 with periods near 10 ms.
#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include <fstream>

#include "model/plan/reader.hpp"
#include "run/engine/rig.hpp"
#include "run/engine/stored.hpp"
#include "support/base/files.hpp"

namespace laxity::engine {
namespace {

plan::Plan workload(std::int64_t milliseconds) {
  return plan::parse_plan(fmt::format(R"(
scheduler: rm
duration: {}ms
tasks:
  - {{name: a, period: 8ms, wcet: 1120us}}
  - {{name: b, period: 9ms, wcet: 1260us}}
  - {{name: c, period: 10ms, wcet: 1400us}}
  - {{name: d, period: 11ms, wcet: 1540us}}
  - {{name: e, period: 12ms, wcet: 1680us}})",
                                      milliseconds),
                          "workload.yaml");
}

void reset_peak_memory() { std::ofstream("/proc/self/clear_refs") << "5"; }

double peak_memory_mb() {
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != "VmHWM:") {
  }
  double kilobytes = 0;
  status >> kilobytes;
  return kilobytes / 1024;
}

// Flashing, recording, judging and the reports; the calibration is stored beforehand.
void whole_run(benchmark::State& state) {
  const plan::Plan plan = workload(state.range(0));
  const ScratchFolder folder;
  Rig({}).prepare();
  reset_peak_memory();
  while (state.KeepRunning()) {
    if (run(plan, {}, folder.path()).verdict != result::Verdict::pass)
      state.SkipWithError("the run did not pass");
  }
  state.counters["times_real_time"] = {to_us(plan.duration) / 1e6,
                                       benchmark::Counter::kIsIterationInvariantRate};
  state.counters["peak_memory_mb"] = peak_memory_mb();
}
// The first shows the fixed cost, and the last is ten times the one before it.
BENCHMARK(whole_run)->Arg(1)->Arg(60'000)->Arg(600'000)->UseRealTime()->Unit(benchmark::kMillisecond);

// An event is a change of the pins. The trace's records are decoded too, and not counted.
void judge_stored_run(benchmark::State& state) {
  const ScratchFolder folder;
  run(workload(120'000), {}, folder.path());
  std::size_t events = 0;
  const auto pins = capture::open_pin_file(folder / file::pins);
  for (auto batch = pins->next(); !batch.empty(); batch = pins->next()) events += batch.size();
  while (state.KeepRunning()) {
    if (judge_again(folder.path()).verdict != result::Verdict::pass)
      state.SkipWithError("the run did not pass");
  }
  state.counters["events_per_second"] = {static_cast<double>(events),
                                         benchmark::Counter::kIsIterationInvariantRate};
}
BENCHMARK(judge_stored_run)->UseRealTime()->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace laxity::engine
