#include "repro/hunt.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "report/summary.hpp"
#include "repro/critical_instant.hpp"
#include "repro/edit.hpp"

namespace laxity::repro {
namespace {

using namespace std::chrono_literals;

// What is left above this is the margin in the calibrated overheads, which no offset can spend.
constexpr double close_enough = 0.995;

class Hunter {
 public:
  Hunter(const plan::Plan& plan, engine::Rig& rig, const HuntOptions& options)
      : plan_(at_full_demand(plan)),
        analysis_(rig.analyze(plan_, {.explain = true})),
        rig_(rig),
        options_(options),
        random_(plan.seed) {
    for (std::size_t task = 0; task < plan.tasks.size(); ++task) {
      hunt_.tasks.push_back({.bound = analysis_.actors[task].response});
    }
  }

  Hunt run() {
    // A timeline has no offsets to move.
    if (plan_.scheduler == plan::Scheduler::timeline) {
      plan::Plan cycle = plan_;
      cycle.duration = std::max(plan_.duration, analysis_.major_cycle.value_or(Duration{}));
      try_plan(runnable(cycle).value_or(plan_));
    } else {
      for (std::size_t task = 0; task < plan_.tasks.size(); ++task) drive(static_cast<ActorId>(task));
    }
    if (hunt_.trials == 0 && !rig_.stopped()) try_plan(plan_);
    const bool untried =
        std::ranges::any_of(hunt_.tasks, [](const WorstCase& worst) { return !worst.response; });
    if (rig_.stopped() || untried)
      hunt_.verdict = report::worse(hunt_.verdict, report::Verdict::inconclusive);
    return hunt_;
  }

 private:
  // One task's climb.
  struct Search {
    ActorId task{};
    Phasing best;
    Duration response{-1};
    std::uint64_t trials = 0;
  };

  void drive(ActorId task) {
    const std::vector<Phasing> starts = critical_instants(plan_, analysis_, task);
    Search search{task, starts.front()};
    for (const Phasing& start : starts) climb(search, start);
    tighten_blockers(search);
    while (!done(search)) climb(search, nudged(search.best));
  }

  // A blocker's entry is estimated on the safe side, and all that it runs before the instant is lost.
  void tighten_blockers(Search& search) {
    for (std::size_t position = 0; position < search.best.sources.size(); ++position) {
      if (!search.best.sources[position].blocks) continue;
      const Duration own_arrival = search.best.sources[position].arrival;
      for (Duration step = 32us; step >= 1us; step /= 2) {
        Phasing later = search.best;
        for (std::size_t other = 0; other < later.sources.size(); ++other) {
          const Phasing::Source& source = search.best.sources[other];
          if (other == position || (source.blocks && source.arrival < own_arrival))
            later.sources[other].shift(step);
        }
        climb(search, later);
      }
    }
  }

  // Moves a source or two. Any scale from a microsecond to the whole window is as likely as another.
  Phasing nudged(Phasing phasing) {
    do {
      const double share = static_cast<double>(random_() % 1024) / 1024;
      const Duration step = std::llround(std::pow(to_us(phasing.window), share)) * 1us;
      phasing.sources[random_() % phasing.sources.size()].shift(random_() % 2 == 0 ? step : -step);
    } while (random_() % 3 == 0);
    return phasing;
  }

  bool done(const Search& search) const {
    return rig_.stopped() || search.trials >= options_.trials_per_task ||
           (search.trials > 0 && hunt_.tasks[index(search.task)].reach() >= close_enough);
  }

  void climb(Search& search, const Phasing& phasing) {
    if (done(search)) return;
    ++search.trials;
    const std::optional<plan::Plan> arranged = runnable(arrange(plan_, phasing));
    if (!arranged) return;
    const std::optional<Duration> response = try_plan(*arranged)[index(search.task)];
    if (response > search.response) {
      search.response = *response;
      search.best = phasing;
    }
    if (!options_.progress) return;
    const double part = static_cast<double>(search.trials) / static_cast<double>(options_.trials_per_task);
    options_.progress((static_cast<double>(index(search.task)) + part) /
                      static_cast<double>(plan_.tasks.size()));
  }

  // Returns each task's longest response. A trial for one task may well be the worst for another.
  std::vector<std::optional<Duration>> try_plan(const plan::Plan& plan) {
    std::vector<std::optional<Duration>> responses(plan.tasks.size());
    const report::Report report = rig_.try_plan(plan);
    if (rig_.stopped()) return responses;
    ++hunt_.trials;
    note_failure(report);
    if (report.verdict == report::Verdict::inconclusive) return responses;
    for (std::size_t task = 0; task < responses.size(); ++task) {
      responses[task] = report.actors[task].max_response;
      WorstCase& worst = hunt_.tasks[task];
      if (responses[task] <= worst.response) continue;
      worst = {responses[task], report.analysis.actors[task].response, plan};
      worst.plan.name = fmt::format("{}-worst-{}", plan_.name, plan.tasks[task].name);
      worst.plan.description =
          fmt::format("The worst case that laxity hunt found for {}.", plan.tasks[task].name);
    }
    return responses;
  }

  void note_failure(const report::Report& report) {
    hunt_.verdict = report::worse(hunt_.verdict, report.verdict);
    const std::vector<Symptom> symptoms = symptoms_of(report);
    if (report.verdict == report::Verdict::pass || symptoms.empty()) return;
    const Symptom& gravest = symptoms.front();
    if (std::ranges::count(hunt_.failures, gravest, &Hunt::Failure::symptom) > 0) return;
    hunt_.failures.push_back({gravest, find(report, gravest)->finding.message, report.plan});
    hunt_.failures.back().plan.name = fmt::format("{}-failure-{}", plan_.name, hunt_.failures.size());
  }

  const plan::Plan plan_;
  const analysis::Analysis analysis_;
  engine::Rig& rig_;
  const HuntOptions& options_;
  std::mt19937_64 random_;
  Hunt hunt_;
};

}  // namespace

Hunt hunt(const plan::Plan& plan, engine::Rig& rig, const HuntOptions& options) {
  target::check_fits(plan);
  return Hunter(plan, rig, options).run();
}

}  // namespace laxity::repro
