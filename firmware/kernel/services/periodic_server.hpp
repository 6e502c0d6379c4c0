// The Polling and the Deferrable Server. Both refill at each multiple of the period; the polling one
// keeps no budget while it has nothing to do.
#pragma once

#include "kernel/services/server.hpp"

namespace laxity::kernel {

class PeriodicServer final : public Server {
 public:
  PeriodicServer(Core& core, const wire::Server& settings, std::uint8_t number)
      : Server(core, settings, number) {
    core.alarms.set(alarm_, core.scenario->origin);
  }

  void alarm(const AlarmQueue::Alarm& /*alarm*/, Time due) override {
    budget_ = head_ || !polls() ? Ticks{settings_.budget} : Ticks{};
    deadline_ = due + settings_.period;
    core_.alarms.set(alarm_, deadline_);
    place_head();
  }

  void charge(Thread& /*thread*/, Ticks used) override {
    budget_ -= used;
    if (!may_run()) place_head();
  }

  Ticks allowance(const Thread& thread) const override { return with_grace(budget_, thread); }

 private:
  bool polls() const { return settings_.kind == wire::Server::Kind::polling; }
  bool may_run() const override { return budget_ > Ticks{}; }
  void became_idle() override {
    if (polls()) budget_ = {};
  }

  Ticks budget_{};
};

}  // namespace laxity::kernel
