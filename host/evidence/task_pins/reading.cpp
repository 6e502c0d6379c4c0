#include "evidence/task_pins/reading.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "evidence/task_pins/grid.hpp"
#include "evidence/task_pins/short_jobs.hpp"
#include "evidence/task_pins/silences.hpp"
#include "model/tolerances/tolerances.hpp"

namespace laxity::task_pins {
namespace {

std::string percent_off(double rate) {
  return fmt::format("{:.2g}% {}", 100 * std::abs(rate - 1), rate > 1 ? "longer" : "shorter");
}

void describe_period(TaskEvidence& evidence) {
  const Duration period = evidence.task.period;
  const std::string what = fmt::format("The jobs of {} come every {}, and the plan says {}", evidence.name(),
                                       to_text(scaled(period, evidence.pace.estimate)), to_text(period));
  if (evidence.pace.far_off) {
    evidence.misfits.timing += evidence.sightings.size();
    evidence.add_gap(what + '.');
  } else if (evidence.pace.slip > 0) {
    evidence.notes.caveats.push_back(
        fmt::format("{}. It falls behind the other tasks by {:.0f} ppm, which counts against its deadlines.",
                    what, evidence.pace.slip * 1e6));
  }
}

}  // namespace

Reading::Reading(const Recorded& recorded, Stretch stretch, const std::vector<Convention>& conventions)
    : recorded_(recorded), stretch_(std::move(stretch)) {
  find_pulses(conventions);
  pass_over_reset(conventions);
  const Wiring& wiring = recorded.wiring;
  Instant all_known = stretch_.begin;
  for (const Wiring::Task& task : wiring.tasks) {
    if (task.pin && stretch_[*task.pin].known())
      all_known = std::max(all_known, stretch_[*task.pin].known_from);
  }
  const Duration error = recorded.levels.edge_error;
  find_runs(pins_, recorded.firmware, stretch_, all_known, error);

  for (std::size_t i = 0; i < pins_.size(); ++i) {
    const auto name_of = [&](std::optional<WireId> wire) { return wire ? wiring.name_of(*wire) : ""; };
    TaskEvidence& evidence = tasks_.emplace_back(TaskEvidence{
        actor_at(i), recorded.firmware.tasks[i], pins_[i], stretch_, error, recorded.firmware.latency,
        name_of(wiring.tasks[i].pin), name_of(wiring.tasks[i].release_pin)});
    if (evidence.marked()) find_releases(evidence);
    if (has_pulses(evidence)) (evidence.marked() ? sight_releases : sight_starts)(evidence);
  }
  fit_grids();
  for (TaskEvidence& evidence : tasks_) {
    if (!evidence.sightings.empty()) (evidence.marked() ? jobs_from_releases : jobs_from_starts)(evidence);
    doubt_short_jobs(evidence, recorded.options.min_pulse.has_value());
    evidence.misfits.count += evidence.pin.overlaps + evidence.surplus_runs;
    if (evidence.pin.overlaps > 0) {
      evidence.add_gap(fmt::format(
          "Channel '{}' says that {} has the processor while another channel says so of its task.",
          evidence.channel, evidence.name()));
    }
  }
  look_for_silences(tasks_, recorded.plan.duration, recorded.options.from.has_value(), notes_);
}

Notes Reading::notes() const {
  Notes all;
  const auto take = [&](const Notes& notes) {
    all.gaps.insert(all.gaps.end(), notes.gaps.begin(), notes.gaps.end());
    all.caveats.insert(all.caveats.end(), notes.caveats.begin(), notes.caveats.end());
  };
  take(notes_);
  for (const TaskEvidence& evidence : tasks_) take(evidence.notes);
  return all;
}

void Reading::find_pulses(const std::vector<Convention>& conventions) {
  pins_.clear();
  for (std::size_t i = 0; i < conventions.size(); ++i) {
    TaskRuns& pin = pins_.emplace_back(TaskRuns{conventions[i]});
    if (const std::optional<WireId> wire = recorded_.wiring.tasks[i].pin) {
      pin.pulses = pulses_of(stretch_[*wire], stretch_.end, conventions[i]);
      pin.blind = stretch_[*wire].wire->blind;
      pin.longest_dropout = stretch_[*wire].wire->without_suspects[index(conventions[i].inactive())];
    }
  }
}

void Reading::pass_over_reset(const std::vector<Convention>& conventions) {
  std::vector<const Pulses*> pulses;
  Duration longest_deadline{};
  Duration shortest_job = Duration::max();
  for (std::size_t i = 0; i < pins_.size(); ++i) {
    pulses.push_back(&pins_[i].pulses);
    longest_deadline = std::max(longest_deadline, recorded_.firmware.tasks[i].deadline);
    shortest_job = std::min(shortest_job, recorded_.plan.tasks[i].wcet);
  }
  const std::optional<Instant> over = end_of_reset(pulses, longest_deadline, shortest_job);
  if (!over) return;
  // Pins that rise within the recording may be first jobs that stall, unless release pins stay silent
  // meanwhile.
  bool vouched_for = std::ranges::all_of(pulses, &Pulses::begins_active);
  for (const Wiring::Task& task : recorded_.wiring.tasks) {
    if (!task.release_pin) continue;
    vouched_for = true;
    const Signal& signal = stretch_[*task.release_pin];
    constexpr std::size_t up_and_down = 3;  // with its first level
    if (signal.first + up_and_down < signal.end &&
        signal.wire->changes[signal.first + up_and_down].time < *over)
      return;
  }
  if (!vouched_for) return;
  notes_.caveats.push_back(fmt::format(
      "All pins are active until {}, which is taken for their level from reset.", to_text(*over)));
  stretch_ = stretch_.from(*over);
  find_pulses(conventions);
}

// The jobs of releases that come before the task's own pin has a level ran unseen, unless the last is under
// way then.
void Reading::find_releases(TaskEvidence& evidence) {
  const Wiring::Task& wires = recorded_.wiring.tasks[index(evidence.id)];
  TaskRuns& pin = pins_[index(evidence.id)];
  const Pulses all = pulses_of(stretch_[*wires.release_pin], stretch_.end,
                               {plan::PinConvention::job, pin.convention.active_low});
  evidence.release_blind = stretch_[*wires.release_pin].wire->blind;
  evidence.release_glitches = stretch_[*wires.release_pin].wire->glitches > 0;
  const Instant known_from = stretch_[*wires.pin].known_from;
  std::size_t first = all.begins_active;
  if (known_from > stretch_.begin) {
    const std::size_t before = first;
    while (first < all.all.size() && all.all[first].begin <= known_from) ++first;
    if (first > before) {
      evidence.notes.caveats.push_back(
          fmt::format("Channel '{}' has no known level until {}, so no earlier job of {} is judged.",
                      evidence.channel, to_text(known_from), evidence.name()));
      if (pin.pulses.begins_active) pin.runs.change(0, [](Run& run) { run.under_way = false; });
      first -= pin.pulses.begins_active || all.all[first - 1].begin == known_from;
    }
  }
  for (; first < all.all.size(); ++first) evidence.releases.all.push_back(all.all[first]);
}

bool Reading::has_pulses(TaskEvidence& evidence) {
  if (evidence.channel.empty()) {
    evidence.add_gap(fmt::format("{} has no channel, so its deadlines were not checked.", evidence.name()));
    return false;
  }
  const Pulses& pulses = evidence.pin.pulses;
  const bool starts = pulses.all.size() > pulses.begins_active;
  if (!starts || (evidence.marked() && evidence.releases.all.empty())) {
    evidence.add_gap(fmt::format("Channel '{}' of {} never {}; check its wire{}, and record for longer.",
                                 starts ? evidence.release_channel : evidence.channel, evidence.name(),
                                 evidence.pin.convention.active_low ? "falls" : "rises",
                                 recorded_.options.min_pulse ? " and --min-pulse" : ""));
    // A job that began before a window can be late in it all the same.
    if (pulses.begins_active && pulses.follows_edge) add_leading_job(evidence, evidence.pin.runs[0]);
    return false;
  }
  if (pulses.all.size() == pulses.begins_active + std::size_t{pulses.ends_active})
    evidence.add_gap(fmt::format("No job of {} ends in the recording; record for longer.", evidence.name()));
  return true;
}

void Reading::fit_grids() {
  std::vector<std::optional<MeasuredRate>> rates(tasks_.size());
  for (TaskEvidence& evidence : tasks_) {
    if (!evidence.on_grid()) continue;
    const Duration period = evidence.task.period;
    const Duration rough = scaled(period, rough_rate(evidence.sightings, period, evidence.error));
    evidence.numbering = number_slots(evidence.sightings, std::max(rough, Duration{1}), evidence.error);
    rates[index(evidence.id)] = measure_rate(evidence.sightings, period, evidence.error);
  }
  const ClockFit fit = fit_clock(rates);
  for (TaskEvidence& evidence : tasks_) {
    evidence.pace = fit.tasks[index(evidence.id)];
    evidence.clock = fit.rate ? fit.clock.likely : RateRange::around(1, tolerance::crystal_drift.value());
    // A task that may drop jobs says nothing of the clock, but those that it runs keep to their periods.
    if (evidence.task.periodic && !evidence.on_grid())
      number_slots(evidence.sightings, scaled(evidence.task.period, evidence.pace.estimate), evidence.error);
    if (!evidence.task.periodic) continue;
    evidence.misfits.timing +=
        narrow_arrivals(evidence.sightings, evidence.task.period, evidence.pace, evidence.error);
    describe_period(evidence);
  }
  if (fit.rate) describe_clock(*fit.rate);
}

void Reading::describe_clock(const MeasuredRate& rate) {
  drift_ = rate.estimate - 1;
  if (rate.mean.overlaps(RateRange::around(1, tolerance::clock_mismatch.value()))) return;
  const auto keeps_clock = [](const TaskEvidence& evidence) {
    return evidence.on_grid() && !evidence.pace.off_period;
  };
  const TaskEvidence& example = *std::ranges::find_if(tasks_, keeps_clock);
  const std::string what = fmt::format("The periods are {} than the plan's: the jobs of {} come every {}",
                                       percent_off(rate.estimate), example.name(),
                                       to_text(scaled(example.task.period, rate.estimate)));
  if (std::ranges::any_of(tasks_, [&](const TaskEvidence& evidence) {
        return keeps_clock(evidence) && !evidence.marked();
      })) {
    notes_.gaps.push_back(
        {events::Finding::Kind::evidence_lost,
         what + ". Without a release channel, a poor clock cannot be distinguished from late jobs."});
  } else {
    notes_.caveats.push_back(what + ". That is put down to the firmware's clock.");
  }
}

}  // namespace laxity::task_pins
