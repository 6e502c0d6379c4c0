// How far a plan is from the edge, found by asking for the verdict on changed copies of it.
#include <cmath>
#include <functional>

#include "model/analysis/elastic.hpp"
#include "model/analysis/fixed_priority.hpp"
#include "model/analysis/study.hpp"

namespace laxity::analysis {
namespace {

constexpr std::int64_t margin_effort = 40'000'000;
// The scaling margin is found to one part in this many.
constexpr std::int64_t scale_unit = 10'000;

class Margins {
 public:
  Margins(const plan::Plan& plan, Analysis& result) : plan_(plan), trial_(plan), result_(result) {}

  void run() {
    find_priority_order();
    find_scaling();
    for (std::size_t at = 0; at < plan_.servers.size(); ++at) find_budget(at);
    for (std::size_t at = 0; at < plan_.tasks.size() && result_.schedulable; ++at) find_wcet_margin(at);
    if (effort_.exhausted())
      result_.warnings.emplace_back("Some margins are left out, as they are past the effort limit.");
  }

 private:
  // A trial that runs out of its own part of the effort counts as failed, which keeps every margin safe.
  bool trial_passes() {
    const std::int64_t actors = static_cast<std::int64_t>(plan_.actor_count());
    const std::int64_t wanted =
        (plan_.scheduler == plan::Scheduler::timeline ? 600'000 : 100'000) + 50 * actors * actors;
    if (!effort_.spend(100 * plan_.actor_count())) return false;
    const bool cut_short = effort_.left() < wanted;
    bool passed = false;
    {
      Effort part(effort_, wanted);
      const Analysis verdict = study_plan(trial_, result_.overheads, Depth::verdict, part);
      passed = verdict.schedulable;
      if (verdict.decided || !cut_short) return passed;
    }
    effort_.spend(static_cast<std::size_t>(margin_effort));
    return passed;
  }

  // The largest value above `good` and below `bad` with which the plan passes, or else `good`.
  std::optional<std::int64_t> largest(std::int64_t good, std::int64_t bad,
                                      const std::function<void(std::int64_t)>& apply) {
    while (bad - good > 1 && !effort_.exhausted()) {
      const std::int64_t middle = good + (bad - good) / 2;
      apply(middle);
      (trial_passes() ? good : bad) = middle;
    }
    return effort_.exhausted() ? std::nullopt : std::optional{good};
  }

  void find_priority_order() {
    if (!plan_.fixed_priority()) return;
    const Model model(plan_, result_.overheads, initial_periods(plan_, result_.overheads).periods);
    if (result_.schedulable) {
      std::vector<Contender> ranked = model.contenders;
      std::ranges::stable_sort(ranked, std::ranges::greater{}, &Contender::level);
      for (const Contender& task : ranked) {
        if (task.is_task()) result_.working_priority_order.push_back(ActorId{task.load.index});
      }
    } else if (plan_.servers.empty() && lock_cycles(plan_, model.sections).empty()) {
      Effort part(effort_, effort_.left() / 2);
      result_.working_priority_order = analysis::find_priority_order(model, part);
      if (part.exhausted())
        result_.warnings.emplace_back("The search for a priority order is past the effort limit.");
    }
  }

  void find_scaling() {
    // No factor can pass that makes a job longer than its deadline, or than the longest period it can have.
    std::int64_t bad = INT64_MAX;
    const bool any_hard = std::ranges::count(plan_.tasks, plan::TaskClass::hard, &plan::Task::task_class) > 0;
    for (const plan::Task& task : plan_.tasks) {
      if (any_hard && task.task_class == plan::TaskClass::soft) continue;
      bad = std::min(bad, scale(room_of(task), scale_unit, task.wcet.count()).count() + 1);
    }
    if (plan_.tasks.empty()) return;
    const auto factor = largest(result_.schedulable ? scale_unit : 0, result_.schedulable ? bad : scale_unit,
                                [this](std::int64_t parts) {
                                  const auto scaled = [parts](Duration time) {
                                    return std::min(scale_up(time, parts, scale_unit), forever / 100);
                                  };
                                  for (std::size_t at = 0; at < plan_.tasks.size(); ++at) {
                                    const plan::Task& task = plan_.tasks[at];
                                    plan::Task& copy = trial_.tasks[at];
                                    copy.wcet = scaled(task.wcet);
                                    for (std::size_t step = 0; step < task.body.size(); ++step)
                                      copy.body[step].time = scaled(task.body[step].time);
                                    std::ranges::transform(task.split, copy.split.begin(), scaled);
                                  }
                                });
    trial_.tasks = plan_.tasks;
    if (factor > 0) result_.scaling_margin = static_cast<double>(*factor) / scale_unit;
  }

  void find_budget(std::size_t at) {
    const plan::Server& server = plan_.servers[at];
    if (server.kind == plan::ServerKind::slack) return;
    const auto budget = largest(result_.schedulable ? server.budget.count() : 0, server.period.count() + 1,
                                [&](std::int64_t time) { trial_.servers[at].budget = Duration{time}; });
    trial_.servers[at].budget = server.budget;
    if (budget > 0) result_.servers[at].largest_budget = Duration{*budget};
  }

  // A task that can outgrow its period without costing a hard deadline has no margin to state.
  void find_wcet_margin(std::size_t at) {
    const plan::Task& task = plan_.tasks[at];
    const std::int64_t limit = std::max(room_of(task) - task.wcet, Duration::zero()).count() + 1;
    const auto growth = largest(0, limit + 1, [&](std::int64_t time) {
      trial_.tasks[at].wcet = task.wcet + Duration{time};
      if (!task.split.empty()) trial_.tasks[at].split.back() = task.split.back() + Duration{time};
    });
    trial_.tasks[at] = task;
    if (growth && *growth < limit) result_.actors[at].wcet_margin = Duration{*growth};
  }

  static Duration room_of(const plan::Task& task) {
    return std::max({task.period, task.deadline, task.elastic ? task.elastic->max_period : Duration{}});
  }

  const plan::Plan& plan_;
  plan::Plan trial_;
  Analysis& result_;
  Effort effort_{margin_effort};
};

}  // namespace

void add_margins(const plan::Plan& plan, Analysis& result) { Margins(plan, result).run(); }

}  // namespace laxity::analysis
