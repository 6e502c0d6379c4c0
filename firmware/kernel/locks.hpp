// The locking protocols. No priority is ever changed: a job that has to wait keeps its place in the
// ready queue, and when it wins, whoever is in its way runs in its stead. Inheritance is then
// transitive, and is over at the very unlock or abort that ends the wait.
#pragma once

#include "kernel/queues.hpp"

namespace laxity::kernel {

struct Lock {
  Thread* holder = nullptr;
  std::uint32_t bit = 0;     // higher for a more urgent ceiling
  std::uint32_t rivals = 0;  // the locks whose holders could stand in the way of taking this one
  Level ceiling{};
  bool has_sleepers = false;
};

class Locks {
 public:
  void reset(const wire::Scenario& scenario);
  Lock& operator[](wire::LockId id) { return locks_[wire::index(id)]; }

  [[nodiscard]] bool try_take(Thread& thread, Lock& lock);
  // A shortcut, which may decline what try_take() allows.
  [[nodiscard]] bool take_if_clear(Thread& thread, Lock& lock);
  // After a refusal. False if the wait would never end: a deadlock.
  [[nodiscard]] bool wait(Thread& thread, Lock& lock, ReadyQueue& ready);
  void give(Thread& thread, Lock& lock, ReadyQueue& ready);
  // For an aborted job: it stops waiting, and all that it holds is free.
  void abandon(Thread& thread, ReadyQueue& ready);

  bool any_held() const { return held_ != 0; }
  Thread& stand_in(Thread& most_urgent) const {
    return any_held() ? in_the_way_of(most_urgent) : most_urgent;
  }

 private:
  using Protocol = wire::Scenario::Protocol;

  Thread& in_the_way_of(Thread& thread) const;
  Thread* ceiling_holder(const Thread& thread) const;
  Thread* blocker(const Thread& thread, const Lock& lock) const;
  void take(Thread& thread, Lock& lock);
  static void wake(Lock& lock, ReadyQueue& ready);

  std::uint32_t held_ = 0;
  Protocol protocol_{};
  std::array<Lock, 32> locks_;
  std::array<Lock*, 32> by_place_{};
};

}  // namespace laxity::kernel
