// Prints what the fully traced kernel costs, counted by the virtual board on real plans. The counts are
// exact, so they do not depend on the host. Exits with 1 if a target is missed.
#include <fmt/core.h>

#include <algorithm>

#include "bench/drivers/virtual_bench.hpp"
#include "bench/emulator/board.hpp"
#include "bench/emulator/image.hpp"
#include "bench/target/session.hpp"
#include "model/plan/reader.hpp"
#include "support/base/errors.hpp"
#include "wire/ticks.hpp"

namespace laxity {
namespace {

using namespace std::chrono_literals;

// The smallest chip: whatever runs here fits the others.
const bench::Fixture fixture{.board = "nucleo-f401re"};
// The timer ticks once in each cycle of the core.
constexpr double cycles_a_microsecond = std::chrono::duration<double, wire::TickRate>(1us).count();
constexpr Duration window_start = 200ms;
constexpr Duration window_end = 2200ms;
constexpr Duration job_period = 1ms;
constexpr int sections_a_job = 4;

struct NoPins final : capture::PinSink {
  void write(std::span<const capture::PinChange> /*changes*/) override {}
  void finish(capture::SampleTime /*end*/) override {}
};

// What happened in the middle of a run, away from its start and its end.
struct Window {
  emulator::Counters counters;
  std::size_t uart_bytes = 0;

  double periods() const {
    return static_cast<double>(counters.cycles) / cycles_a_microsecond / to_us(job_period);
  }
  // A busy task only counts down, so all other instructions are lost to it.
  double instructions_a_period() const {
    return static_cast<double>(counters.instructions - 2 * counters.countdown_turns) / periods();
  }
  double microseconds_a_period() const {
    return (static_cast<double>(counters.cycles) - 3 * static_cast<double>(counters.countdown_turns)) /
           cycles_a_microsecond / periods();
  }
  double bytes_a_period() const { return static_cast<double>(uart_bytes) / periods(); }
  double longest_masked_us() const {
    return static_cast<double>(counters.longest_masked) / cycles_a_microsecond;
  }
};

plan::Plan plan_of(std::string_view scheduler, std::string_view protocol, const std::string& tasks) {
  return plan::parse_plan(
      fmt::format("scheduler: {}\nprotocol: {}\nduration: 2400ms\ntasks:\n{}", scheduler, protocol, tasks),
      "probe-effect.yaml");
}

Window observe(const plan::Plan& plan) {
  const auto board = std::make_shared<emulator::Board>(emulator::chip_on(fixture.board),
                                                       emulator::BoardOptions{.baud = fixture.baud});
  const auto bench = bench::open_virtual_bench(fixture, board);
  bench->probe().flash(fixture.image());

  enum { before, inside, after } stage = before;
  Window window;
  NoPins pins;
  const auto count_bytes = [&](std::span<const std::uint8_t> bytes) {
    window.uart_bytes += stage == inside ? bytes.size() : 0;
  };
  const auto follow = [&](Duration passed) {
    if (stage == before && passed >= window_start) {
      board->restart_counters();
      stage = inside;
    } else if (stage == inside && passed >= window_end) {
      window.counters = board->counters();
      stage = after;
    }
  };
  const auto failure = target::record(*bench, plan, scenario::make_scenario(plan, analysis::analyze(plan)),
                                      trace::Nonce{1}, {count_bytes, pins, follow});
  if (failure || stage != after) throw BenchError(failure.value_or("the run ended early"));
  return window;
}

// One job each period, empty but for its empty sections, on top of a task that never rests.
Window job_over_busy_task(std::string_view scheduler, int sleepers, int sections = 0) {
  std::string body = "{run: 100us}";
  for (int i = 0; i < sections; ++i) body += ", {lock: bus, body: [{run: 1us}]}";
  std::string tasks = fmt::format("- {{name: job, period: {}us, body: [{}]}}\n", to_us(job_period), body);
  tasks += "- {name: busy, period: 8s, wcet: 2300ms}\n";
  for (int i = 0; i < sleepers; ++i)
    tasks += fmt::format("- {{name: asleep{}, period: {}ms, wcet: 10us}}\n", i, 3000 + 100 * i);
  plan::Plan plan = plan_of(scheduler, sections > 0 ? "pip" : "none", tasks);
  // A plan's file cannot say that a body is empty.
  std::erase_if(plan.tasks[0].body,
                [](const plan::Step& step) { return step.kind == plan::Step::Kind::run; });
  return observe(plan);
}

// All 32 arrive together every 120 ms, and share one lock.
Window crowd(std::string_view scheduler, std::string_view protocol) {
  std::string tasks;
  for (int i = 0; i < 32; ++i) {
    tasks += fmt::format(
        "- {{name: t{}, period: {}ms, body: [{{run: 100us}}, {{lock: bus, body: [{{run: 300us}}]}}]}}\n", i,
        std::array{10, 20, 24, 30, 40, 60, 120, 120}[static_cast<std::size_t>(i / 4)]);
  }
  return observe(plan_of(scheduler, protocol, tasks));
}

bool print_table() {
  bool all_met = true;
  const auto row = [&](std::string_view what, std::string_view peer, double target, double measured,
                       const std::string& note = "") {
    all_met &= measured <= target;
    fmt::print("| {} | {} | {} | {:.1f}{}{} |\n", what, peer, target, measured, note,
               measured <= target ? "" : " MISSED");
  };
  const auto job_row = [&](std::string_view what, std::string_view peer, double target,
                           const Window& window) {
    row(what, peer, target, window.instructions_a_period(),
        fmt::format(" ({:.1f} us)", window.microseconds_a_period()));
  };
  const Window plain = job_over_busy_task("rm", 0);
  const double with_sections = job_over_busy_task("rm", 0, sections_a_job).instructions_a_period();

  fmt::print("| | Best peer | At most | Laxity, traced |\n|---|---|---|---|\n");
  job_row("Instructions for one periodic job, `rm`", "341 untraced, 1198 traced", 340, plain);
  job_row("The same under `edf`", "", 480, job_over_busy_task("edf", 0));
  job_row("`rm`, with 31 other tasks asleep", "381 untraced, 1362 traced", 480, job_over_busy_task("rm", 31));
  job_row("`edf`, with 31 other tasks asleep", "", 480, job_over_busy_task("edf", 31));
  row("Uncontended lock and unlock, `pip`", "107 untraced, 604 traced", 120,
      (with_sections - plain.instructions_a_period()) / sections_a_job);
  row("Trace bytes for a job, framing included", "32", 12, plain.bytes_a_period());
  fmt::print(
      "| Longest stretch with interrupts masked, 32 tasks | | | {:.1f} us (`rm`, `pip`), {:.1f} us (`edf`, "
      "`srp`) |\n",
      crowd("rm", "pip").longest_masked_us(), crowd("edf", "srp").longest_masked_us());
  row("Whole image, KB of flash", "", 64,
      static_cast<double>(emulator::read_flash_image(fixture.image()).size()) / 1024,
      "; runs in the F401RE's RAM");
  return all_met;
}

}  // namespace
}  // namespace laxity

int main() {
  try {
    return laxity::print_table() ? 0 : 1;
  } catch (const std::exception& error) {
    fmt::print(stderr, "probe_effect: {}\n", error.what());
    return static_cast<int>(laxity::ExitCode::inconclusive);
  }
}
