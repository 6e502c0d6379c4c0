#include "kernel/service.hpp"

#include "kernel/platform.hpp"

namespace laxity::kernel {

void Core::expect_release(Thread& thread) {
  alarms.set(thread.release_alarm, thread.upcoming.release);
  if (thread.upcoming.exists()) ++sources_left;
}

void Core::retire(Thread& thread) {
  KERNEL_ASSERT(thread.pending > 0 && thread.held == 0);
  if (&thread == running) running_job_ended = true;
  thread.executed = {};
  if (--thread.pending > 0) thread.script.advance(thread.oldest);
  thread.service->ended(thread);
}

[[gnu::noinline]] void Core::abort(Thread& thread) {
  locks.abandon(thread, ready);
  platform::restart(thread.id);
  if (&thread == running) must_switch = true;
  retire(thread);
}

void Service::enrol(Thread& thread) {
  KERNEL_ASSERT(!thread.service);
  Thread** link = &members_;
  while (*link) link = &(*link)->next_member;
  *link = &thread;
  thread.service = this;
}

}  // namespace laxity::kernel
