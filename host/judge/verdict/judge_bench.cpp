#include <benchmark/benchmark.h>

#include <string>

#include "judge/verdict/script.hpp"

namespace laxity::judge {
namespace {

using namespace std::chrono_literals;

// All tasks arrive together and take one lock. With ever_worse each round is longer than the last, so every
// job is its task's worst so far: the costliest case.
void judge_events(benchmark::State& state) {
  const auto tasks = static_cast<std::uint32_t>(state.range(0));
  std::string yaml = "scheduler: rm\nprotocol: pip\ntasks:\n";
  for (std::uint32_t i = 0; i < tasks; ++i) {
    yaml += "  - {name: t" + std::to_string(i) + ", period: 10s, body: [{lock: r, body: [{run: 1ms}]}]}\n";
  }
  Script script(yaml);
  script.keeps_rows = false;
  Duration length = 100us;
  for ([[maybe_unused]] auto round : state) {
    length += Duration(state.range(1));
    for (std::uint32_t i = 0; i < tasks; ++i) script.release(ActorId{i});
    for (std::uint32_t i = 0; i < tasks; ++i) {
      const ActorId task{i};
      script.pass(Script::Kind::kernel, 3us)
          .run(task, 5us)
          .lock(task, 0)
          .run(task, length)
          .unlock(task, 0)
          .end(task);
    }
    script.idle(1ms);
  }
  benchmark::DoNotOptimize(script.conclude());
  state.SetItemsProcessed(state.iterations() * (7 * tasks + 1));
}
BENCHMARK(judge_events)->ArgNames({"tasks", "ever_worse"})->ArgsProduct({{4, 32}, {0, 1}});

}  // namespace
}  // namespace laxity::judge
