// The Sporadic Server, and with a deadline the Dynamic one. The budget is a queue of chunks, each of
// which comes back one period after it became usable. Chunks keep their own times and their sum never
// changes, which rules out POSIX's early refill and its budget amplification.
#pragma once

#include "kernel/services/server.hpp"

namespace laxity::kernel {

class SporadicServer final : public Server {
 public:
  SporadicServer(Core& core, const wire::Server& settings, std::uint8_t number)
      : Server(core, settings, number) {
    push({core.scenario->origin, settings.budget});
  }

  void charge(Thread& /*thread*/, Ticks used) override {
    used_ += used;
    if (used_ < chunk(0).amount) return;
    const Chunk spent = pop();
    push({spent.usable + settings_.period, spent.amount});
    used_ = {};
    await_first_chunk(core_.now);
    place_head();
  }

  Ticks allowance(const Thread& thread) const override { return with_grace(chunk(0).amount - used_, thread); }

  void alarm(const AlarmQueue::Alarm& /*alarm*/, Time /*due*/) override {
    waiting_ = false;
    core_.alarms.cancel(alarm_);
    place_head();
  }

 private:
  struct Chunk {
    Time usable;
    Ticks amount{};
  };

  bool may_run() const override { return !waiting_; }

  void became_busy(Time arrival) override {
    if (chunk(0).usable <= arrival) {
      while (count_ > 1 && chunk(1).usable <= arrival) {
        const Ticks amount = pop().amount;
        chunk(0).amount += amount;
      }
      chunk(0).usable = arrival;
    }
    await_first_chunk(arrival);
    KERNEL_ASSERT(total() == settings_.budget);
  }

  void became_idle() override {
    if (waiting_) core_.alarms.cancel(alarm_);
    if (used_ == Ticks{}) return;
    chunk(0).amount -= used_;
    Chunk refill{chunk(0).usable + settings_.period, used_};
    used_ = {};
    // With no room, the last refill is put off to join this one. Later is always safe.
    if (count_ == wire::sporadic_chunks) refill.amount += chunk(--count_).amount;
    push(refill);
    KERNEL_ASSERT(total() == settings_.budget);
  }

  void await_first_chunk(Time now) {
    deadline_ = chunk(0).usable + settings_.period;
    waiting_ = chunk(0).usable > now;
    if (waiting_) core_.alarms.set(alarm_, chunk(0).usable);
  }

  Chunk& chunk(std::size_t position) { return chunks_[(first_ + position) % wire::sporadic_chunks]; }
  const Chunk& chunk(std::size_t position) const {
    return chunks_[(first_ + position) % wire::sporadic_chunks];
  }
  Ticks total() const {
    Ticks sum{};
    for (std::size_t position = 0; position < count_; ++position) sum += chunk(position).amount;
    return sum;
  }
  void push(const Chunk& added) {
    KERNEL_ASSERT(count_ < wire::sporadic_chunks);
    chunk(count_++) = added;
  }
  Chunk pop() {
    KERNEL_ASSERT(count_ > 0);
    --count_;
    return chunks_[first_++ % wire::sporadic_chunks];
  }

  std::array<Chunk, wire::sporadic_chunks> chunks_;
  std::size_t first_ = 0;
  std::size_t count_ = 0;
  Ticks used_{};  // of the first chunk
  bool waiting_ = false;
};

}  // namespace laxity::kernel
