#include "run/engine/recording.hpp"

#include "judge/verdict/judge.hpp"

namespace laxity::engine {

result::Report judge_recording(const plan::Plan& plan, const std::filesystem::path& capture,
                               const RecordingOptions& options, result::JobSink& jobs) {
  return judge_recording(plan, *capture::open_recording(capture, options.file), options, jobs);
}

result::Report judge_recording(const plan::Plan& plan, capture::Recording& recording,
                               const RecordingOptions& options, result::JobSink& jobs) {
  task_pins::RecordingSource source(plan, recording, options);
  const auto analyze = [&](Duration cost, bool explain) {
    return analysis::analyze(plan, {.release = cost, .uncertainty = source.uncertainty()},
                             {.explain = explain});
  };
  const analysis::Analysis reported = analyze(options.kernel_cost.value_or(Duration::zero()), true);
  std::optional<analysis::Analysis> assumed;
  if (!options.kernel_cost) assumed = analyze(source.kernel_cost(), false);

  result::Report report = judge::judge(source, plan, reported, jobs, {assumed ? &*assumed : nullptr});
  report.bench = result::BenchKind::recording;
  return report;
}

}  // namespace laxity::engine
