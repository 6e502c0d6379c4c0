// EEVDF. The kernel's virtual times are whole units, each rounded down as it is charged. They are restated
// here with the same rounding, so that no error adds up however long a backlog lasts. Lags are the true ones.
#include <cmath>
#include <utility>

#include "evidence/laxity_kernel/replay/rules.hpp"
#include "model/tolerances/tolerances.hpp"

namespace laxity::replay {
namespace {

class ShareRule final : public Rule {
 public:
  explicit ShareRule(Model& model) : Rule(model), clients_(model.plan.tasks.size()) {}

  std::optional<Grant> grant(const Actor& actor) const override {
    return Grant{&actor == holder_ ? Grant::Kind::turn : Grant::Kind::withheld};
  }

  std::string explain(const Actor& actor) const override {
    if (&actor == holder_) return "has the eligible request with the earliest virtual deadline";
    return client(actor).eligible > system_time()
               ? "is ahead of its share, and so not eligible"
               : "has a later virtual deadline, or waits for a request to end";
  }

  void released(Actor& actor) override {
    if (actor.jobs.size() == 1) {
      client(actor).lag = 0;
      client(actor).eligible = system_time(&actor);
    }
    if (!holder_) choose();
  }

  // A leaver's lag goes to those who stay, by their weights.
  void ended(Actor& actor) override {
    if (!actor.pending()) spread(std::exchange(client(actor).lag, 0));
    choose();
  }

  void charge(Actor& actor, Ticks used, bool /*finishing*/) override {
    spread(static_cast<double>(used.count()));
    client(actor).lag -= static_cast<double>(used.count());
    client(actor).eligible += used.count() * units_per_tick / weight(actor);
    for (const Actor* member : members_) report_lag(*member);
    if ((left_ -= used) <= Ticks{}) choose();
  }

  Ticks allowance(const Actor& /*actor*/) const override { return left_; }

  void chosen(const Actor& actor) override {
    if (!holder_) return;
    if (std::ranges::count(as_good_, &actor) > 0) holder_ = &actor;
    as_good_.clear();
  }

 private:
  __extension__ using VirtualTime = __int128;
  static constexpr std::int64_t units_per_tick = 1 << 16;  // of service, for each unit of weight

  struct Client {
    VirtualTime eligible = 0;
    double lag = 0;  // ticks of service that it is owed
    double furthest = 0;
  };

  Client& client(const Actor& actor) { return clients_[index(actor.id)]; }
  const Client& client(const Actor& actor) const { return clients_[index(actor.id)]; }
  std::uint32_t weight(const Actor& actor) const { return model_.plan.task(actor.id).weight; }

  // The weighted mean of the competitors' own, rounded down.
  VirtualTime system_time(const Actor* newcomer = nullptr) const {
    VirtualTime sum = 0;
    std::int64_t weights = 0;
    for (const Actor* member : members_) {
      if (!member->pending() || member == newcomer) continue;
      sum += client(*member).eligible * weight(*member);
      weights += weight(*member);
    }
    return weights == 0 ? 0 : sum / weights;
  }

  void spread(double service) {
    double weights = 0;
    for (const Actor* member : members_) weights += member->pending() ? weight(*member) : 0;
    for (const Actor* member : members_) {
      if (member->pending()) client(*member).lag += service * weight(*member) / weights;
    }
  }

  void report_lag(const Actor& actor) {
    Client& state = client(actor);
    if (std::abs(state.lag) <= state.furthest) return;
    state.furthest = std::abs(state.lag);
    model_.sink.lagged(model_.pin_time, actor.id, to_duration(Ticks{std::llround(state.lag)}));
  }

  void choose() {
    left_ = model_.scenario.quantum;
    const VirtualTime now = system_time();
    const auto deadline = [&](const Actor* member) {
      return static_cast<double>(client(*member).eligible - now) +
             static_cast<double>(left_.count() * units_per_tick) / weight(*member);
    };
    as_good_.clear();
    for (const Actor* member : members_) {
      if (member->pending() && client(*member).eligible <= now) as_good_.push_back(member);
    }
    holder_ = as_good_.empty() ? nullptr : std::ranges::min(as_good_, {}, deadline);
    std::erase_if(as_good_, [&](const Actor* member) {
      return deadline(member) > deadline(holder_) + tolerance::virtual_deadline_units;
    });
  }

  std::vector<Client> clients_;
  const Actor* holder_ = nullptr;      // of the present request
  std::vector<const Actor*> as_good_;  // until the kernel has shown its choice
  Ticks left_{};
};

}  // namespace

std::unique_ptr<Rule> make_share_rule(Model& model) { return std::make_unique<ShareRule>(model); }

}  // namespace laxity::replay
