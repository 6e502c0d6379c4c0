// EEVDF. Call a task's service over its weight its progress. A task runs only while its progress is at most
// the weighted mean, and joins at that mean, so no two tasks' progress differs by more than one quantum
// over the smallest weight, however they come and go. Both bounds follow from that spread.
#include <fmt/core.h>

#include "model/analysis/service.hpp"
#include "model/analysis/study.hpp"

namespace laxity::analysis {
namespace {

class Share {
 public:
  explicit Share(const Model& model)
      : model_(model), request_(nanoseconds(model.plan.quantum + model.overheads.overshoot)) {
    for (const plan::Task& task : model.plan.tasks) {
      total_weight_ += task.weight;
      least_weight_ = std::min<double>(least_weight_, task.weight);
    }
  }

  Duration lag_bound(const plan::Task& task) const {
    const double spread = task.weight / least_weight_ * (1 - task.weight / total_weight_);
    return from_nanoseconds(request_ * std::max(1.0, spread)) + model_.overheads.uncertainty;
  }

  // From the task's weight, whatever the others demand.
  std::optional<Duration> guaranteed_wait(const Load& own, Effort& effort) const {
    const Overheads& costs = model_.overheads;
    const double weight = model_.plan.tasks[own.index].weight;
    double stretch = 1;
    double head_start = 0;
    std::vector<Load> rejoins;
    for (const Contender& other : model_.contenders) {
      if (other.load.index == own.index) continue;
      const double other_weight = model_.plan.tasks[other.load.index].weight;
      const double lead = other_weight * request_ * (1 / least_weight_ + 1 / std::min(weight, other_weight));
      Load load = with_expiries(other.load, model_.plan.quantum, model_);
      const double inflation = ratio(load.cost, load.work) * request_ / nanoseconds(model_.plan.quantum);
      stretch += inflation * other_weight / weight;
      head_start += inflation * lead;
      // Each time that it joins, it can regain its lead.
      load.cost += std::min(load.work, from_nanoseconds(lead)) - load.work;
      rejoins.push_back(load);
    }
    const Load queue = with_expiries(own, model_.plan.quantum, model_);
    const double rate = released_envelope({model_.unranked, rejoins}, costs).rate;
    if (!effort.spend(8 * rejoins.size()) || rate + stretch * ratio(queue.cost, queue.period) >= 1) return {};

    return longest_wait({&queue, 1}, effort, [&](Tally work) -> std::optional<Supply> {
      const auto end = settle(tick, rejoins.size() + model_.unranked.size(), effort, [&](Duration window) {
        const Tally events = within(model_.unranked, window);
        const Duration charged = work.time + events.episodes * costs.release;
        const Duration shared = from_nanoseconds(nanoseconds(charged) * stretch + head_start);
        const Tally quanta{shared, work.episodes + 2 * divide_up(shared, model_.plan.quantum)};
        return with_frames(quanta + events + within(rejoins, window) + model_.window_cost(), costs);
      });
      return end ? std::optional{Supply{*end, *end}} : std::nullopt;
    });
  }

 private:
  const Model& model_;
  double request_;
  double total_weight_ = 0;
  double least_weight_ = UINT32_MAX;
};

}  // namespace

void analyze_share(Study& study) {
  const Model& model = study.model;
  const Share share(model);
  std::optional<Duration> busy;
  {
    Effort part(study.effort, study.effort.left() / 4);
    busy = longest_busy_period(model, part);
  }
  for (const Contender& task : model.contenders) {
    const ActorId actor{task.load.index};
    Effort part(study.effort, study.effort.left() / 8);
    const std::optional<Duration> weighted =
        part.left() > 0 ? share.guaranteed_wait(task.load, part) : std::nullopt;
    const Duration before = task.load.jitter + model.plan.task(actor).blocking;
    if (weighted && (!busy || *weighted < *busy)) {
      study.record_estimate(actor, before + *weighted, "the time in which its weight guarantees it its work");
    } else if (busy) {
      study.record_estimate(actor, before + *busy, "the longest busy period");
    } else {
      study.record_unbounded(actor, "its share of a busy processor may be less than it needs");
    }
    study.result.actors[index(actor)].blocking = model.plan.task(actor).blocking;
    study.result.actors[index(actor)].lag_bound = share.lag_bound(model.plan.task(actor));
  }
  study.decide_by({"proportional share", passed_if(study.tasks_guaranteed()), false,
                   fmt::format("each task's guaranteed service with quanta of {}, against its deadline",
                               to_text(model.plan.quantum))});
}

}  // namespace laxity::analysis
