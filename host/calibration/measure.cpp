// Runs the calibration's plans, and keeps the longest that each kind of episode took on the pins.
#include <fmt/core.h>

#include <algorithm>

#include "calibration/calibration.hpp"
#include "calibration/scenarios.hpp"
#include "target/short_run.hpp"

namespace laxity::calibration {
namespace {

using timeline::SeenEpisode;
using wire::Event;

Duration length_of(const SeenEpisode& episode) { return episode.exit - episode.entry; }
bool switches(const SeenEpisode& episode) { return episode.told.next != episode.told.previous; }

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
  Meter(bench::Bench& bench, Calibration& calibration) : bench_(bench), calibration_(calibration) {}

  void measure(const CalibrationPlan& scenario) {
    const Family family = scenario.family;
    const plan::Plan& plan = scenario.plan;
    const std::vector<SeenEpisode> episodes = run(scenario);
    if (family == Family::own) return measure_own_time(plan, episodes);
    if (family == Family::preempted || family == Family::disturbed) return measure_sliver(scenario, episodes);
    if (family == Family::shallow) measure_switch(episodes);

    std::map<Kind, Duration> shortest;
    for (const SeenEpisode& episode : episodes) {
      if (episode.told.sealed_frame) continue;
      const Kind kind = kind_of(episode.told);
      const Duration length = bare_length(plan, episode);
      calibration_.costs.note({family, kind}, length);
      if (family == Family::tbs_step && concerns_a_task(plan, episode.told))
        calibration_.costs.note({family, episode.told.finish ? Kind::task_finish : Kind::task_release},
                                length);
      Duration& least = shortest.try_emplace(kind, length).first->second;
      least = std::min(least, length);
    }
    if (scenario.depth == family_depth) return;
    for (const SeenEpisode& episode : episodes) {
      if (!episode.told.sealed_frame) continue;
      calibration_.costs.note({Family::kernel, Kind::frame},
                              bare_length(plan, episode) - shortest[kind_of(episode.told)]);
    }
  }

 private:
  // Without the run's first episode and its last.
  std::vector<SeenEpisode> run(const CalibrationPlan& family) {
    const target::Scenario scenario =
        target::make_scenario(family.plan, ideal_timing(family.plan), family.depth);
    target::ShortRun run(bench_, family.plan, scenario, calibration_.sample_rate_hz);
    std::vector<SeenEpisode> episodes;
    for (SeenEpisode episode; run.witnesses().next(episode);) episodes.push_back(episode);
    const std::optional<timeline::Finding> fault = run.witnesses().fault();
    if (fault || run.failure() || episodes.size() < 2) {
      throw BenchError(fmt::format("the calibration scenario '{}' failed: {}", family.plan.name,
                                   run.failure().value_or(fault ? fault->message : "it ran no job")));
    }
    return {episodes.begin() + 1, episodes.end() - 1};
  }

  // These plans need no bounds, and run at the periods that they name.
  static analysis::Analysis ideal_timing(const plan::Plan& plan) {
    analysis::Analysis timing{.table = plan.table};
    for (const plan::Task& task : plan.tasks)
      timing.actors.push_back({.period = task.period, .deadline = task.deadline});
    if (!plan.table.empty()) timing.minor_cycle = plan.tasks.front().period;
    return timing;
  }

  Duration bare_length(const plan::Plan& plan, const SeenEpisode& episode) const {
    return length_of(episode) -
           (switches(episode) ? calibration_.costs.at({Family::kernel, Kind::context_switch}) : Duration{}) -
           (episode.told.event == Event::interrupt ? plan.interrupts.front().cost : Duration{});
  }

  void measure_switch(const std::vector<SeenEpisode>& episodes) {
    std::array<Duration, 2> longest{};
    for (const SeenEpisode& episode : episodes) {
      if (episode.told.event != Event::release || episode.told.sealed_frame) continue;
      longest[switches(episode)] = std::max(longest[switches(episode)], length_of(episode));
    }
    if (longest[0] > Duration{} && longest[1] > Duration{})
      calibration_.costs.note({Family::kernel, Kind::context_switch}, longest[1] - longest[0]);
  }

  // Calls `finished` with each job's task, its time on the pins beyond its run steps, and its slices.
  template <typename Finished>
  static void each_job(const plan::Plan& plan, const std::vector<SeenEpisode>& episodes, Finished finished) {
    std::vector<std::pair<Duration, std::int64_t>> so_far(wire::max_actors + 1);
    for (std::size_t next = 1; next < episodes.size(); ++next) {
      const std::size_t thread = index(episodes[next].told.previous);
      so_far[thread].first += episodes[next].entry - episodes[next - 1].exit;
      ++so_far[thread].second;
      if (!episodes[next].told.finish || thread >= plan.tasks.size()) continue;
      finished(thread, so_far[thread].first - plan.tasks[thread].wcet, so_far[thread].second);
      so_far[thread] = {};
    }
  }

  void measure_own_time(const plan::Plan& plan, const std::vector<SeenEpisode>& episodes) {
    each_job(plan, episodes, [this](std::size_t task, Duration excess, std::int64_t /*slices*/) {
      calibration_.costs.note({Family::own, own_kinds[task]}, excess);
    });
  }

  // The first task has the long job that the second one interrupts.
  void measure_sliver(const CalibrationPlan& scenario, const std::vector<SeenEpisode>& episodes) {
    each_job(scenario.plan, episodes, [&](std::size_t task, Duration excess, std::int64_t slices) {
      if (task != 0 || slices < 2) return;
      // The job's start is no sliver. The division rounds up.
      const Duration slivers = excess - calibration_.costs.at({Family::own, Kind::bare});
      calibration_.costs.note({scenario.family, Kind::sliver}, slivers / (slices - 1) + Duration{1});
    });
  }

  bench::Bench& bench_;
  Calibration& calibration_;
};

}  // namespace

void measure(bench::Bench& bench, Calibration& calibration) {
  calibration.costs = {};
  Meter meter(bench, calibration);
  for (const CalibrationPlan& family : calibration_plans()) meter.measure(family);
}

}  // namespace laxity::calibration
