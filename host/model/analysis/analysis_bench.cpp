// LAXITY_BOUND_CASES may name a file with a JSON object on each line, whose `plan` is named fp-N or edf-N.
// Without it the sets are generated.
#include <benchmark/benchmark.h>

#include <cmath>
#include <cstdlib>
#include <fstream>
#include <nlohmann/json.hpp>
#include <random>

#include "model/analysis/analysis.hpp"
#include "model/plan/reader.hpp"

namespace laxity::analysis {
namespace {

using plan::Scheduler;

// Utilisations by UUniFast, and periods spread evenly over the logarithms of 1 ms to `longest_ms`.
plan::Plan random_set(Scheduler scheduler, int tasks, double load, double longest_ms, std::mt19937& random) {
  std::uniform_real_distribution<double> unit;
  plan::Plan plan{.scheduler = scheduler};
  for (int left = tasks - 1; left >= 0; --left) {
    const double rest = left == 0 ? 0 : load * std::pow(unit(random), 1.0 / left);
    const double period = 1e6 * std::pow(longest_ms, unit(random));
    plan::Task& task = plan.tasks.emplace_back();
    task.period = Duration{std::llround(period)};
    task.wcet = Duration{1 + std::llround(period * (load - rest))};
    task.deadline = Duration{std::llround(period * (0.7 + 0.5 * unit(random)))};
    task.priority = Priority{static_cast<std::int32_t>(-period / 1e3)};
    load = rest;
  }
  return plan;
}

std::vector<plan::Plan> cases(Scheduler scheduler) {
  std::vector<plan::Plan> plans;
  if (const char* path = std::getenv("LAXITY_BOUND_CASES")) {
    const std::string prefix = scheduler == Scheduler::edf ? "edf-" : "fp-";
    std::ifstream file(path);
    for (std::string line; std::getline(file, line);) {
      const nlohmann::json plan = nlohmann::json::parse(line).at("plan");
      const std::string name = plan.at("name");
      if (name.starts_with(prefix) &&
          name.find_first_not_of("0123456789", prefix.size()) == std::string::npos) {
        plans.push_back(plan::parse_plan(plan.dump(), name + ".json"));
      }
    }
    return plans;
  }
  std::mt19937 random(1);
  for (int at = 0; at < 200; ++at)
    plans.push_back(random_set(scheduler, 2 + at % 11, 0.5 + at / 410.0, 100, random));
  return plans;
}

template <typename Work>
void over_cases(benchmark::State& state, Scheduler scheduler, Work work) {
  const std::vector<plan::Plan> plans = cases(scheduler);
  if (plans.empty()) return state.SkipWithError("LAXITY_BOUND_CASES names no file with such cases");
  for ([[maybe_unused]] auto pass : state) {
    for (const plan::Plan& plan : plans) benchmark::DoNotOptimize(work(plan));
  }
  state.SetItemsProcessed(state.iterations() * std::ssize(plans));
}

Analysis bounds_only(const plan::Plan& plan) { return analyze(plan, {}, {.explain = false}); }

void edf_verdicts(benchmark::State& state) {
  over_cases(state, Scheduler::edf, [](const plan::Plan& plan) { return schedulable(plan); });
}
void edf_bounds(benchmark::State& state) { over_cases(state, Scheduler::edf, bounds_only); }
void fixed_priority_bounds(benchmark::State& state) { over_cases(state, Scheduler::fp, bounds_only); }

void thousand_tasks(benchmark::State& state) {
  std::mt19937 random(1);
  const plan::Plan plan = random_set(Scheduler::rm, 1000, 0.9, 1000, random);
  for ([[maybe_unused]] auto pass : state) benchmark::DoNotOptimize(analyze(plan));
}

BENCHMARK(edf_verdicts);
BENCHMARK(edf_bounds);
BENCHMARK(fixed_priority_bounds);
BENCHMARK(thousand_tasks)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace laxity::analysis
