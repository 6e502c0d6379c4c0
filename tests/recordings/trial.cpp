#include "trial.hpp"

#include <fmt/core.h>

#include "analyzer.hpp"
#include "model/plan/reader.hpp"
#include "run/engine/judging.hpp"
#include "run/engine/recording.hpp"
#include "support/base/files.hpp"

namespace laxity::simulated {
namespace {

Trial truth_of(const TaskSet& set) {
  Trial truth{.pins = set.pins,
              .fault = set.fault,
              .blameless = set.fault != Fault::wrong_priorities,
              .comfortable = set.fault == Fault::none};
  for (const Job& job : set.jobs) {
    const Duration deadline = set.tasks[job.task].deadline;
    const Instant finish = job.dropped ? job.finish : std::min(job.finish, set.end);
    if (job.arrival > set.end) continue;
    const bool late = finish > job.arrival + deadline;
    // Without a release pin, a periodic job is held to the deadline of its period.
    const Task& task = set.tasks[job.task];
    const Instant due = job.arrival + deadline + (task.marked || task.sporadic ? Duration{} : job.early_by);
    truth.late |= finish > due && job.arrival >= set.begin && due < set.end;
    truth.blameless &= !late;
    truth.comfortable &= finish <= job.arrival + deadline * 4 / 5;
  }
  return truth;
}

void save(const std::filesystem::path& folder, const TaskSet& set, const Analyzer& analyzer,
          const SimulatedRecording& recording, const engine::RecordingOptions& options) {
  std::filesystem::create_directories(folder);
  write_file(folder / "plan.yaml", set.plan_text());
  write_file(folder / "pins.vcd", recording.as_vcd());
  std::string flags = fmt::format("--samplerate {}Hz", 1e6 / to_us(analyzer.sample));
  if (options.min_pulse) flags += fmt::format(" --min-pulse {}ns", options.min_pulse->count());
  if (options.kernel_cost) flags += fmt::format(" --kernel-cost {}ns", options.kernel_cost->count());
  write_file(folder / "flags.txt", flags + '\n');
  std::string rows = "task,arrival_us,release_us,demand_us,finish_us\n";
  for (const Job& job : set.jobs) {
    rows += fmt::format("t{},{},{},{},{}\n", job.task, to_us(job.arrival - set.begin),
                        to_us(job.release - set.begin), to_us(job.demand), to_us(job.finish - set.begin));
  }
  write_file(folder / "truth.csv", rows);
}

}  // namespace

Trial run_trial(std::uint64_t seed, const std::string& folder) {
  plan::Dice dice(seed);
  TaskSet set = draw_task_set(dice);
  const Analyzer analyzer = draw_analyzer(dice, set);
  const std::vector<PinEdges> pins = run_kernel(set, analyzer.release_pulse);
  SimulatedRecording recording(set, pins, analyzer, dice);
  engine::RecordingOptions options{.min_pulse = analyzer.min_pulse};
  // A job is switched to and from, and likewise if it waits for the lock.
  if (dice.percent(50))
    options.kernel_cost = set.switch_time * (set.protocol == plan::Protocol::none ? 2 : 4);
  if (!folder.empty()) save(folder, set, analyzer, recording, options);

  engine::DiscardedJobs rows;
  const result::Report report =
      engine::judge_recording(plan::parse_plan(set.plan_text(), "plan.yaml"), recording, options, rows);
  Trial trial = truth_of(set);
  trial.verdict = report.verdict;
  trial.reason = report.reason;
  return trial;
}

void Tally::add(const Trial& trial) {
  ++trials;
  false_passes += trial.false_pass();
  false_failures += trial.false_failure();
  late += trial.late;
  late_and_failed += trial.late && trial.verdict == result::Verdict::fail;
  comfortable += trial.comfortable;
  comfortable_and_passed += trial.comfortable && trial.verdict == result::Verdict::pass;
}

}  // namespace laxity::simulated
