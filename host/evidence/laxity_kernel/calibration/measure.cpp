// Runs the calibration's plans, and keeps the longest that each kind of episode took on the pins.
#include <fmt/core.h>

#include <algorithm>

#include "evidence/laxity_kernel/calibration/calibration.hpp"
#include "evidence/laxity_kernel/calibration/scenarios.hpp"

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

class Meter {
 public:
  explicit Meter(const RunScenario& run) : run_(run) {}

  const Costs& costs() const { return costs_; }

  void measure(const CalibrationPlan& scenario) {
    const Family family = scenario.family;
    const plan::Plan& plan = scenario.plan;
    const std::vector<TimedEpisode> episodes = run(scenario);
    if (family == Family::own) return measure_own_time(plan, episodes);
    if (family == Family::preempted || family == Family::disturbed)
      return measure_entry_and_exit(scenario, episodes);
    if (family == Family::shallow) measure_switch(episodes);

    std::map<Kind, Duration> shortest;
    for (const TimedEpisode& episode : episodes) {
      if (episode.record.sealed_frame) continue;
      const Kind kind = kind_of(episode.record);
      const Duration length = bare_length(plan, episode);
      costs_.note({family, kind}, length);
      if (family == Family::tbs_step && concerns_a_task(plan, episode.record))
        costs_.note({family, episode.record.finish ? Kind::task_finish : Kind::task_release}, length);
      Duration& least = shortest.try_emplace(kind, length).first->second;
      least = std::min(least, length);
    }
    if (scenario.depth == family_depth) return;
    for (const TimedEpisode& episode : episodes) {
      if (!episode.record.sealed_frame) continue;
      costs_.note({Family::kernel, Kind::frame},
                  bare_length(plan, episode) - shortest[kind_of(episode.record)]);
    }
  }

 private:
  // Without the run's first episode and its last.
  std::vector<TimedEpisode> run(const CalibrationPlan& family) {
    const std::vector<TimedEpisode> episodes =
        run_(family.plan, scenario::make_scenario(family.plan, ideal_timing(family.plan), family.depth));
    if (episodes.size() < 2)
      throw BenchError(fmt::format("the calibration scenario '{}' failed: it ran no job", family.plan.name));
    return {episodes.begin() + 1, episodes.end() - 1};
  }

  // These plans need no bounds, and run at the periods that they name.
  static analysis::Analysis ideal_timing(const plan::Plan& plan) {
    analysis::Analysis timing = scenario::nominal_timing(plan);
    timing.table = plan.table;
    if (!plan.table.empty()) timing.minor_cycle = plan.tasks.front().period;
    return timing;
  }

  Duration bare_length(const plan::Plan& plan, const TimedEpisode& episode) const {
    return length_of(episode) -
           (switches(episode) ? costs_.at({Family::kernel, Kind::context_switch}) : Duration{}) -
           (episode.record.event == Event::interrupt ? plan.interrupts.front().cost : Duration{});
  }

  void measure_switch(const std::vector<TimedEpisode>& episodes) {
    std::array<Duration, 2> longest{};
    for (const TimedEpisode& episode : episodes) {
      if (episode.record.event != Event::release || episode.record.sealed_frame) continue;
      longest[switches(episode)] = std::max(longest[switches(episode)], length_of(episode));
    }
    if (longest[0] > Duration{} && longest[1] > Duration{})
      costs_.note({Family::kernel, Kind::context_switch}, longest[1] - longest[0]);
  }

  // Calls `finished` with each job's task, its time on the pins beyond its run steps, and its slices.
  template <typename Finished>
  static void each_job(const plan::Plan& plan, const std::vector<TimedEpisode>& episodes, Finished finished) {
    std::vector<std::pair<Duration, std::int64_t>> so_far(wire::max_actors + 1);
    for (std::size_t next = 1; next < episodes.size(); ++next) {
      const std::size_t thread = index(episodes[next].record.previous);
      so_far[thread].first += episodes[next].entry - episodes[next - 1].exit;
      ++so_far[thread].second;
      if (!episodes[next].record.finish || thread >= plan.tasks.size()) continue;
      finished(thread, so_far[thread].first - plan.tasks[thread].wcet, so_far[thread].second);
      so_far[thread] = {};
    }
  }

  void measure_own_time(const plan::Plan& plan, const std::vector<TimedEpisode>& episodes) {
    each_job(plan, episodes, [this](std::size_t task, Duration excess, std::int64_t /*slices*/) {
      costs_.note({Family::own, own_kinds[task]}, excess);
    });
  }

  // The first task has the long job that the second one interrupts.
  void measure_entry_and_exit(const CalibrationPlan& scenario, const std::vector<TimedEpisode>& episodes) {
    each_job(scenario.plan, episodes, [&](std::size_t task, Duration excess, std::int64_t slices) {
      if (task != 0 || slices < 2) return;
      // The job's start is no interruption. The division rounds up.
      const Duration interruptions = excess - costs_.at({Family::own, Kind::bare});
      costs_.note({scenario.family, Kind::entry_and_exit}, interruptions / (slices - 1) + Duration{1});
    });
  }

  const RunScenario& run_;
  Costs costs_;
};

}  // namespace

Costs measure(const RunScenario& run) {
  Meter meter(run);
  for (const CalibrationPlan& family : calibration_plans()) meter.measure(family);
  return meter.costs();
}

}  // namespace laxity::calibration
