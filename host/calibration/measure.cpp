// Runs the calibration's plans, and keeps the longest that each kind of episode took on the pins.
// Costs are named FAMILY.KIND. An episode's cost leaves out the switch and the sealing of a frame,
// which have costs of their own.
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

std::string kind_of(const trace::Episode& episode) {
  if (episode.finish) return "finish";
  switch (episode.event) {
    case Event::release:
    case Event::interrupt:
      return "release";
    case Event::lock:
      return "lock";
    case Event::refusal:
      return "refusal";
    case Event::unlock:
      return "unlock";
    case Event::change:
      return "change";
    case Event::settle:
      return "settle";
    default:
      return "timer";
  }
}

bool concerns_a_task(const plan::Plan& plan, const trace::Episode& episode) {
  if (episode.finish) return index(episode.previous) < plan.tasks.size();
  return episode.event == Event::release && episode.argument < plan.tasks.size();
}

class Meter {
 public:
  Meter(bench::Bench& bench, Calibration& calibration) : bench_(bench), calibration_(calibration) {}

  void measure(const CalibrationPlan& family) {
    const std::string& name = family.plan.name;
    const std::vector<SeenEpisode> episodes = run(family);
    if (name == "own") return measure_own_time(family.plan, episodes);
    if (name == "preempted" || name == "disturbed") return measure_sliver(family.plan, episodes);
    if (name == "shallow") measure_switch(episodes);

    std::map<std::string, Duration> shortest;
    for (const SeenEpisode& episode : episodes) {
      if (episode.told.sealed_frame) continue;
      const std::string kind = kind_of(episode.told);
      keep(name + "." + kind, bare_length(family.plan, episode));
      if (name == "tbs_step" && concerns_a_task(family.plan, episode.told))
        keep(name + ".task_" + kind, bare_length(family.plan, episode));
      Duration& least = shortest.try_emplace(kind, Duration::max()).first->second;
      least = std::min(least, bare_length(family.plan, episode));
    }
    if (family.depth == family_depth) return;
    for (const SeenEpisode& episode : episodes) {
      if (episode.told.sealed_frame)
        keep("frame", bare_length(family.plan, episode) - shortest[kind_of(episode.told)]);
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

  void keep(const std::string& name, Duration cost) {
    calibration_.costs[name] = std::max(calibration_.costs[name], cost);
  }

  Duration bare_length(const plan::Plan& plan, const SeenEpisode& episode) const {
    return length_of(episode) - (switches(episode) ? calibration_.costs["switch"] : Duration{}) -
           (episode.told.event == Event::interrupt ? plan.interrupts.front().cost : Duration{});
  }

  void measure_switch(const std::vector<SeenEpisode>& episodes) {
    std::array<Duration, 2> longest{};
    for (const SeenEpisode& episode : episodes) {
      if (episode.told.event != Event::release || episode.told.sealed_frame) continue;
      longest[switches(episode)] = std::max(longest[switches(episode)], length_of(episode));
    }
    keep("switch", longest[1] - longest[0]);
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
      finished(plan.tasks[thread], so_far[thread].first - plan.tasks[thread].wcet, so_far[thread].second);
      so_far[thread] = {};
    }
  }

  void measure_own_time(const plan::Plan& plan, const std::vector<SeenEpisode>& episodes) {
    each_job(plan, episodes, [this](const plan::Task& task, Duration excess, std::int64_t /*slices*/) {
      keep("own." + task.name, excess);
    });
  }

  void measure_sliver(const plan::Plan& plan, const std::vector<SeenEpisode>& episodes) {
    each_job(plan, episodes, [&](const plan::Task& task, Duration excess, std::int64_t slices) {
      if (task.name != "long" || slices < 2) return;
      // The job's start is no sliver. The division rounds up.
      const Duration slivers = excess - calibration_.costs["own.bare"];
      keep(plan.name + ".sliver", slivers / (slices - 1) + Duration{1});
    });
  }

  bench::Bench& bench_;
  Calibration& calibration_;
};

}  // namespace

void measure(bench::Bench& bench, Calibration& calibration) {
  calibration.costs.clear();
  Meter meter(bench, calibration);
  for (const CalibrationPlan& family : calibration_plans()) meter.measure(family);
}

}  // namespace laxity::calibration
