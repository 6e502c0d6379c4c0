// A cyclic executive: the table's entries run in order, none before its slot begins.
#pragma once

#include "kernel/service.hpp"

namespace laxity::kernel {

class Timeline final : public Service {
 public:
  explicit Timeline(Core& core)
      : Service(core), alarm_(core.alarms.add({wire::Event::slot, 0, nullptr, this})) {
    core.alarms.set(alarm_, core.scenario->origin);
    for (Thread& thread : core.ready.threads()) threads_[index(thread.id)] = &thread;
  }

  // Jobs arrive at the starts of slots, just before the slot's own alarm.
  void woke(Thread& /*thread*/) override {}

  void ended(Thread& thread) override {
    if (&thread == current_) next_entry();
  }

  void charge(Thread& /*thread*/, Ticks used) override {
    left_ -= used;
    // A job that ends with its piece must not end the next entry too.
    if (left_ <= Ticks{} && !core_.running_job_ended) next_entry();
  }

  Ticks allowance(const Thread& /*thread*/) const override { return left_ + wire::least_stretch; }

  void alarm(const AlarmQueue::Alarm& /*alarm*/, Time due) override {
    core_.alarms.set(alarm_, due + core_.scenario->quantum);
    while (current_ && core_.scenario->abort_slot_overrun) core_.abort(*current_);
    ++slots_begun_;
    if (!current_) next_entry();
  }

 private:
  // Passes over entries whose job is already over, or never arrived.
  void next_entry() {
    if (current_) core_.ready.leave(*current_);
    current_ = nullptr;
    const wire::Scenario& scenario = *core_.scenario;
    while (!current_ && cycle_start_ + scenario.table[next_].slot < slots_begun_) {
      const wire::SlotEntry& entry = scenario.table[next_];
      const Time slot_start = scenario.origin + (cycle_start_ + entry.slot) * scenario.quantum;
      if (++next_ == scenario.table.size) {
        next_ = 0;
        cycle_start_ += scenario.slots;
      }
      Thread& thread = *threads_[index(entry.actor)];
      if (thread.pending == 0 || thread.oldest.arrival > slot_start) continue;
      current_ = &thread;
      left_ = entry.length > Ticks{} ? Ticks{entry.length} : unlimited;
      core_.ready.compete(*current_, Level::normal, {});
    }
  }

  const AlarmId alarm_;
  std::array<Thread*, wire::max_actors> threads_{};
  std::int64_t slots_begun_ = 0;
  std::int64_t cycle_start_ = 0;  // in slots, of the major cycle that the next entry is in
  std::size_t next_ = 0;
  Thread* current_ = nullptr;
  Ticks left_{};  // of its piece
};

}  // namespace laxity::kernel
