#include "evidence/task_pins/source.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "evidence/task_pins/capabilities.hpp"
#include "evidence/task_pins/conventions.hpp"
#include "evidence/task_pins/decoder.hpp"
#include "evidence/task_pins/glitches.hpp"
#include "model/tolerances/tolerances.hpp"

namespace laxity::task_pins {
namespace {

using events::Finding;

// Nothing is known of the kernel, but that it and the sampling can move an edge by the margin.
events::KernelProfile unknown_kernel_profile(Duration margin) {
  return {.tolerances = {.clock = tolerance::clock_mismatch,
                         .release = margin,
                         .per_job = margin,
                         .per_interruption = margin}};
}

void settle_suspect_pulses(Recorded& recorded) {
  const auto has_suspects = [](const WireLevels& wire) { return wire.without_suspects != LeastWidths{}; };
  if (std::ranges::none_of(recorded.levels.wires, has_suspects)) return;
  std::set<WireId> miscounted;
  for_each_stretch(recorded.levels, [&](const Stretch& stretch) {
    const Reading reading(recorded, stretch, recorded.wiring.conventions);
    for (const TaskEvidence& task : reading.tasks()) {
      if (task.surplus_runs > 0 || (task.shows_slices() && task.misfits.count > 0))
        miscounted.insert(*recorded.wiring.tasks[index(task.id)].pin);
    }
  });
  for (const WireId wire : miscounted) remove_suspect_pulses(recorded.levels, wire);
}

void report_losses(const Levels& levels, events::ThreadEventSink& sink) {
  for (std::size_t i = 0; i < levels.losses.size(); ++i) {
    const Instant time = levels.losses[i];
    if (time < levels.begin || time >= levels.end) continue;
    sink.found({Finding::Kind::evidence_lost,
                fmt::format("The recording has a gap at {}, in which the levels are unknown; --from and "
                            "--until can leave it out",
                            to_text(time)),
                time});
  }
}

}  // namespace

RecordingSource::RecordingSource(const plan::Plan& plan, capture::Recording& recording,
                                 const Options& options)
    : options_(options) {
  Wiring wiring = wire(plan, recording);
  Levels levels = read_levels(recording, wiring, options);
  auto recorded = std::make_unique<Recorded>(
      Recorded{plan, options_, firmware_of(plan, options.kernel_cost), std::move(wiring), std::move(levels)});
  settle_suspect_pulses(*recorded);
  recorded_ = std::move(recorded);
  warnings_ = recording.warnings();
}

RecordingSource::~RecordingSource() = default;

Duration RecordingSource::uncertainty() const {
  return recorded_->levels.edge_error * tolerance::recording_error_samples;
}

Duration RecordingSource::kernel_cost() const {
  return options_.kernel_cost.value_or(tolerance::assumed_kernel_cost);
}

events::Source::Description RecordingSource::describe() const {
  return {capabilities_of(*recorded_), unknown_kernel_profile(kernel_cost() + uncertainty()),
          recorded_->levels.begin};
}

events::Source::Summary RecordingSource::decode(events::ThreadEventSink& sink) {
  const Levels& levels = recorded_->levels;
  Summary summary{levels.end, true, warnings_, {{"resolution", to_text(levels.resolution)}}};
  std::optional<Stretch> longest;
  for_each_stretch(levels, [&](const Stretch& stretch) {
    if (!longest || stretch.end - stretch.begin > longest->end - longest->begin) longest = stretch;
  });
  if (!longest) {
    sink.found({Finding::Kind::evidence_lost, "None of the tasks' channels has a known level"});
    return summary;
  }
  const Reading main(*recorded_, *longest, recorded_->wiring.conventions);
  if (const std::optional<std::string> advice = better_convention(*recorded_, *longest, main)) {
    sink.found({Finding::Kind::evidence_lost, *advice});
    return summary;
  }

  std::optional<Instant> paused_at;
  for_each_stretch(levels, [&](const Stretch& stretch) {
    if (paused_at) sink.evidence_paused(*paused_at);
    paused_at = stretch.end;
    if (stretch.begin == longest->begin) return send_events(main, sink);
    send_events(Reading(*recorded_, stretch, recorded_->wiring.conventions), sink);
  });
  if (*paused_at < levels.end) sink.evidence_paused(*paused_at);
  // With a gap there is no pass anyway, so the notes on the longest stretch are enough.
  report_losses(levels, sink);
  const Notes notes = main.notes();
  for (const Finding& gap : notes.gaps) sink.found(gap);
  for (const std::vector<std::string>& more : {caveats_of(*recorded_, kernel_cost()), notes.caveats})
    summary.caveats.insert(summary.caveats.end(), more.begin(), more.end());
  std::uint64_t glitches = 0;
  for (const WireLevels& wire : levels.wires) glitches += wire.glitches;
  if (glitches > 0 || options_.min_pulse)
    summary.provenance.emplace_back("glitches", std::to_string(glitches));
  if (main.drift())
    summary.provenance.emplace_back("clock_drift_ppm", fmt::format("{:.1f}", *main.drift() * 1e6));
  return summary;
}

}  // namespace laxity::task_pins
