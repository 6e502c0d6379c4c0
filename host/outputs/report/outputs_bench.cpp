#include <benchmark/benchmark.h>

#include "outputs/report/outputs.hpp"
#include "outputs/report/sample_report.hpp"
#include "support/base/files.hpp"

namespace laxity::report {
namespace {

using namespace std::chrono_literals;

void all_reports(benchmark::State& state, const Report& report) {
  const ScratchFolder folder;
  for ([[maybe_unused]] auto _ : state) write_reports(report, folder.path());
  state.counters["page_bytes"] = static_cast<double>(file_size(folder / "report.html"));
}
BENCHMARK_CAPTURE(all_reports, small, sample::late_job())->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(all_reports, crowded, sample::crowded(60, 500))->Unit(benchmark::kMillisecond);

void jobs_csv(benchmark::State& state) {
  const ScratchFolder folder;
  const Report report = sample::late_job();
  const auto jobs = create_jobs_csv(folder / "jobs.csv", report.plan);
  JobRow row = report.actors[0].worst->job;
  for ([[maybe_unused]] auto _ : state) {
    ++row.job;
    row.arrival += 1ms;
    jobs->add(row);
  }
  state.SetItemsProcessed(state.iterations());
}
BENCHMARK(jobs_csv)->Iterations(1'000'000);

}  // namespace
}  // namespace laxity::report
