// Busy-window response times under fixed priorities (Lehoczky; Tindell for jitter; Davis without
// pre-emption).
#include "model/analysis/fixed_priority.hpp"

#include "model/analysis/study.hpp"

namespace laxity::analysis {
namespace {

// One task or server with all that is at least as urgent.
struct Level {
  const Model& model;
  const Load& own;
  Loads rivals;
  Tally blocking;

  BusyWindow window() const { return {model, rivals, {}, {}, unpreempted_part(model, own)}; }
};

struct Search {
  WorstJob worst;
  bool complete = false;
};

// Looks at each job of the busy window, or until one responds later than `enough`. At full load the
// window may never end, but the responses repeat after `cycle`. `start` is a time before which the first
// job is still exposed to its rivals.
Search search_jobs(const Level& level, Duration cycle, Duration start, Duration enough, Effort& effort) {
  const Load& own = level.own;
  const Duration finishing = level.model.overheads.finish;
  BusyWindow window = level.window();
  Search search;
  for (std::int64_t jobs = 1;; ++jobs) {
    const Tally work = level.model.window_cost() + level.blocking + own.of(jobs);
    window.fixed = {work.time - finishing, work.episodes};
    const auto end = window.solve(start, effort);
    if (!end) return search;
    const Duration arrival = (jobs - 1) * own.period - own.jitter;
    if (end->finish - arrival > search.worst.response) {
      search.worst = {end->finish - arrival, arrival, jobs, *end, window.fixed, level.blocking.time};
    }
    // The level stays busy through the job's finish, and through the rivals that had to wait for it.
    std::optional<BusyWindow::End> idle = end;
    if (finishing + window.unpreempted > Duration::zero()) {
      idle = BusyWindow{level.model, level.rivals, work}.solve(end->finish, effort);
      if (!idle) return search;
    }
    search.complete =
        idle->finish <= arrival + own.period || jobs * own.period >= cycle || search.worst.response > enough;
    if (search.complete) return search;
    start = end->exposed;
  }
}

Duration linear_estimate(const Level& level) {
  const Envelope rivals = released_envelope({level.model.unranked, level.rivals}, level.model.overheads);
  const Tally first = level.model.window_cost() + level.blocking + level.own.of(1);
  const Duration work =
      with_frames(first, level.model.overheads) + (level.own.skip == 0 ? Duration{} : level.own.cost);
  return rivals.time_for(nanoseconds(work)) + level.own.jitter;
}

// None if the loads are more than the processor can do. Otherwise how far the jobs need be followed.
std::optional<Duration> cycle_of(const Model& model, Loads loads, const Envelope& envelope) {
  const auto load = compare_with_full_load(envelope.rate, {model.unranked, loads}, model.overheads);
  if (load > 0 || envelope.burst >= nanoseconds(forever)) return std::nullopt;
  return load == 0 ? hyperperiod({model.unranked, loads}, model.overheads) : forever;
}

class FixedPriority {
 public:
  explicit FixedPriority(Study& study) : study_(study), model_(study.model) {
    order_.reserve(model_.contenders.size());
    for (const Contender& contender : model_.contenders) order_.push_back(&contender);
    std::ranges::sort(order_, [](const Contender* left, const Contender* right) {
      return left->level != right->level ? left->level > right->level : left < right;
    });
    loads_.reserve(order_.size());
    for (const Contender* contender : order_) loads_.push_back(contender->load);
    if (model_.can_block()) standings_.assign(model_.plan.tasks.size(), {.below = true});
  }

  void run() {
    Envelope envelope = released_envelope({model_.unranked}, model_.overheads);
    for (std::size_t first = 0, end = 0; first < order_.size(); first = end) {
      for (; end < order_.size() && order_[end]->level == order_[first]->level; ++end) {
        envelope.add_released(loads_[end], model_.overheads);
        if (model_.can_block() && order_[end]->is_task()) standings_[loads_[end].index] = {.inside = true};
      }
      const std::optional<Duration> cycle = cycle_of(model_, Loads{loads_}.first(end), envelope);
      const Blocking blocking =
          model_.can_block() ? worst_blocking(model_, standings_, study_.effort) : Blocking{};
      for (std::size_t at = first; at < end; ++at) {
        std::swap(loads_[at], loads_[end - 1]);
        const Level level{model_, loads_[end - 1], Loads{loads_}.first(end - 1), blocking.tally};
        if (!order_[at]->is_task()) {
          if (cycle && !blocking.inversion) bound_server(level);
        } else if (blocking.inversion) {
          study_.record_inversion(ActorId{level.own.index}, standings_);
        } else {
          bound_task(level, cycle, end - first > 1);
          study_.record_blocking(level.own, blocking, level.rivals);
        }
        std::swap(loads_[at], loads_[end - 1]);
        if (study_.depth == Depth::verdict && study_.found_miss) return;
      }
    }
  }

 private:
  void bound_task(Level level, std::optional<Duration> cycle, bool shares_level) {
    const ActorId task{level.own.index};
    if (!cycle) {
      return study_.record_unbounded(task,
                                     "with the more urgent work it needs more than the whole processor");
    }
    level.blocking.time += model_.plan.task(task).blocking;
    const Duration enough = study_.depth == Depth::verdict ? level.own.deadline : forever;
    Effort share(study_.effort, study_.effort.left() / 2);
    const Search search = search_jobs(level, *cycle, shares_level ? Duration{} : busy_until_, enough, share);
    if (!search.complete)
      return study_.record_effort_limit(task, linear_estimate(level), search.worst.response);
    study_.record(level.own, search.worst, level.window());
    if (level.blocking.time == Duration::zero() && search.worst.jobs == 1 && model_.plan.preemptive) {
      busy_until_ = search.worst.end.exposed;
    }
    if (shares_level) {
      study_.result.actors[index(task)].exact = false;
      study_.result.actors[index(task)].note =
          "a safe over-estimate, as tasks of equal priority count as more urgent";
    }
  }

  void bound_server(const Level& level) {
    Load budget = level.own;
    budget.jitter = {};
    budget.cost += model_.overheads.finish;
    Effort share(study_.effort, study_.effort.left() / 2);
    const Search search =
        search_jobs({model_, budget, level.rivals, level.blocking}, budget.period, {}, forever, share);
    if (search.complete && search.worst.response <= budget.period) {
      study_.server_delay[budget.index] = search.worst.response;
    }
  }

  Study& study_;
  const Model& model_;
  std::vector<const Contender*> order_;  // most urgent first
  std::vector<Load> loads_;              // likewise
  std::vector<Standing> standings_;
  Duration busy_until_{};  // no less urgent job finishes before this
};

// The stealer may take all the slack, so a job can end just at its deadline.
void allow_for_slack_stealing(Study& study) {
  const bool guaranteed = std::ranges::all_of(study.model.contenders, [&](const Contender& task) {
    return study.result.actors[task.load.index].schedulable;
  });
  for (const Contender& task : study.model.contenders) {
    const ActorId actor{task.load.index};
    if (study.result.actors[index(actor)].schedulable) {
      study.record_estimate(actor, task.load.deadline, "the slack stealer can delay it up to its deadline");
    } else if (!guaranteed && study.result.actors[index(actor)].response) {
      study.record_unbounded(actor, "it can miss its deadline, so the slack stealer promises it nothing");
    }
  }
}

}  // namespace

void analyze_fixed_priority(Study& study) {
  FixedPriority(study).run();
  const Model& model = study.model;
  const auto& servers = model.plan.servers;
  if (!servers.empty() && servers.front().kind == plan::ServerKind::slack) allow_for_slack_stealing(study);

  const auto exact = [&](const Contender& task) {
    return task.is_task() && study.result.actors[task.load.index].exact;
  };
  Test test{"response time", passed_if(study.tasks_guaranteed()),
            model.ideal() && !model.can_block() && std::ranges::all_of(model.contenders, exact)};
  if (study.explaining()) test.detail = "each task's worst response in its busy window, against its deadline";
  study.decide_by(std::move(test));
}

std::vector<ActorId> find_priority_order(const Model& model, Effort& effort) {
  std::vector<Load> open;
  for (const Contender& contender : model.contenders) open.push_back(contender.load);
  // The longest deadline is the likeliest to bear the lowest priority, so it is tried first.
  std::ranges::stable_sort(open, {}, &Load::first_due);
  std::vector<Standing> standings(model.plan.tasks.size(), {.inside = true});
  std::vector<ActorId> order(open.size());

  while (!open.empty()) {
    if (!effort.spend(open.size())) return {};
    const auto cycle = cycle_of(model, open, released_envelope({model.unranked, open}, model.overheads));
    const Blocking blocking = model.can_block() ? worst_blocking(model, standings, effort) : Blocking{};
    const auto bears_lowest = [&](std::size_t at) {
      if (!cycle || blocking.inversion) return false;
      std::swap(open[at], open.back());
      const Load own = open.back();
      const Tally blocked = blocking.tally + Tally{model.plan.tasks[own.index].blocking, 0};
      const Search search = search_jobs({model, own, Loads{open}.first(open.size() - 1), blocked}, *cycle, {},
                                        own.deadline, effort);
      std::swap(open[at], open.back());
      return search.complete && search.worst.response <= own.deadline;
    };
    std::optional<std::size_t> lowest;
    for (std::size_t at = open.size(); !lowest && at-- > 0;) {
      if (bears_lowest(at)) lowest = at;
    }
    for (std::size_t at = open.size(); !lowest && at-- > 0;) {
      if (!model.decisive(open[at].index)) lowest = at;
    }
    if (!lowest) return {};
    order[open.size() - 1] = ActorId{open[*lowest].index};
    standings[open[*lowest].index] = {.below = true};
    open.erase(open.begin() + static_cast<std::ptrdiff_t>(*lowest));
  }
  return order;
}

}  // namespace laxity::analysis
