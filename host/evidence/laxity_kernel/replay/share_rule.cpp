// EEVDF, in real numbers. The kernel rounds, so where two requests are all but equal either may go first.
#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "evidence/laxity_kernel/replay/model.hpp"

namespace laxity::replay {
namespace {

class ShareRule final : public Rule {
 public:
  explicit ShareRule(Model& model) : Rule(model), clients_(model.plan.tasks.size()) {}

  bool ranks() const override { return false; }

  std::optional<Claim> claim(const Actor& actor) const override {
    return &actor == holder_ ? std::optional{Claim{}} : std::nullopt;
  }

  std::string explain(const Actor& actor) const override {
    if (&actor == holder_) return "has the eligible request with the earliest virtual deadline";
    return client(actor).lag < 0 ? "is ahead of its share, and so not eligible"
                                 : "has a later virtual deadline, or waits for a request to end";
  }

  void released(Actor& actor) override {
    if (actor.jobs.size() == 1) client(actor).lag = 0;
    if (!holder_) choose();
  }

  // A leaver's lag goes to those who stay, by their weights.
  void ended(Actor& actor) override {
    if (!actor.pending()) spread(std::exchange(client(actor).lag, 0));
    choose();
  }

  void charge(Actor& actor, Ticks used, bool /*holds_lock*/, bool /*finishing*/) override {
    spread(static_cast<double>(used.count()));
    client(actor).lag -= static_cast<double>(used.count());
    rounding_ += 1.0 / (1 << 15);
    for (const Actor* member : members_) tell_lag(*member);
    if ((left_ -= used) <= Ticks{}) choose();
  }

  Ticks allowance(const Actor& /*actor*/) const override { return left_; }

  void chosen(const Actor* actor) override {
    if (!actor || actor->rule != this || !holder_) return;
    if (std::ranges::count(as_good_, actor) > 0) holder_ = actor;
    as_good_.clear();
  }

 private:
  struct Client {
    double lag = 0;  // ticks of service that it is owed
    double furthest = 0;
  };

  Client& client(const Actor& actor) { return clients_[index(actor.id)]; }
  const Client& client(const Actor& actor) const { return clients_[index(actor.id)]; }
  double weight(const Actor& actor) const { return model_.plan.task(actor.id).weight; }
  // Both from the system's virtual time.
  double eligible_in(const Actor& actor) const { return -client(actor).lag / weight(actor); }
  double deadline_in(const Actor& actor) const {
    return eligible_in(actor) + model_.scenario.quantum.count() / weight(actor);
  }

  void spread(double service) {
    double weights = 0;
    for (const Actor* member : members_) weights += member->pending() ? weight(*member) : 0;
    for (const Actor* member : members_) {
      if (member->pending()) client(*member).lag += service * weight(*member) / weights;
    }
  }

  void tell_lag(const Actor& actor) {
    Client& state = client(actor);
    if (std::abs(state.lag) <= state.furthest) return;
    state.furthest = std::abs(state.lag);
    model_.observer.lagged(model_.seen, actor.id, wire::to_duration(Ticks{std::llround(state.lag)}));
  }

  void choose() {
    left_ = model_.scenario.quantum;
    double surely_eligible_deadline = INFINITY;
    for (const Actor* member : members_) {
      if (!member->pending() || eligible_in(*member) > -rounding_) continue;
      surely_eligible_deadline = std::min(surely_eligible_deadline, deadline_in(*member));
    }
    holder_ = nullptr;
    as_good_.clear();
    for (const Actor* member : members_) {
      if (!member->pending() || eligible_in(*member) > rounding_) continue;
      if (deadline_in(*member) <= surely_eligible_deadline + rounding_) as_good_.push_back(member);
      if (!holder_ || deadline_in(*member) < deadline_in(*holder_)) holder_ = member;
    }
  }

  std::vector<Client> clients_;
  const Actor* holder_ = nullptr;      // of the present request
  std::vector<const Actor*> as_good_;  // until the kernel has shown its choice
  Ticks left_{};
  double rounding_ = 0.01;  // how far the kernel's virtual times, in units of 2^-16, can be off by now
};

}  // namespace

std::unique_ptr<Rule> make_share_rule(Model& model) { return std::make_unique<ShareRule>(model); }

}  // namespace laxity::replay
