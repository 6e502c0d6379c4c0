#include "kernel/locks.hpp"

#include <bit>

namespace laxity::kernel {

void Locks::reset(const wire::Scenario& scenario) {
  held_ = 0;
  protocol_ = scenario.protocol;
  for (std::size_t id = 0; id < scenario.resources.size; ++id) {
    const wire::Resource& resource = scenario.resources[id];
    const std::uint32_t bit = 0x8000'0000U >> resource.place;
    locks_[id] = {.bit = bit,
                  .rivals = protocol_ == Protocol::ceiling_at_lock ? ~0U : bit,
                  .ceiling = resource.ceiling};
    by_place_[resource.place] = &locks_[id];
  }
}

bool Locks::try_take(Thread& thread, Lock& lock) {
  if (blocker(thread, lock)) return false;
  take(thread, lock);
  return true;
}

bool Locks::take_if_clear(Thread& thread, Lock& lock) {
  if ((held_ & lock.rivals) != 0) return false;
  take(thread, lock);
  return true;
}

void Locks::take(Thread& thread, Lock& lock) {
  KERNEL_ASSERT(!lock.holder && (held_ & lock.bit) == 0);
  thread.wants = nullptr;
  lock.holder = &thread;
  thread.held |= lock.bit;
  held_ |= lock.bit;
}

void Locks::give(Thread& thread, Lock& lock, ReadyQueue& ready) {
  KERNEL_ASSERT(lock.holder == &thread);
  lock.holder = nullptr;
  thread.held &= ~lock.bit;
  held_ &= ~lock.bit;
  if (lock.has_sleepers) [[unlikely]] {
    wake(lock, ready);
  }
}

void Locks::abandon(Thread& thread, ReadyQueue& ready) {
  thread.wants = nullptr;
  thread.asleep = false;
  while (thread.held != 0)
    give(thread, *by_place_[static_cast<std::size_t>(std::countl_zero(thread.held))], ready);
}

[[gnu::noinline]] Thread& Locks::in_the_way_of(Thread& thread) const {
  Thread* runner = protocol_ == Protocol::ceiling_at_dispatch ? ceiling_holder(thread) : nullptr;
  if (!runner) runner = &thread;
  // Under those ceilings a job waits only if a user's function took a lock that it did not declare.
  while (runner->wants) {
    Thread* const holder = blocker(*runner, *runner->wants);
    if (!holder) break;  // it tries again when it runs: there is no hand-over
    runner = holder;
  }
  return *runner;
}

// The holder of the most urgent ceiling among the locks of others, if the thread is not above it.
Thread* Locks::ceiling_holder(const Thread& thread) const {
  const std::uint32_t of_others = held_ & ~thread.held;
  if (of_others == 0) return nullptr;
  const Lock& highest = *by_place_[static_cast<std::size_t>(std::countl_zero(of_others))];
  KERNEL_ASSERT(highest.holder && highest.holder != &thread);
  return thread.preemption_level < highest.ceiling ? nullptr : highest.holder;
}

Thread* Locks::blocker(const Thread& thread, const Lock& lock) const {
  if (protocol_ == Protocol::ceiling_at_lock) {
    if (Thread* const holder = ceiling_holder(thread)) return holder;
  }
  return lock.holder;
}

bool Locks::wait(Thread& thread, Lock& lock, ReadyQueue& ready) {
  KERNEL_ASSERT(blocker(thread, lock));
  thread.wants = &lock;
  for (const Thread* link = blocker(thread, lock); link;
       link = link->wants ? blocker(*link, *link->wants) : nullptr) {
    if (link == &thread) return false;
  }
  if (protocol_ == Protocol::none) {
    thread.asleep = lock.has_sleepers = true;
    ready.update(thread, false);
  }
  return true;
}

[[gnu::noinline]] void Locks::wake(Lock& lock, ReadyQueue& ready) {
  KERNEL_ASSERT(!lock.holder);
  lock.has_sleepers = false;
  for (Thread& thread : ready.threads()) {
    if (!thread.asleep || thread.wants != &lock) continue;
    thread.asleep = false;
    thread.wants = nullptr;
    ready.enter(thread);
  }
}

}  // namespace laxity::kernel
