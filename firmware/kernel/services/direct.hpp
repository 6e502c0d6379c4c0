// Jobs that compete on their own account: tasks outside any server, and streams that are served at
// once or in the background.
#pragma once

#include "kernel/service.hpp"

namespace laxity::kernel {

class Direct : public Service {
 public:
  using Service::Service;

  bool admit(Thread& thread) override {
    return thread.pending == 0 || thread.actor().lateness != wire::Actor::Lateness::skip_next;
  }

  void woke(Thread& thread) override { compete(thread, thread.actor().level, aborts(thread)); }

  void ended(Thread& thread) override {
    if (thread.pending > 0) return woke(thread);
    core_.ready.leave(thread);
    if (aborts(thread)) core_.alarms.cancel(thread.deadline_alarm);
  }

  void alarm(const AlarmQueue::Alarm& alarm, Time /*due*/) override { core_.abort(*alarm.thread); }

 protected:
  ~Direct() = default;

  static bool aborts(const Thread& thread) { return thread.actor().lateness == wire::Actor::Lateness::abort; }

  void compete(Thread& thread, Level level, bool abort_at_deadline) {
    const Time deadline = thread.oldest.arrival + thread.actor().deadline;
    core_.ready.compete(thread, level, thread.actor().by_deadline ? deadline : thread.oldest.release);
    if (abort_at_deadline) core_.alarms.set(thread.deadline_alarm, deadline);
  }
};

class EveryJob final : public Direct {
 public:
  using Direct::Direct;
};

}  // namespace laxity::kernel
