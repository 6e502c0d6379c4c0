// Abeni and Buttazzo's Constant Bandwidth Server, soft or hard.
#pragma once

#include "kernel/services/server.hpp"

namespace laxity::kernel {

class ConstantBandwidthServer final : public Server {
 public:
  using Server::Server;

  void charge(Thread& thread, Ticks used) override {
    budget_ -= used;
    if (budget_ > Ticks{}) return;
    // To stop inside a section would hold up everyone who needs the lock. The excess is paid back.
    if (thread.held != 0) {
      in_debt_ = true;
      return;
    }
    const std::int64_t budgets = in_debt_ ? 1 + -budget_ / settings_.budget : 1;
    budget_ = (in_debt_ ? budget_ : Ticks{}) + budgets * settings_.budget;
    KERNEL_ASSERT(budget_ > Ticks{} && budget_ <= settings_.budget);
    deadline_ = std::min(deadline_ + budgets * settings_.period, wire::end_of_time);
    in_debt_ = false;
    throttled_ = settings_.hard && deadline_ - settings_.period > core_.now;
    if (throttled_) core_.alarms.set(alarm_, deadline_ - settings_.period);
    place_head();
  }

  Ticks allowance(const Thread& thread) const override {
    return in_debt_ ? unlimited : with_grace(budget_, thread);
  }

  void alarm(const AlarmQueue::Alarm& /*alarm*/, Time /*due*/) override {
    throttled_ = false;
    core_.alarms.cancel(alarm_);
    place_head();
  }

 private:
  bool may_run() const override { return !throttled_; }

  void became_busy(Time arrival) override {
    if (!would_exceed_bandwidth(deadline_ - arrival)) return;
    deadline_ = arrival + settings_.period;
    budget_ = settings_.budget;
  }

  // Whether what is left of the budget, spent in this time, is at least the server's share of it.
  bool would_exceed_bandwidth(Ticks time) const {
    if (time <= Ticks{}) return true;
    return time <= settings_.period &&
           static_cast<std::uint64_t>(budget_.count()) * settings_.period.count() >=
               static_cast<std::uint64_t>(time.count()) * settings_.budget.count();
  }

  Ticks budget_{};
  bool in_debt_ = false;
  bool throttled_ = false;
};

}  // namespace laxity::kernel
