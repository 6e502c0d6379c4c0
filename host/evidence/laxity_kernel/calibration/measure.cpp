// Runs the calibration's plans, and keeps the longest that each kind of episode took on the pins.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "evidence/laxity_kernel/calibration/calibration.hpp"
#include "evidence/laxity_kernel/calibration/scenarios.hpp"
#include "support/base/assert.hpp"

namespace laxity::calibration {
namespace {

using cross_check::TimedEpisode;
using wire::Event;

Duration length_of(const TimedEpisode& episode) { return episode.exit - episode.entry; }
bool switches(const TimedEpisode& episode) { return episode.record.next != episode.record.previous; }

Kind kind_of(const trace::Episode& episode) {
  if (episode.finish) return Kind::finish;
  switch (episode.event) {
    case Event::release:
    case Event::interrupt:
      return Kind::release;
    case Event::lock:
      return Kind::lock;
    case Event::refusal:
      return Kind::refusal;
    case Event::unlock:
      return Kind::unlock;
    case Event::change:
      return Kind::change;
    case Event::settle:
      return Kind::settle;
    default:
      return Kind::timer;
  }
}

bool concerns_a_task(const plan::Plan& plan, const trace::Episode& episode) {
  if (episode.finish) return index(episode.previous) < plan.tasks.size();
  return episode.event == Event::release && episode.argument < plan.tasks.size();
}

// A scenario's episodes, without the run's first and its last.
struct Recording {
  CalibrationPlan scenario;
  std::vector<TimedEpisode> episodes;
};

[[noreturn]] void fail_scenario(const plan::Plan& plan, std::string_view cause) {
  throw BenchError(fmt::format("the calibration scenario '{}' failed: {}", plan.name, cause));
}

Recording record(const RunScenario& run, const CalibrationPlan& scenario) {
  const plan::Plan& plan = scenario.plan;
  analysis::Analysis timing = scenario::nominal_timing(plan);
  timing.table = plan.table;
  if (!plan.table.empty()) timing.minor_cycle = plan.tasks.front().period;
  const scenario::Scenario made = scenario::make_scenario(plan, timing, scenario.depth);
  // The cost model scales from this depth, so the plan must not need a greater one.
  LAXITY_ASSERT(made.decoded->queue_depth == scenario.depth);

  const std::vector<TimedEpisode> episodes = run(plan, made);
  if (episodes.size() < 2) fail_scenario(plan, "it ran no job");
  return {scenario, {episodes.begin() + 1, episodes.end() - 1}};
}

struct MeasuredJob {
  Kind kind{};
  Duration excess{};  // its time on the pins beyond its run steps
  std::int64_t slices = 0;
};

// The finished jobs of the scenario's measured tasks.
std::vector<MeasuredJob> measured_jobs(const Recording& recording) {
  const std::vector<TimedEpisode>& episodes = recording.episodes;
  std::vector<MeasuredJob> jobs;
  for (const auto& [task, kind] : recording.scenario.measured_tasks) {
    const MeasuredJob unstarted{kind, -recording.scenario.plan.task(task).wcet};
    MeasuredJob job = unstarted;
    for (std::size_t next = 1; next < episodes.size(); ++next) {
      if (index(episodes[next].record.previous) != index(task)) continue;
      job.excess += episodes[next].entry - episodes[next - 1].exit;
      ++job.slices;
      if (episodes[next].record.finish) jobs.push_back(std::exchange(job, unstarted));
    }
  }
  return jobs;
}

// The difference between a release that pre-empts and one that does not.
void note_context_switch(const Recording& recording, Costs& costs) {
  Duration with_switch{};
  Duration without{};
  for (const TimedEpisode& episode : recording.episodes) {
    if (episode.record.event != Event::release || episode.record.sealed_frame) continue;
    Duration& longest = switches(episode) ? with_switch : without;
    longest = std::max(longest, length_of(episode));
  }
  if (with_switch > Duration{} && without > Duration{})
    costs.note({Family::kernel, Kind::context_switch}, with_switch - without);
}

void note_own_time(const Recording& recording, Costs& costs) {
  for (const MeasuredJob& job : measured_jobs(recording)) costs.note({Family::own, job.kind}, job.excess);
}

void note_entry_and_exit(const Recording& recording, Costs& costs) {
  for (const MeasuredJob& job : measured_jobs(recording)) {
    if (job.slices < 2) continue;
    // The job's start is no interruption. The division rounds up.
    const Duration interruptions = job.excess - costs.at({Family::own, Kind::bare});
    costs.note({recording.scenario.family, job.kind}, interruptions / (job.slices - 1) + Duration{1});
  }
}

// Without its context switch, and without the handler of the plan's one interrupt source.
Duration bare_length(const plan::Plan& plan, const TimedEpisode& episode, const Costs& costs) {
  Duration length = length_of(episode);
  if (switches(episode)) length -= costs.at({Family::kernel, Kind::context_switch});
  if (episode.record.event != Event::interrupt) return length;
  if (plan.interrupts.empty()) fail_scenario(plan, "its trace has an interrupt, and its plan has none");
  LAXITY_ASSERT(plan.interrupts.size() == 1);
  return length - plan.interrupts.front().cost;
}

void note_episodes(const Recording& recording, Costs& costs) {
  const Family family = recording.scenario.family;
  const plan::Plan& plan = recording.scenario.plan;
  for (const TimedEpisode& episode : recording.episodes) {
    if (episode.record.sealed_frame) continue;
    const Duration length = bare_length(plan, episode, costs);
    costs.note({family, kind_of(episode.record)}, length);
    if (family == Family::tbs_step && concerns_a_task(plan, episode.record))
      costs.note({family, episode.record.finish ? Kind::task_finish : Kind::task_release}, length);
  }
}

// What an episode that seals a frame takes beyond the shortest of its kind that does not.
void note_frame(const Recording& recording, Costs& costs) {
  const plan::Plan& plan = recording.scenario.plan;
  std::map<Kind, Duration> shortest;
  for (const TimedEpisode& episode : recording.episodes) {
    if (episode.record.sealed_frame) continue;
    const Duration length = bare_length(plan, episode, costs);
    Duration& least = shortest.try_emplace(kind_of(episode.record), length).first->second;
    least = std::min(least, length);
  }
  for (const TimedEpisode& episode : recording.episodes) {
    if (!episode.record.sealed_frame) continue;
    costs.note({Family::kernel, Kind::frame},
               bare_length(plan, episode, costs) - shortest[kind_of(episode.record)]);
  }
}

}  // namespace

Costs measure(const RunScenario& run) {
  std::map<Family, Recording> recordings;
  for (const CalibrationPlan& scenario : calibration_plans()) {
    LAXITY_ASSERT(!recordings.contains(scenario.family));
    recordings.emplace(scenario.family, record(run, scenario));
  }

  // These two come first, because they are subtracted from the others.
  Costs costs;
  note_context_switch(recordings.at(Family::shallow), costs);
  note_own_time(recordings.at(Family::own), costs);

  for (const auto& [family, recording] : recordings) {
    if (recording.scenario.measured_tasks.empty()) note_episodes(recording, costs);
  }
  for (const Family family : {Family::preempted, Family::not_preempted})
    note_entry_and_exit(recordings.at(family), costs);
  for (const Family family : {Family::shallow, Family::deep}) note_frame(recordings.at(family), costs);
  return costs;
}

}  // namespace laxity::calibration
