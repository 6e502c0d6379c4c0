#include "run/repro/hunt.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "model/plan/run_length.hpp"
#include "outputs/report/summary.hpp"
#include "run/repro/critical_instant.hpp"
#include "run/repro/edit.hpp"
#include "support/base/assert.hpp"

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
    } else if (options_.keep_offsets) {
      try_with_own_offsets();
    } else {
      for (std::size_t task = 0; task < plan_.tasks.size(); ++task) drive(static_cast<ActorId>(task));
    }
    if (hunt_.trials == 0 && !rig_.stopped()) try_plan(plan_);
    const bool untried =
        std::ranges::any_of(hunt_.tasks, [](const WorstCase& worst) { return !worst.response; });
    if (rig_.stopped() || untried) doubt("Not every task's worst case was tried.");
    // A trial has only some of a stream's jobs, and may have a guarantee that the plan lacks.
    for (std::size_t task = 0; task < plan_.tasks.size() && plan_.strict; ++task) {
      if (plan_.tasks[task].task_class == plan::TaskClass::hard && !analysis_.actors[task].schedulable &&
          std::ranges::count(plan_.expect.unguaranteed, static_cast<ActorId>(task)) == 0)
        doubt(fmt::format("The hunt is strict, and the hard task {} is not guaranteed.",
                          plan_.tasks[task].name));
    }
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

  // What offsets leave open is drawn anew for each trial: release jitter, and when sporadic work sets in.
  void try_with_own_offsets() {
    const bool leaves_room =
        std::ranges::any_of(
            plan_.tasks, [](const plan::Task& task) { return task.sporadic || task.jitter > Duration{}; }) ||
        std::ranges::any_of(plan_.streams,
                            [](const plan::Stream& stream) { return stream.process.has_value(); });
    const std::uint64_t trials = leaves_room ? options_.trials_per_task : 1;
    for (std::uint64_t trial = 0; trial < trials && !rig_.stopped(); ++trial) {
      const auto delay = [&](Duration gap) {
        return trial == 0 ? Duration{} : static_cast<std::int64_t>(random_() % 1024) * (gap / 1024);
      };
      plan::Plan drawn = plan_;
      drawn.seed += trial;
      for (plan::Task& task : drawn.tasks) task.offset += task.sporadic ? delay(task.period) : Duration{};
      for (plan::Stream& stream : drawn.streams) {
        if (!stream.process) continue;
        stream.process->kind = plan::ArrivalProcess::Kind::uniform;
        stream.process->mean_gap = stream.process->min_gap;
        stream.process->start += delay(stream.process->min_gap);
      }
      drawn.duration = plan::default_duration(drawn);
      drawn.grace = plan::default_grace(drawn);
      if (const std::optional<plan::Plan> sound = runnable(drawn)) try_plan(*sound);
      if (options_.progress) options_.progress(static_cast<double>(trial + 1) / static_cast<double>(trials));
    }
  }

  void drive(ActorId task) {
    const std::vector<Phasing> starts = critical_instants(plan_, analysis_, task);
    LAXITY_ASSERT(!starts.empty());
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
    const result::Report report = rig_.try_plan(plan);
    if (rig_.stopped()) return responses;
    ++hunt_.trials;
    note_verdict(report);
    note_overruns(report);
    if (report.verdict == result::Verdict::inconclusive && !report.complete) return responses;
    LAXITY_ASSERT(responses.size() == hunt_.tasks.size() && report.actors.size() >= responses.size());
    for (std::size_t task = 0; task < responses.size(); ++task) {
      responses[task] = report.actors[task].max_response;
      WorstCase& worst = hunt_.tasks[task];
      if (responses[task] <= worst.response) continue;
      worst = {responses[task], bound_of(task, report), plan};
      worst.plan.name = fmt::format("{}-worst-{}", plan_.name, plan.tasks[task].name);
      worst.plan.description =
          fmt::format("The worst case that laxity hunt found for {}.", plan.tasks[task].name);
    }
    return responses;
  }

  // Pinning a trial's jitter costs the kernel time, which only the trial's own bound allows for.
  std::optional<Duration> bound_of(std::size_t task, const result::Report& trial) const {
    const std::optional<Duration> planned = analysis_.actors[task].response;
    return planned ? std::max(planned, trial.analysis.actors[task].response) : planned;
  }

  void doubt(const std::string& why) {
    hunt_.verdict = report::worse(hunt_.verdict, result::Verdict::inconclusive);
    if (hunt_.doubt.empty()) hunt_.doubt = why;
  }

  void add_failure(const Symptom& symptom, const std::string& message, const plan::Plan& plan) {
    if (std::ranges::count(hunt_.failures, symptom, &Hunt::Failure::symptom) > 0) return;
    hunt_.failures.push_back({symptom, message, plan});
    hunt_.failures.back().plan.name = fmt::format("{}-failure-{}", plan_.name, hunt_.failures.size());
  }

  void note_verdict(const result::Report& report) {
    if (report.verdict == result::Verdict::pass) return;
    if (report.verdict == result::Verdict::inconclusive && report.complete) {
      // A trial may end before a task has joined. Another one runs it.
      const auto in_doubt = [](const result::ActorResult& actor) {
        return actor.jobs > 0 && actor.verdict == result::Verdict::inconclusive;
      };
      if (std::ranges::any_of(report.actors, in_doubt)) doubt(report.reason);
      return;
    }
    hunt_.verdict = report::worse(hunt_.verdict, report.verdict);
    const std::vector<Symptom> symptoms = symptoms_of(report);
    if (symptoms.empty()) return doubt(report.reason);
    add_failure(symptoms.front(), find(report, symptoms.front())->finding.message, report.plan);
  }

  // A run excuses a bound that an overrun has voided. A hunt injects none, so the bound is simply not met.
  void note_overruns(const result::Report& report) {
    const bool past_a_bound = passes_a_void_bound(report);
    for (const result::ReportedFinding& reported : report.findings) {
      const events::Finding& finding = reported.finding;
      if (finding.kind != events::Finding::Kind::assumption_broken || !finding.actor) continue;
      if (hunt_.overrun.empty()) hunt_.overrun = finding.message;
      if (!past_a_bound) continue;
      hunt_.verdict = result::Verdict::fail;
      add_failure({finding.kind, report.plan.name_of(*finding.actor)}, finding.message, report.plan);
    }
  }

  bool passes_a_void_bound(const result::Report& report) const {
    for (std::size_t task = 0; task < plan_.tasks.size(); ++task) {
      const std::optional<Duration> bound = bound_of(task, report);
      const result::ActorResult& result = report.actors[task];
      if (bound && result.unbounded > 0 && result.max_response > bound) return true;
    }
    return false;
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
  scenario::check_fits(plan);
  return Hunter(plan, rig, options).run();
}

}  // namespace laxity::repro
