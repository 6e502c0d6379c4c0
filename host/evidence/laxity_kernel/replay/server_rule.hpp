// What holds for every server: its members' jobs are served one at a time, in the order of their release.
#pragma once

#include <fmt/core.h>

#include <utility>

#include "evidence/laxity_kernel/replay/rules.hpp"

namespace laxity::replay {

class ServerRule : public Rule {
 public:
  ServerRule(Model& model, ServerId id)
      : Rule(model),
        id_(id),
        settings_(model.scenario.servers[index(id)]),
        capacity_(settings_.budget),
        period_(settings_.period) {}

  std::optional<Grant> grant(const Actor& actor) const override {
    if (&actor != served_ || !may_run()) return Grant{Grant::Kind::withheld};
    return dynamic() ? Grant{Grant::Kind::deadline, model_.instant_of(deadline_)} : Grant{Grant::Kind::level};
  }

  std::string explain(const Actor& actor) const override {
    const std::string server = "server '" + model_.plan.servers[index(id_)].name + "'";
    if (&actor != served_) return "is behind an earlier job in the queue of " + server;
    if (!may_run())
      return fmt::format("is in {}, which has no budget until its refill at {}", server,
                         model_.text_of(next_due()));
    if (dynamic())
      return fmt::format("is in {}, whose deadline by its rules is {}", server, model_.text_of(deadline_));
    return fmt::format("is in {}, which has {} of budget", server, to_text(to_duration(budget())));
  }

  void released(Actor& actor) final {
    if (served_) return;
    served_ = &actor;
    wake(actor.oldest().script.release);
    serve();
  }

  void ended(Actor& /*actor*/) final {
    served_ = nullptr;
    for (Actor* member : members_) {
      if (!member->pending()) continue;
      if (!served_ || member->oldest().script.release < served_->oldest().script.release) served_ = member;
    }
    served_ ? serve() : rest();
  }

  bool timed() const override { return true; }
  std::string due_text() const override {
    return "the refill of server '" + model_.plan.servers[index(id_)].name + "'";
  }

  bool fire(const trace::Episode& episode, Periods /*periods*/) final {
    if (episode.event != wire::Event::server || episode.argument != index(id_) || next_due() > model_.now)
      return false;
    refill();
    return true;
  }

  void report_budget() final {
    const std::pair state{std::max(budget(), Ticks{}), deadline_};
    if (std::exchange(reported_, state) == state) return;
    const bool has_deadline = dynamic() && deadline_ > model_.scenario.origin;
    model_.sink.budget_changed(model_.pin_time, id_, to_duration(state.first),
                               has_deadline ? std::optional{model_.instant_of(deadline_)} : std::nullopt);
  }

 protected:
  bool dynamic() const { return model_.plan.scheduler == plan::Scheduler::edf; }
  void report_exhausted() const { model_.sink.budget_exhausted(model_.pin_time, id_); }

  virtual Ticks budget() const = 0;
  virtual bool may_run() const { return true; }
  virtual void wake(Time /*arrival*/) {}  // the queue was empty
  virtual void serve() {}                 // a job has reached its head
  virtual void rest() {}                  // it is empty again
  virtual void refill() {}

  const ServerId id_;
  const wire::Server& settings_;
  const Ticks capacity_;
  const Ticks period_;
  const Actor* served_ = nullptr;
  Time deadline_;

 private:
  std::pair<Ticks, Time> reported_{Ticks{-1}, Time{}};
};

std::unique_ptr<Rule> make_tbs_rule(Model& model, ServerId id);
std::unique_ptr<Rule> make_slack_rule(Model& model, ServerId id);

}  // namespace laxity::replay
