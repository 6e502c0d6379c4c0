// Every policy beyond plain periodic priorities is a Service. The dispatcher tells it what happened to
// its threads, and it answers by placing them in the ready queue and by setting its alarms.
#pragma once

#include "kernel/locks.hpp"
#include "kernel/queues.hpp"

namespace laxity::kernel {

// What the dispatcher and the services share.
struct Core {
  Time now;  // at the entry of the present episode
  Thread* running = nullptr;
  bool running_job_ended = false;
  bool must_switch = false;        // the running thread was restarted
  std::uint32_t sources_left = 0;  // of arrivals
  const wire::Scenario* scenario = nullptr;
  Locks locks;
  ReadyQueue ready;
  AlarmQueue alarms;

  // Sets the thread's release alarm for its upcoming job, if it has one.
  void expect_release(Thread& thread);
  // The oldest job is over.
  void retire(Thread& thread);
  void abort(Thread& thread);
};

class Service {
 public:
  static constexpr Ticks unlimited = wire::end_of_time.time_since_epoch();

  explicit Service(Core& core) : core_(core) {}
  Service(const Service&) = delete;
  Service& operator=(const Service&) = delete;

  void enrol(Thread& thread);

  // The thread's upcoming job is due. False skips it.
  virtual bool admit(Thread& /*thread*/) { return true; }
  // From that job's arrival to the next one's.
  virtual Ticks period(const Thread& thread) const { return thread.actor().period; }
  // A thread that had no pending job has one.
  virtual void woke(Thread& thread) = 0;
  // Its oldest job ended. If it has another, that is the oldest now.
  virtual void ended(Thread& thread) = 0;
  // A metered thread has run for this long.
  virtual void charge(Thread& /*thread*/, Ticks /*used*/) {}
  // How long it may run before the next charge.
  virtual Ticks allowance(const Thread& /*thread*/) const { return unlimited; }
  virtual void alarm(const AlarmQueue::Alarm& /*alarm*/, Time /*due*/) {}
  // Any thread's job has finished. Only a service that looks ahead gets this call.
  virtual void other_finished() {}

 protected:
  ~Service() = default;

  Core& core_;
  Thread* members_ = nullptr;  // in the scenario's order
};

}  // namespace laxity::kernel
