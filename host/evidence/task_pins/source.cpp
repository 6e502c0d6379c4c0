#include "evidence/task_pins/source.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "evidence/task_pins/decoder.hpp"
#include "model/tolerances/tolerances.hpp"

namespace laxity::task_pins {
namespace {

std::string names(const plan::Plan& plan, const Survey& survey, Arrivals arrivals) {
  std::string list;
  for (std::size_t i = 0; i < survey.tasks.size(); ++i) {
    if (survey.tasks[i].arrivals == arrivals) list += (list.empty() ? "" : ", ") + plan.tasks[i].name;
  }
  return list;
}

// Nothing is known of the kernel, but that it and the sampling can move an edge by the margin.
events::KernelProfile unknown_kernel_profile(Duration margin) {
  return {.tolerances = {.clock = tolerance::clock_mismatch,
                         .release = margin,
                         .per_job = margin,
                         .per_interruption = margin}};
}

}  // namespace

RecordingSource::RecordingSource(const plan::Plan& plan, std::filesystem::path capture,
                                 const Options& options)
    : plan_(plan), capture_(std::move(capture)), options_(options) {
  const auto recording = capture::open_recording(capture_, options.file);
  wiring_ = wire(plan, recording->channels());
  survey_ = survey(plan, analysis::analyze(plan, {}, {.explain = false}), wiring_, *recording);
}

Duration RecordingSource::uncertainty() const {
  return survey_.resolution *
         (tolerance::recording_error_samples + (survey_.drift ? tolerance::fit_error_samples : 0));
}

Duration RecordingSource::kernel_cost() const {
  return options_.kernel_cost.value_or(tolerance::assumed_kernel_cost);
}

// Only if the job that started last is the one that runs do pulses give execution times.
bool RecordingSource::shows_execution() const {
  return plan_.scheduler != plan::Scheduler::share && plan_.servers.empty() && plan_.streams.empty() &&
         std::ranges::all_of(plan_.tasks, [](const plan::Task& task) { return task.split.empty(); }) &&
         std::ranges::count(survey_.tasks, Arrivals::unjudged, &Survey::Task::arrivals) == 0;
}

events::Source::Description RecordingSource::describe() const {
  events::Capabilities shows{
      .kernel_costs = options_.kernel_cost.has_value(), .finds_silences = true, .excerpt = true};
  const bool execution = shows_execution();
  for (std::size_t i = 0; i < survey_.tasks.size(); ++i) {
    const Survey::Task& task = survey_.tasks[i];
    auto& thread = shows.threads.emplace_back();
    thread.execution = execution;
    if (task.arrivals != Arrivals::marked) continue;
    thread.arrivals = true;
    thread.clock_drift = task.line.drift;
    thread.advice =
        fmt::format("Channel '{}' must stay high through preemptions, and '{}' must rise at each arrival",
                    *wiring_.tasks[i].channel, *wiring_.tasks[i].release_channel);
  }
  return {std::move(shows), unknown_kernel_profile(kernel_cost() + uncertainty()), survey_.begin};
}

events::Source::Summary RecordingSource::decode(events::ThreadEventSink& sink) {
  decode_edges(*capture::open_recording(capture_, options_.file), wiring_, survey_, sink);
  for (const events::Finding& gap : survey_.gaps) sink.found(gap);
  return {survey_.end, true, caveats(), {{"resolution", to_text(survey_.resolution)}}};
}

std::vector<std::string> RecordingSource::caveats() const {
  std::vector<std::string> all;
  if (survey_.drift) {
    all.push_back(fmt::format(
        "With no release channel, the arrivals of {} are fitted from the period, as late as the starts "
        "allow, "
        "with a clock drift of {:.1f} ppm. A delay that all of a task's jobs share is unseen, so the "
        "responses are lower bounds: a miss is proven, and a met deadline is unproven.",
        names(plan_, survey_, Arrivals::fitted), *survey_.drift * 1e6));
  }
  if (const std::string list = names(plan_, survey_, Arrivals::at_start); !list.empty()) {
    all.push_back(fmt::format(
        "With no release channel and no steady period to fit, the jobs of {} are timed from their starts. "
        "Their waits before that, and any jobs that never started, are unseen, so a met deadline is "
        "unproven.",
        list));
  }
  all.push_back(
      options_.kernel_cost
          ? fmt::format(
                "The bounds allow the recorded kernel {} for each job, which was given and not measured.",
                to_text(kernel_cost()))
          : fmt::format(
                "The recorded kernel's costs are unknown, so the bounds are ideal. A response over its "
                "bound fails only if {} for each job cannot explain it; --kernel-cost gives the true cost.",
                to_text(kernel_cost())));
  all.emplace_back(
      "Pins alone do not show locks or the scheduler's decisions, so the policy is barely checked, and "
      "blocking is an estimate.");
  if (!shows_execution())
    all.emplace_back("The pins do not show whose turn it is, so execution times are not held to the wcets.");
  all.insert(all.end(), survey_.caveats.begin(), survey_.caveats.end());
  return all;
}

}  // namespace laxity::task_pins
