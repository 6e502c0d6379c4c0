// Jobs that run at the plan's own priorities: their overrun policies and skips.
#include "evidence/laxity_kernel/replay/rules.hpp"

namespace laxity::replay {
namespace {

class DirectRule final : public Rule {
 public:
  explicit DirectRule(Model& model) : Rule(model), reds_to_come_(model.plan.tasks.size()) {
    for (std::size_t task = 0; task < reds_to_come_.size(); ++task)
      reds_to_come_[task] = model.plan.tasks[task].skip - 1;
  }

  bool admit(const Actor& actor, PendingJob& job) override {
    if (!model_.plan.is_task(actor.id)) return true;
    const plan::Task& task = model_.plan.task(actor.id);
    if (task.skip == 0) return task.on_overrun != plan::OverrunPolicy::skip_next || !actor.pending();

    std::uint32_t& reds = reds_to_come_[index(actor.id)];
    job.blue = reds == 0;
    if (!job.blue) --reds;
    if (!job.blue || (model_.plan.skip_policy == plan::SkipPolicy::blue_when_possible && !actor.pending()))
      return true;
    reds = task.skip - 1;
    last_skip_[index(actor.id)] = job.script.number;
    return false;
  }

  bool timed() const override {
    return std::ranges::any_of(model_.plan.tasks, [](const plan::Task& task) {
      return task.skip > 0 || task.on_overrun == plan::OverrunPolicy::abort;
    });
  }

  Time next_due() const override {
    Time due = never;
    for (const Actor* actor : members_) due = std::min(due, drop_time(*actor));
    return due;
  }

  std::string due_text() const override {
    const Actor& late =
        **std::ranges::min_element(members_, {}, [this](const Actor* actor) { return drop_time(*actor); });
    return "the abort of the late job of " + model_.name_of(late);
  }

  bool fire(const trace::Episode& episode, Periods /*periods*/) override {
    if (episode.event != wire::Event::deadline || episode.argument >= model_.actors.size()) return false;
    Actor& actor = model_.actors[episode.argument];
    if (actor.rule != this || drop_time(actor) > model_.now) return false;
    const PendingJob& job = actor.oldest();
    if (job.blue && last_skip_[index(actor.id)] < job.script.number) {
      reds_to_come_[index(actor.id)] = model_.plan.task(actor.id).skip - 1;
    }
    model_.drop(actor, job.blue ? events::Ending::skipped : events::Ending::aborted);
    return true;
  }

 private:
  Time drop_time(const Actor& actor) const {
    if (!actor.pending() || !model_.plan.is_task(actor.id)) return never;
    const bool dropped =
        actor.oldest().blue || model_.plan.task(actor.id).on_overrun == plan::OverrunPolicy::abort;
    return dropped ? actor.oldest().deadline : never;
  }

  std::vector<std::uint32_t> reds_to_come_;
  std::array<std::uint32_t, wire::max_actors> last_skip_{};  // of those skipped on arrival
};

}  // namespace

std::unique_ptr<Rule> make_direct_rule(Model& model) { return std::make_unique<DirectRule>(model); }

}  // namespace laxity::replay
