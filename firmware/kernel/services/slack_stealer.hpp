// Lehoczky and Ramos-Thuel's Slack Stealer, with the slack found on line as Davis does: for each task,
// the idle time that its priority level is sure to have before its next deadline. Aperiodic work runs
// above every task for the least of those, and otherwise in the background.
#pragma once

#include "kernel/services/look_ahead.hpp"
#include "kernel/services/server.hpp"

namespace laxity::kernel {

class SlackStealer final : public Server {
 public:
  using Server::Server;

  void charge(Thread& /*thread*/, Ticks used) override {
    if (!stealing()) return;
    slack_ -= used;
    if (!stealing()) place_head();
  }

  Ticks allowance(const Thread& /*thread*/) const override { return stealing() ? slack_ : unlimited; }

  void other_finished() override {
    if (!head_) return;
    find_slack();
    place_head();
  }

 private:
  bool stealing() const { return slack_ > Ticks{}; }
  Level level() const override { return stealing() ? settings_.level : Level::background; }
  void became_busy(Time /*arrival*/) override { find_slack(); }

  void find_slack() {
    slack_ = wire::look_ahead_limit;
    for (const Thread& thread : core_.ready.threads()) {
      if (thread.actor().is_task) slack_ = std::min(slack_, slack_of(thread));
    }
    if (slack_ < wire::least_slack) slack_ = {};
  }

  Ticks slack_of(const Thread& task) const {
    const Time arrival = task.pending > 0 ? task.oldest.arrival : task.upcoming.arrival;
    const Time deadline = std::min(arrival + task.actor().deadline, core_.now + 2 * wire::look_ahead_limit);
    Ticks idle = deadline - core_.now - kernel_time(settings_, core_.now, deadline);
    for (const Thread& thread : core_.ready.threads()) {
      if (thread.actor().is_task && thread.actor().level <= task.actor().level)
        idle -= work_until(thread, deadline);
    }
    return idle;
  }

  static Ticks work_until(const Thread& thread, Time end) {
    const Ticks cost = thread.actor().cost;
    const Ticks pending = thread.pending > 0 ? oldest_work(thread) + (thread.pending - 1) * cost : Ticks{};
    const std::uint32_t coming = count_before(thread.upcoming.arrival, short_period(thread), end);
    if (coming == 0) return pending;
    const Time last = thread.upcoming.arrival + (coming - 1) * thread.actor().period;
    return pending + (coming - 1) * cost + std::min(cost, end - last);
  }

  Ticks slack_{};
};

}  // namespace laxity::kernel
