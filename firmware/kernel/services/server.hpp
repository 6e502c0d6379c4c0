// What all servers share: their members' jobs wait in one FIFO queue, and only its head competes.
#pragma once

#include "kernel/service.hpp"

namespace laxity::kernel {

class Server : public Service {
 public:
  Server(Core& core, const wire::Server& settings, std::uint8_t number)
      : Service(core),
        settings_(settings),
        alarm_(core.alarms.add({wire::Event::server, number, nullptr, this})) {}

  void woke(Thread& thread) final {
    if (head_) return;
    head_ = &thread;
    became_busy(thread.oldest.release);
    next_job();
    place_head();
  }

  void ended(Thread& thread) final {
    KERNEL_ASSERT(&thread == head_);
    head_ = nullptr;
    for (Thread* member = members_; member; member = member->next_member) {
      if (member->pending > 0 && (!head_ || member->oldest.release < head_->oldest.release)) head_ = member;
    }
    if (head_ != &thread) core_.ready.leave(thread);
    head_ ? next_job() : became_idle();
    place_head();
  }

 protected:
  ~Server() = default;

  virtual void became_busy(Time /*arrival*/) {}
  virtual void next_job() {}
  virtual void became_idle() {}
  virtual bool may_run() const { return true; }
  virtual Level level() const { return settings_.level; }

  // What is left of the budget, and the grace if the job should finish within that.
  Ticks with_grace(Ticks left, const Thread& thread) const {
    const bool finishes = thread.script.declared_wcet(thread.oldest) - thread.executed <= left + grace_;
    return finishes ? left + grace_ : left;
  }

  // Call it whenever may_run(), level() or the deadline has changed.
  void place_head() {
    if (!head_) return;
    if (!may_run()) return core_.ready.leave(*head_);
    core_.ready.compete(*head_, level(), settings_.by_deadline ? deadline_ : head_->oldest.release);
  }

  const wire::Server& settings_;
  const wire::ShortTicks grace_{wire::grace_of(settings_.budget)};
  const AlarmId alarm_;
  Thread* head_ = nullptr;
  Time deadline_;
};

}  // namespace laxity::kernel
