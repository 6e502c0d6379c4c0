// The servers that spend a budget: polling, deferrable, sporadic and constant bandwidth.
#include "evidence/laxity_kernel/replay/server_rule.hpp"

namespace laxity::replay {
namespace {

class PeriodicRule final : public ServerRule {
 public:
  PeriodicRule(Model& model, ServerId id, bool keeps_budget)
      : ServerRule(model, id), keeps_budget_(keeps_budget) {}

  void charge(Actor& /*actor*/, Ticks used, bool /*finishing*/) override {
    left_ -= used;
    if (left_ <= Ticks{}) report_exhausted();
  }
  Ticks allowance(const Actor& /*actor*/) const override { return left_; }
  Time next_due() const override { return model_.scenario.origin + refills_ * period_; }

 private:
  Ticks budget() const override { return left_; }
  bool may_run() const override { return left_ > Ticks{}; }

  void refill() override {
    ++refills_;
    deadline_ = next_due();
    left_ = capacity_;
    if (!served_) rest();
  }

  void rest() override {
    if (!keeps_budget_) left_ = {};
  }

  const bool keeps_budget_;
  std::int64_t refills_ = 0;
  Ticks left_{};
};

// Each part of the budget comes back one period after the instant from which it was both there and wanted.
class SporadicRule final : public ServerRule {
 public:
  using ServerRule::ServerRule;

  void charge(Actor& /*actor*/, Ticks used, bool /*finishing*/) override {
    spent_ += used;
    if (spent_ < parts_.front().size) return;
    parts_.push_back({parts_.front().from + period_, parts_.front().size});
    parts_.pop_front();
    spent_ = {};
    use_first_part(model_.now);
    if (waits_) report_exhausted();
  }

  Ticks allowance(const Actor& /*actor*/) const override { return parts_.front().size - spent_; }
  Time next_due() const override { return served_ && waits_ ? parts_.front().from : never; }

 private:
  struct Part {
    Time from;
    Ticks size{};
  };

  Ticks budget() const override {
    Ticks there = -spent_;
    for (const Part& part : parts_) there += part.from <= model_.now ? part.size : Ticks{};
    return there;
  }
  bool may_run() const override { return !waits_; }
  void refill() override { waits_ = false; }

  void wake(Time arrival) override {
    Ticks there{};
    for (; !parts_.empty() && parts_.front().from <= arrival; parts_.pop_front())
      there += parts_.front().size;
    if (there > Ticks{}) parts_.push_front({arrival, there});
    use_first_part(arrival);
  }

  void rest() override {
    if (spent_ == Ticks{}) return;
    parts_.front().size -= spent_;
    if (parts_.size() < wire::sporadic_chunks) parts_.emplace_back();
    parts_.back() = {parts_.front().from + period_, parts_.back().size + std::exchange(spent_, {})};
  }

  void use_first_part(Time now) {
    waits_ = parts_.front().from > now;
    deadline_ = parts_.front().from + period_;
  }

  std::deque<Part> parts_{{model_.scenario.origin, capacity_}};
  Ticks spent_{};  // of the first part
  bool waits_ = false;
};

class CbsRule final : public ServerRule {
 public:
  using ServerRule::ServerRule;

  void charge(Actor& actor, Ticks used, bool /*finishing*/) override {
    const bool holds_lock = actor.locks_held > 0;
    left_ -= used;
    if (left_ > Ticks{}) return;
    report_exhausted();
    borrowing_ |= holds_lock;
    if (holds_lock) return;
    if (!std::exchange(borrowing_, false)) left_ = {};
    for (; left_ <= Ticks{}; left_ += capacity_) deadline_ = std::min(deadline_ + period_, never);
    suspended_ = model_.plan.servers[index(id_)].hard && model_.now < deadline_ - period_;
  }

  Ticks allowance(const Actor& /*actor*/) const override { return borrowing_ ? unlimited : left_; }
  Time next_due() const override { return suspended_ ? deadline_ - period_ : never; }

 private:
  Ticks budget() const override { return left_; }
  bool may_run() const override { return !suspended_; }
  void refill() override { suspended_ = false; }

  // The old deadline stands only if c < (d - r) * Q / T.
  void wake(Time arrival) override {
    __extension__ using Wide = __int128;
    if (Wide{left_.count()} * period_.count() < Wide{(deadline_ - arrival).count()} * capacity_.count())
      return;
    left_ = capacity_;
    deadline_ = arrival + period_;
  }

  Ticks left_{};
  bool borrowing_ = false;
  bool suspended_ = false;
};

}  // namespace

std::unique_ptr<Rule> make_server_rule(Model& model, ServerId id) {
  switch (model.plan.servers[index(id)].kind) {
    case plan::ServerKind::polling:
      return std::make_unique<PeriodicRule>(model, id, false);
    case plan::ServerKind::deferrable:
      return std::make_unique<PeriodicRule>(model, id, true);
    case plan::ServerKind::sporadic:
      return std::make_unique<SporadicRule>(model, id);
    case plan::ServerKind::slack:
      return make_slack_rule(model, id);
    case plan::ServerKind::tbs:
      return make_tbs_rule(model, id);
    case plan::ServerKind::cbs:
      break;
  }
  return std::make_unique<CbsRule>(model, id);
}

}  // namespace laxity::replay
