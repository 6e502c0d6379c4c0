// EDF: the processor-demand verdict, and Spuri's response bounds.
#include <fmt/core.h>

#include "model/analysis/edf_demand.hpp"
#include "model/analysis/study.hpp"

namespace laxity::analysis {
namespace {

using Outcome = EdfDemand::Outcome;

class Edf {
 public:
  explicit Edf(Study& study) : study_(study), model_(study.model), demand_(study.model, study.effort) {}

  void run() {
    if (demand_.overloaded()) return reject_overload();
    Duration first_deadline = forever;
    for (const Load& load : demand_.periodic) {
      if (load.origin == Load::Origin::actor) first_deadline = std::min(first_deadline, load.first_due());
    }
    outcome_ = check(first_deadline);
    study_.decide_by(demand_test());
    guarantee_servers(first_deadline);

    const bool holds = outcome_.kind == Outcome::Kind::holds;
    const bool proven_miss = outcome_.kind == Outcome::Kind::exceeded && exact();
    if (study_.depth == Depth::verdict && (holds || proven_miss)) {
      for (const Load& load : demand_.periodic) {
        if (load.origin == Load::Origin::actor) study_.result.actors[load.index].schedulable = holds;
      }
    } else {
      bound_tasks();
    }
    study_.found_miss = study_.found_miss || proven_miss;
    if (!holds && study_.tasks_guaranteed()) {
      study_.decide_by({"response time", Test::Result::passed, false,
                        "each hard task's worst response, against its deadline"});
    }
  }

 private:
  Outcome check(Duration shortest) {
    if (demand_.utilization_suffices()) return {};
    Effort share(study_.effort, study_.effort.left() / 2);
    return demand_.check(shortest, share);
  }

  bool exact() const {
    const auto plain = [this](const Contender& task) {
      return task.is_task() && model_.decisive(task.load.index) &&
             model_.plan.tasks[task.load.index].blocking == Duration::zero();
    };
    return model_.ideal() && !model_.can_block() && std::ranges::all_of(model_.contenders, plain);
  }

  void reject_overload() {
    for (const Load& load : demand_.periodic) {
      if (load.origin != Load::Origin::actor) continue;
      study_.record_unbounded(ActorId{load.index}, "the plan needs more than the whole processor");
      if (!model_.can_block()) study_.record_blocking(load, {}, {});
    }
    Test test{"utilization", Test::Result::failed, model_.ideal()};
    if (study_.explaining()) test.detail = "the long-run demand is above 1";
    study_.decide_by(std::move(test));
  }

  Test demand_test() const {
    const bool by_utilization = demand_.utilization_suffices();
    Test test{by_utilization ? "utilization" : "processor demand",
              passed_if(outcome_.kind == Outcome::Kind::holds),
              exact() && outcome_.kind != Outcome::Kind::past_effort_limit};
    if (!study_.explaining()) return test;
    switch (outcome_.kind) {
      case Outcome::Kind::holds:
        test.detail = by_utilization ? "U <= 1, and no deadline is shorter than its period"
                                     : "no interval holds more work that is due in it than its length";
        break;
      case Outcome::Kind::exceeded:
        test.detail = fmt::format("{} of work can be due within {}", to_text(outcome_.demand),
                                  to_text(outcome_.window));
        break;
      case Outcome::Kind::inversion:
        test.detail = "plain semaphores leave the blocking unbounded";
        break;
      case Outcome::Kind::past_effort_limit:
        test.detail = "the intervals to check are past the effort limit";
        break;
    }
    return test;
  }

  void guarantee_servers(Duration first_deadline) {
    if (outcome_.kind != Outcome::Kind::holds) return;
    const auto holds_from = [&](Duration window) {
      return window >= first_deadline || check(window).kind == Outcome::Kind::holds;
    };
    for (const Load& server : demand_.bandwidth) {
      if (demand_.server_lateness() < forever) study_.server_delay[server.index] = demand_.server_lateness();
      study_.server_on_time[server.index] = holds_from(server.period);
    }
    for (const Load& server : demand_.periodic) {
      if (server.origin == Load::Origin::server && holds_from(server.period)) {
        study_.server_delay[server.index] = server.period;
      }
    }
  }

  void bound_tasks() {
    {
      Effort share(study_.effort, study_.effort.left() / 8);
      busy_period_ = demand_.busy_period(forever, share);
    }
    std::vector<Load> loads = demand_.periodic;
    for (std::size_t at = 0; at < loads.size(); ++at) {
      if (loads[at].origin != Load::Origin::actor) continue;
      std::swap(loads[at], loads.back());
      Effort share(study_.effort, study_.effort.left() / std::min<std::int64_t>(std::ssize(loads), 8));
      bound_task(loads.back(), Loads{loads}.first(loads.size() - 1), share);
      std::swap(loads[at], loads.back());
      if (study_.depth == Depth::verdict && study_.found_miss) return;
    }
  }

  // A task's own later jobs cannot have started before the one in question.
  Blocking blocking_of(const Load& own, Duration window, Effort& effort) const {
    if (window >= own.deadline || !model_.can_block()) return demand_.band(window).blocking;
    std::vector<Standing> standings = demand_.standings(own.deadline - tick);
    const std::vector<Standing> shortest = demand_.standings(own.first_due());
    for (std::size_t task = 0; task < standings.size(); ++task) {
      standings[task].below = shortest[task].below && task != own.index;
    }
    return worst_blocking(model_, standings, effort);
  }

  void bound_task(const Load& own, Loads rivals, Effort& effort) {
    const ActorId task{own.index};
    // The job can be blocked through any job with an earlier deadline, so in any longer window.
    const Blocking first = blocking_of(own, own.first_due(), effort);
    const Blocking* worst = &first;
    bool inversion = first.inversion;
    for (const EdfDemand::Band* band = &demand_.band(own.deadline); band <= &demand_.bands.back(); ++band) {
      if (band->blocking.tally.time > worst->tally.time) worst = &band->blocking;
      inversion = inversion || band->blocking.inversion;
    }
    if (inversion) {
      std::vector<Standing> standings = demand_.standings(own.first_due());
      standings[own.index].below = false;
      return study_.record_inversion(task, standings);
    }

    const bool holds = outcome_.kind == Outcome::Kind::holds;
    const auto& servers = model_.plan.servers;
    if (std::ranges::any_of(servers, [](const plan::Server& server) { return server.steps > 0; })) {
      if (holds) {
        study_.record_estimate(task, own.deadline, "shortened server deadlines can delay it up to its own");
      } else {
        study_.record_unbounded(task, "server deadlines are shortened in a plan that is not schedulable");
      }
    } else {
      BusyWindow window{model_, rivals, {}, Duration{}, unpreempted_part(model_, own)};
      WorstJob job;
      if (search_arrivals(own, first, window, job, effort)) {
        study_.record(own, job, window);
      } else {
        const Duration late = std::max(demand_.lateness(own.first_due()), job.response - own.deadline);
        study_.record_effort_limit(task, own.deadline + (holds ? std::min(late, Duration::zero()) : late),
                                   job.response);
      }
    }
    study_.record_blocking(own, *worst, rivals);
  }

  // Tries each arrival at which the job's deadline takes in more work. False: past the effort limit.
  bool search_arrivals(const Load& own, const Blocking& first, BusyWindow window, WorstJob& worst,
                       Effort& effort) const {
    const Duration declared = model_.plan.tasks[own.index].blocking;
    const Duration last = std::min(busy_period_, demand_.repeats_after());
    Duration start{};
    Duration blocked_before{};
    for (Duration arrival = -own.jitter; arrival < last;) {
      const Duration deadline = arrival + own.deadline;
      if (worst.response > Duration::zero() && own.deadline + demand_.lateness(deadline) <= worst.response)
        return true;
      const Tally blocking = (arrival < Duration::zero() ? first : demand_.band(deadline).blocking).tally;
      if (blocking.time < blocked_before ||
          (blocking.episodes > 0 && model_.overheads.frame > Duration::zero())) {
        start = {};
      }
      blocked_before = blocking.time;
      const std::int64_t jobs = own.due(deadline);
      window.deadline = deadline;
      window.fixed = model_.window_cost() + blocking + own.of(jobs) + demand_.reserved(deadline);
      window.fixed.time += declared - model_.overheads.finish;
      const auto end = window.solve(start, effort);
      if (!end || !effort.spend(window.rivals.size() + 4)) return false;
      if (end->finish - arrival > worst.response) {
        worst = {end->finish - arrival, arrival, jobs, *end, window.fixed, blocking.time + declared};
      }
      if (study_.depth == Depth::verdict && worst.response > own.deadline) return true;
      start = end->exposed;
      arrival = next_deadline(own, window, end->exposed) - own.deadline;
    }
    return last < forever;
  }

  // The next deadline at which the window that now lasts `exposed` can grow by a whole job.
  Duration next_deadline(const Load& own, const BusyWindow& window, Duration exposed) const {
    const Duration deadline = *window.deadline;
    Duration next = own.first_due() + own.due(deadline) * own.period;
    if (deadline < own.deadline) next = std::min(next, own.deadline);
    if (const EdfDemand::Band* band = &demand_.band(deadline); band != &demand_.bands.back()) {
      next = std::min(next, band[1].from);
    }
    const bool fluid = !demand_.bandwidth.empty();
    Duration next_release = forever;
    for (const Load& rival : window.rivals) {
      const std::int64_t due = rival.due(deadline);
      if (fluid || due * rival.period < exposed + rival.jitter) {
        next = std::min(next, rival.first_due() + due * rival.period);
      }
      if (fluid && rival.released(exposed) < due)
        next_release = std::min(next_release, rival.next_step(exposed));
    }
    if (!fluid) return next;

    // The servers' share grows with the deadline, and stretches the window until it meets a release.
    for (const Load& load : model_.unranked) next_release = std::min(next_release, load.next_step(exposed));
    const Duration needed = demand_.reserved(deadline).time + (next_release - exposed);
    if (demand_.reserved(next).time < needed) return next;
    for (Duration before = deadline; next - before > tick;) {
      const Duration middle = before + (next - before) / 2;
      (demand_.reserved(middle).time < needed ? before : next) = middle;
    }
    return next;
  }

  Study& study_;
  const Model& model_;
  EdfDemand demand_;
  Outcome outcome_;
  Duration busy_period_ = forever;
};

}  // namespace

void analyze_edf(Study& study) { Edf(study).run(); }

}  // namespace laxity::analysis
