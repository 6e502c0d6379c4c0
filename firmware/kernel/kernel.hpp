// The dispatcher. Each operation is one episode: the port calls it with interrupts masked, it handles
// one event, records it, and returns who runs next. Simultaneous alarms get an episode each, which
// keeps every masked stretch short and every cost the same from one time to the next.
//
// Plain scenarios take a short path that calls no service and meters no time.
#pragma once

#include "kernel/services.hpp"

namespace laxity::kernel {

struct [[nodiscard]] Decision {
  const Thread* switch_to = nullptr;  // none: the running thread goes on
};

class Kernel {
 public:
  // The scenario must be safe, and outlive the run.
  void load(const wire::Scenario& scenario);

  // Call it shortly before the scenario's origin.
  Decision start();
  Decision on_alarm();

  // These act for the running thread. After a lock() that switches, it may have to try again.
  Decision finish();
  Decision lock(wire::LockId id);
  Decision unlock(wire::LockId id);
  Decision mark(std::uint16_t value);
  // For the idle thread, once drained().
  Decision stop();

  const Thread& running() const { return *core_.running; }
  bool holds(wire::LockId id) { return core_.locks[id].holder == core_.running; }
  // No job is pending and none will arrive. Safe to call with interrupts enabled.
  bool drained();
  bool over() const { return over_; }

 private:
  std::uint32_t read_clock();
  std::uint32_t alarm_for(Time due) const;
  void record_closing(wire::RecordKind kind, std::uint32_t subject) const;
  Decision decide(Thread& next);
  Decision close_release(Thread& released, Thread& next);
  Decision close(wire::Event event, std::uint32_t argument, Thread& next);
  Decision close_lock_call(wire::Event event, wire::LockId id);
  Decision end_run(wire::Event reason, std::uint32_t argument);

  Decision on_plain_alarm();
  Decision on_any_alarm();
  Decision finish_any();
  Decision lock_any(wire::LockId id);
  Decision after_unlock(wire::LockId id);
  void release(Thread& thread);
  void take_interrupt(std::size_t number);
  void charge_running();
  Thread& pick_plain();
  // `cause` is the service whose release, refill or finish this episode is.
  Thread& pick_and_arm(const Service* cause = nullptr);

  bool plain_ = false;
  volatile bool over_ = false;
  Key arrivals_end_{};
  Time metered_since_;
  Service* looks_ahead_ = nullptr;
  Core core_;
  std::array<std::uint32_t, decltype(wire::Scenario::interrupts)::capacity> firings_left_{};
  Services services_;
};

}  // namespace laxity::kernel
