// Who is ready, and what is due.
#pragma once

#include <span>

#include "kernel/thread.hpp"
#include "wire/records.hpp"

namespace laxity::kernel {

class ReadyQueue {
 public:
  // The idle thread has the last place, and wins when every key is vacant.
  static constexpr Key vacant = make_key(Level::background, wire::end_of_time, wire::max_actors);

  void reset(std::size_t depth, std::size_t thread_count) {
    keys_.reset(depth, vacant);
    count_ = thread_count;
    for (std::size_t place = 0; place < threads_.size(); ++place) by_place_[place] = &threads_[place];
  }

  std::span<Thread> threads() { return {threads_.data(), count_}; }
  Thread& idle() { return threads_[wire::max_actors]; }
  Thread& most_urgent() { return *by_place_[place_of(keys_.best())]; }
  bool leads(const Thread& thread) const { return place_of(keys_.best()) == thread.place; }

  void update(Thread& thread, bool competes) {
    KERNEL_ASSERT(!competes || thread.key == vacant || place_of(thread.key) == thread.place);
    keys_.set(thread.place, competes ? thread.key : vacant);
  }
  void enter(Thread& thread) { update(thread, true); }
  void leave(Thread& thread) {
    thread.key = vacant;
    enter(thread);
  }
  void compete(Thread& thread, Level level, Time time) {
    KERNEL_ASSERT(thread.pending > 0);
    KERNEL_ASSERT(time >= Time{});  // a sign would spill into the key's level
    thread.key = make_key(level, std::min(time, wire::end_of_time), thread.place);
    if (!thread.asleep) enter(thread);
  }

 private:
  Tournament<6> keys_;
  std::size_t count_ = 0;
  std::array<Thread*, wire::max_actors + 1> by_place_{};  // quicker than a multiplication
  std::array<Thread, wire::max_actors + 1> threads_;
};

class AlarmQueue {
 public:
  static constexpr Key vacant = make_key(Level{}, wire::end_of_time, 0xFF);

  struct Alarm {
    wire::Event event{};
    std::uint8_t argument = 0;
    Thread* thread = nullptr;
    Service* service = nullptr;
  };

  void reset(std::size_t depth) {
    keys_.reset(depth, vacant);
    count_ = 0;
  }
  AlarmId add(const Alarm& alarm) {
    KERNEL_ASSERT(count_ < capacity);
    alarms_[count_] = alarm;
    return AlarmId{count_++};
  }
  std::size_t size() const { return count_; }

  static constexpr Key key(AlarmId id, Time due) {
    return make_key(Level{}, due, static_cast<std::uint8_t>(id));
  }
  void set(Key key) { keys_.set(place_of(key), key); }
  void set(AlarmId id, Time due) { set(key(id, std::min(due, wire::end_of_time))); }
  void cancel(AlarmId id) { keys_.set(static_cast<std::size_t>(id), vacant); }

  Time next_due() const { return Time{Ticks{static_cast<std::int64_t>(keys_.best()) >> 8}}; }
  AlarmId next_id() const { return AlarmId{place_of(keys_.best())}; }
  const Alarm& next() const {
    KERNEL_ASSERT(place_of(keys_.best()) < count_);  // the alarm for the run's end is always set
    return alarms_[place_of(keys_.best())];
  }

 private:
  static constexpr std::size_t capacity = 2 * wire::max_actors + decltype(wire::Scenario::servers)::capacity +
                                          decltype(wire::Scenario::interrupts)::capacity + 3;

  Tournament<wire::max_queue_depth> keys_;
  std::uint8_t count_ = 0;
  std::array<Alarm, capacity> alarms_;
};

}  // namespace laxity::kernel
