// The servers that plan around the periodic tasks' work: total bandwidth, and the Slack Stealer.
#include "evidence/laxity_kernel/replay/server_rule.hpp"

namespace laxity::replay {
namespace {

// The task's first job that has not ended, whether it has arrived or not.
Time first_open_arrival(const Actor& task) {
  return task.pending() ? task.oldest().script.arrival : task.upcoming.arrival;
}

// How much of its declared cost the oldest job has used.
Ticks work_done(const Actor& task) { return std::min<Ticks>(task.charged, task.settings().cost); }

std::int64_t periods_begun(Ticks length, const Actor& task) {
  return length <= Ticks{} ? 0 : (length + task.settings().period - Ticks{1}) / task.settings().period;
}

Ticks kept_for_kernel(const wire::Server& settings, Ticks length) {
  return settings.reserve + std::max(length, Ticks{}) * settings.kernel_load / (1 << wire::kernel_load_bits);
}

class TbsRule final : public ServerRule {
 public:
  using ServerRule::ServerRule;

  bool timed() const override { return false; }

 private:
  Ticks budget() const override { return {}; }

  void serve() override {
    const wire::Job& job = served_->oldest().script;
    const Ticks wcet = served_->script.declared_wcet(job);
    __extension__ using Wide = __int128;
    const Wide length = (Wide{wcet.count()} * period_.count() - 1) / capacity_.count() + 1;
    const Time start = std::max(job.release, last_deadline_);
    deadline_ = last_deadline_ =
        start + Ticks{static_cast<std::int64_t>(std::min<Wide>(length, (never - start).count()))};

    std::uint32_t steps = std::min(model_.plan.servers[index(id_)].steps, wire::most_shortening_steps);
    if (deadline_ > model_.now + wire::look_ahead_limit) steps = 0;
    for (; steps > 0; --steps) {
      const Ticks steps_not_taken = steps > 2 ? (steps - 2) * settings_.step_cost : wire::ShortTicks{};
      deadline_ =
          std::min(deadline_, model_.now + wcet + settings_.job_overhead - steps_not_taken + interference());
    }
  }

  Ticks interference() const {
    Ticks sum = kept_for_kernel(settings_, deadline_ - model_.now);
    for (const Actor& task : std::span(model_.actors).first(model_.plan.tasks.size())) {
      const std::int64_t earlier =
          periods_begun(deadline_ - (first_open_arrival(task) + task.settings().deadline), task);
      if (earlier > 0) sum += earlier * task.settings().cost - work_done(task);
    }
    return sum;
  }

  Time last_deadline_;
};

class SlackRule final : public ServerRule {
 public:
  using ServerRule::ServerRule;

  std::optional<Grant> grant(const Actor& actor) const override {
    if (&actor != served_ || slack_ > Ticks{}) return ServerRule::grant(actor);
    return Grant{Grant::Kind::background};
  }

  std::string explain(const Actor& actor) const override {
    if (&actor != served_ || slack_ > Ticks{}) return ServerRule::explain(actor);
    return "is in a slack stealer that has no slack, and so runs in the background";
  }

  void charge(Actor& /*actor*/, Ticks used, bool /*finishing*/) override { slack_ -= used; }
  Ticks allowance(const Actor& /*actor*/) const override { return slack_ > Ticks{} ? slack_ : unlimited; }
  bool timed() const override { return false; }

  void other_finished() override {
    if (served_) wake(model_.now);
  }

 private:
  Ticks budget() const override { return slack_; }

  void wake(Time /*arrival*/) override {
    const std::span tasks = std::span(model_.actors).first(model_.plan.tasks.size());
    slack_ = wire::look_ahead_limit;
    for (const Actor& task : tasks) {
      const Ticks length = std::min(first_open_arrival(task) + task.settings().deadline - model_.now,
                                    2 * wire::look_ahead_limit);
      Ticks busy = kept_for_kernel(settings_, length);
      for (const Actor& other : tasks) {
        if (other.settings().level <= task.settings().level) busy += most_work_by(other, model_.now + length);
      }
      slack_ = std::min(slack_, length - busy);
    }
    if (slack_ < wire::least_slack) slack_ = {};
  }

  // All of each job that is pending or arrives in time, less what the last one cannot fit in.
  static Ticks most_work_by(const Actor& task, Time end) {
    const Ticks cost = task.settings().cost;
    const std::int64_t arrivals = periods_begun(end - task.upcoming.arrival, task);
    const Time last_end = task.upcoming.arrival + (arrivals - 1) * task.settings().period + cost;
    const Ticks overhang = arrivals > 0 ? std::max(last_end - end, Ticks{}) : Ticks{};
    return (std::ssize(task.jobs) + arrivals) * cost - work_done(task) - overhang;
  }

  Ticks slack_{};
};

}  // namespace

std::unique_ptr<Rule> make_tbs_rule(Model& model, ServerId id) {
  return std::make_unique<TbsRule>(model, id);
}

std::unique_ptr<Rule> make_slack_rule(Model& model, ServerId id) {
  return std::make_unique<SlackRule>(model, id);
}

}  // namespace laxity::replay
