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
  explicit ShareRule(Model& model) : Rule(model), clients_(model.plan.tasks.size()) {
    for (std::size_t task = 0; task < clients_.size(); ++task) {
      Client& state = clients_[task];
      state.actor = &model.actors[task];
      state.weight = model.plan.tasks[task].weight;
      state.request = static_cast<double>(model.scenario.quantum.count() * units_per_tick) / state.weight;
    }
  }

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
      Client& state = client(actor);
      state.lag = 0;
      state.eligible = system_time();
      state.competes = true;
      weights_ += state.weight;
    }
    if (!holder_) choose();
  }

  // A leaver's lag goes to those who stay, by their weights.
  void ended(Actor& actor) override {
    if (Client& state = client(actor); !actor.pending()) {
      state.competes = false;
      weights_ -= state.weight;
      spread(std::exchange(state.lag, 0));
    }
    choose();
  }

  void charge(Actor& actor, Ticks used, bool /*finishing*/) override {
    spread(static_cast<double>(used.count()));
    client(actor).lag -= static_cast<double>(used.count());
    client(actor).eligible += used.count() * units_per_tick / client(actor).weight;
    for (Client& state : clients_) report_lag(state);
    if ((left_ -= used) <= Ticks{}) choose();
  }

  Ticks allowance(const Actor& /*actor*/) const override { return left_; }

  void chosen(const Actor& actor) override {
    if (!std::exchange(just_chosen_, false) || client(actor).eligible > 0) return;
    if (client(actor).deadline() <= client(*holder_).deadline() + tolerance::virtual_deadline_units)
      holder_ = &actor;
  }

 private:
  using VirtualTime = std::int64_t;
  static constexpr std::int64_t units_per_tick = 1 << 16;  // of service, for each unit of weight

  struct Client {
    const Actor* actor = nullptr;
    std::uint32_t weight = 1;
    bool competes = false;
    VirtualTime eligible = 0;
    double request = 0;  // a quantum, in virtual time
    double lag = 0;      // ticks of service that it is owed
    double furthest = 0;

    double deadline() const { return static_cast<double>(eligible) + request; }
  };

  Client& client(const Actor& actor) { return clients_[index(actor.id)]; }
  const Client& client(const Actor& actor) const { return clients_[index(actor.id)]; }

  // The weighted mean of the competitors' own, rounded down.
  VirtualTime system_time() const {
    __extension__ using Wide = __int128;
    Wide sum = 0;
    for (const Client& state : clients_) sum += state.competes ? Wide{state.eligible} * state.weight : 0;
    return weights_ == 0 ? 0 : static_cast<VirtualTime>((sum < 0 ? sum - weights_ + 1 : sum) / weights_);
  }

  void spread(double service) {
    for (Client& state : clients_) {
      if (state.competes) state.lag += service * state.weight / static_cast<double>(weights_);
    }
  }

  void report_lag(Client& state) {
    if (std::abs(state.lag) <= state.furthest) return;
    state.furthest = std::abs(state.lag);
    model_.sink.lagged(model_.pin_time, state.actor->id, to_duration(Ticks{std::llround(state.lag)}));
  }

  void choose() {
    left_ = model_.scenario.quantum;
    const VirtualTime now = system_time();
    const Client* earliest = nullptr;
    for (Client& state : clients_) {
      if (!state.competes) continue;
      // Only differences count, so they are kept small.
      state.eligible -= now;
      if (state.eligible <= 0 && (!earliest || state.deadline() < earliest->deadline())) earliest = &state;
    }
    holder_ = earliest ? earliest->actor : nullptr;
    just_chosen_ = earliest != nullptr;
  }

  std::vector<Client> clients_;
  std::int64_t weights_ = 0;       // of those that compete
  const Actor* holder_ = nullptr;  // of the present request
  bool just_chosen_ = false;       // the kernel has not yet shown whether it chose an equally good one
  Ticks left_{};
};

}  // namespace

std::unique_ptr<Rule> make_share_rule(Model& model) { return std::make_unique<ShareRule>(model); }

}  // namespace laxity::replay
