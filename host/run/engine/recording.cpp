#include "run/engine/recording.hpp"

#include <fmt/core.h>

#include "evidence/task_pins/narrator.hpp"
#include "judge/verdict/judge.hpp"

namespace laxity::engine {
namespace {

using namespace task_pins;

// Several times what a common RTOS takes to release, start and finish a job on a Cortex-M.
constexpr Duration assumed_kernel_cost = std::chrono::microseconds(50);

std::string names(const plan::Plan& plan, const Survey& survey, Arrivals arrivals) {
  std::string list;
  for (std::size_t i = 0; i < survey.tasks.size(); ++i) {
    if (survey.tasks[i].arrivals == arrivals) list += (list.empty() ? "" : ", ") + plan.tasks[i].name;
  }
  return list;
}

std::vector<ActorId> partly_seen(const plan::Plan& plan, const Survey& survey) {
  const bool execution_is_seen = shows_execution(plan, survey);
  std::vector<ActorId> tasks;
  for (std::uint32_t i = 0; i < survey.tasks.size(); ++i) {
    if (!execution_is_seen || survey.tasks[i].arrivals != Arrivals::marked) tasks.push_back(ActorId{i});
  }
  return tasks;
}

std::vector<std::string> caveats(const plan::Plan& plan, const Survey& survey,
                                 const RecordingOptions& options) {
  std::vector<std::string> all;
  if (survey.drift) {
    all.push_back(
        fmt::format("With no release channel, the arrivals of {} are fitted from the period, as late as the "
                    "starts allow, with "
                    "a clock drift of {:.1f} ppm. A delay that all of a task's jobs share is unseen, so the "
                    "responses are "
                    "lower bounds: a miss is proven, and a met deadline is unproven.",
                    names(plan, survey, Arrivals::fitted), *survey.drift * 1e6));
  }
  if (const std::string list = names(plan, survey, Arrivals::at_start); !list.empty()) {
    all.push_back(fmt::format(
        "With no release channel and no steady period to fit, the jobs of {} are timed from their starts. "
        "Their "
        "waits before that, and any jobs that never started, are unseen, so a met deadline is unproven.",
        list));
  }
  all.push_back(
      options.kernel_cost
          ? fmt::format(
                "The bounds allow the recorded kernel {} for each job, which was given and not measured.",
                to_text(*options.kernel_cost))
          : fmt::format(
                "The recorded kernel's costs are unknown, so the bounds are ideal. A response over its "
                "bound fails only if {} for each job cannot explain it; --kernel-cost gives the true cost.",
                to_text(assumed_kernel_cost)));
  all.emplace_back(
      "Pins alone do not show locks or the scheduler's decisions, so the policy is barely checked, and "
      "blocking "
      "is an "
      "estimate.");
  if (!shows_execution(plan, survey)) {
    all.emplace_back("The pins do not show whose turn it is, so execution times are not held to the wcets.");
  }
  all.insert(all.end(), survey.caveats.begin(), survey.caveats.end());
  return all;
}

}  // namespace

result::Report judge_recording(const plan::Plan& plan, const std::filesystem::path& capture,
                               const RecordingOptions& options, result::JobSink& jobs) {
  auto recording = capture::open_recording(capture, options.sample_rate_hz);
  const Wiring wiring = task_pins::wire(plan, recording->channels());
  const Survey surveyed = survey(plan, analysis::analyze(plan, {}, {.explain = false}), wiring, *recording);

  // Each end of a response is off by up to a sample, in the same direction; a fit adds one more.
  const Duration uncertainty = surveyed.resolution * (surveyed.drift ? 2 : 1);
  const Duration kernel_cost = options.kernel_cost.value_or(assumed_kernel_cost);
  const auto analyze = [&](Duration cost, bool explain) {
    return analysis::analyze(plan, {.release = cost, .uncertainty = uncertainty}, {.explain = explain});
  };
  const analysis::Analysis reported = analyze(options.kernel_cost.value_or(Duration::zero()), true);
  const analysis::Analysis assumed = analyze(kernel_cost, false);

  const auto judge = judge::make_judge(plan, reported, jobs,
                                       {.pins_only = true,
                                        .with_assumed_costs = options.kernel_cost ? nullptr : &assumed,
                                        .partly_seen = partly_seen(plan, surveyed)});
  recording = capture::open_recording(capture, options.sample_rate_hz);
  narrate({plan, reported, wiring, surveyed, kernel_cost}, *recording, *judge);
  for (const events::Finding& gap : surveyed.gaps) judge->found(gap);

  result::Report report = judge->conclude(surveyed.end, true);
  report.bench = result::BenchKind::recording;
  const auto general = caveats(plan, surveyed, options);
  report.caveats.insert(report.caveats.begin(), general.begin(), general.end());
  report.provenance.emplace_back("resolution", to_text(surveyed.resolution));
  return report;
}

}  // namespace laxity::engine
