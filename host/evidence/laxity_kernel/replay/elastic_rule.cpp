// Elastic changes at run time. The kernel says which periods it computed; they are checked against the
// spring model in real numbers, and then the changeover is followed to the tick.
#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "evidence/laxity_kernel/replay/rules.hpp"
#include "model/tolerances/tolerances.hpp"

namespace laxity::replay {
namespace {

class ElasticRule final : public Rule {
 public:
  explicit ElasticRule(Model& model) : Rule(model) {
    for (Actor& actor : std::span(model.actors).first(model.plan.tasks.size())) {
      const wire::Actor& settings = actor.settings();
      const std::optional<plan::Elastic>& elastic = model.plan.task(actor.id).elastic;
      actor.arriving = !settings.absent;
      tasks_.push_back({.present = actor.arriving,
                        .shortest = settings.nominal_period,
                        .longest = settings.max_period,
                        .coefficient = elastic ? elastic->coefficient : 0,
                        .period = settings.period});
    }
  }

  std::optional<Grant> grant(const Actor& actor) const override {
    const Task& task = tasks_[index(actor.id)];
    // Equal deadlines go by the order of the periods at the start, which the kernel keeps for the run.
    return Grant{Grant::Kind::deadline,
                 model_.instant_of(task.window_end - (std::ssize(actor.jobs) - 1) * task.window),
                 actor.settings().tie};
  }

  std::string explain(const Actor& actor) const override {
    return "has its deadline at " + to_text(grant(actor)->deadline);
  }

  bool admit(const Actor& actor, PendingJob& job) override {
    Task& task = tasks_[index(actor.id)];
    task.window = task.period;
    task.window_end = job.deadline = job.script.arrival + task.period;
    return true;
  }

  Ticks period(const Actor& actor) const override { return tasks_[index(actor.id)].period; }

  bool timed() const override { return true; }
  Time next_due() const override { return std::min(next_change(), settles_); }
  std::string due_text() const override { return "a change of the elastic periods"; }

  bool fire(const trace::Episode& episode, Periods periods) override {
    if (episode.event == wire::Event::settle && settles_ <= model_.now) {
      settle();
      return true;
    }
    if (episode.event != wire::Event::change || next_change() > model_.now || periods.size() != tasks_.size())
      return false;
    const wire::Change& change = model_.scenario.changes[changes_++];
    Task& changed = tasks_[index(change.actor)];
    if (change.kind == wire::Change::Kind::period) {
      changed.shortest = changed.longest = change.period;
    } else {
      changed.present = change.kind == wire::Change::Kind::join;
    }
    adopt(periods);
    slow_down(change.at);
    return true;
  }

 private:
  struct Task {
    bool present = false;
    Ticks shortest{};
    Ticks longest{};
    double coefficient = 0;
    Ticks period{};  // for its next job
    Ticks target{};
    Ticks window{};  // of its newest job
    Time window_end{};
  };

  Time next_change() const {
    return changes_ < model_.scenario.changes.size ? model_.scenario.changes[changes_].at : never;
  }

  double utilization(std::size_t task, Ticks period) const {
    return model_.actors[task].settings().cost.count() / static_cast<double>(period.count());
  }

  // Each spring gives way in proportion to the force and its coefficient, down to its least.
  double utilization_under(double force, std::size_t task) const {
    if (!tasks_[task].present) return 0;
    return std::max(utilization(task, tasks_[task].shortest) - force * tasks_[task].coefficient,
                    utilization(task, tasks_[task].longest));
  }

  double least_force_that_fits() const {
    const auto fits = [this](double force) {
      double sum = 0;
      for (std::size_t task = 0; task < tasks_.size(); ++task) sum += utilization_under(force, task);
      return sum <= std::ldexp(model_.scenario.target_utilization, -wire::utilization_bits);
    };
    double low = 0;
    double high = 1;
    while (!fits(high) && high < 1e300) high *= 2;
    for (int halvings = 0; halvings < 100; ++halvings)
      (fits((low + high) / 2) ? high : low) = (low + high) / 2;
    return high;
  }

  void adopt(Periods periods) {
    const double force = least_force_that_fits();
    for (std::size_t task = 0; task < tasks_.size(); ++task) {
      if (!tasks_[task].present) continue;
      const Ticks period = tasks_[task].target = std::max<Ticks>(periods[task], Ticks{1});
      const double due = utilization_under(force, task);
      const double one_tick = due / static_cast<double>(period.count());
      if (std::abs(utilization(task, period) - due) <=
          tolerance::elastic_utilization_error.value() + one_tick)
        continue;
      model_.violation(
          &model_.actors[task],
          fmt::format(
              "the elastic compression gave {} a utilisation of {:.4f}, where the springs give {:.4f}",
              model_.name_of(model_.actors[task]), utilization(task, period), due));
    }
  }

  void slow_down(Time at) {
    settles_ = at;
    for (Actor* actor : members_) {
      Task& task = tasks_[index(actor->id)];
      actor->arriving &= task.present;
      task.period = std::max(task.period, task.target);
      if (!task.present || task.window < task.target) settles_ = std::max(settles_, task.window_end);
    }
  }

  void settle() {
    for (Actor* actor : members_) {
      Task& task = tasks_[index(actor->id)];
      if (!task.present) continue;
      task.period = task.target;
      if (!std::exchange(actor->arriving, true)) actor->script.postpone(actor->upcoming, settles_);
    }
    settles_ = never;
  }

  std::vector<Task> tasks_;
  std::size_t changes_ = 0;
  Time settles_ = never;
};

}  // namespace

std::unique_ptr<Rule> make_elastic_rule(Model& model) { return std::make_unique<ElasticRule>(model); }

}  // namespace laxity::replay
