// Koren and Shasha's skip-over. After a skip come S - 1 red jobs, which must run; then jobs are blue
// until one is skipped.
#pragma once

#include "kernel/services/direct.hpp"

namespace laxity::kernel {

class Skipping final : public Direct {
 public:
  using Direct::Direct;

  bool admit(Thread& thread) override {
    State& state = states_[thread.place];
    if (!is_blue(thread, thread.upcoming, state.reds_from)) return true;
    if (core_.scenario->blue_when_possible && thread.pending == 0) return true;
    state.reds_from = thread.upcoming.number + 1;
    return false;
  }

  void woke(Thread& thread) override {
    State& state = states_[thread.place];
    state.oldest_reds_from = state.reds_from;
    place(thread, is_blue(thread, thread.oldest, state.reds_from));
  }

  void ended(Thread& thread) override {
    core_.alarms.cancel(thread.deadline_alarm);
    if (thread.pending == 0) return core_.ready.leave(thread);
    // A blue job that arrived behind another was skipped then, so the backlog has a gap here.
    State& state = states_[thread.place];
    if (is_blue(thread, thread.oldest, state.oldest_reds_from)) {
      thread.script.advance(thread.oldest);
      state.oldest_reds_from = thread.oldest.number;
    }
    place(thread, false);
  }

  void alarm(const AlarmQueue::Alarm& alarm, Time /*due*/) override {
    Thread& thread = *alarm.thread;
    State& state = states_[thread.place];
    if (is_blue(thread, thread.oldest, state.oldest_reds_from)) {
      state.reds_from = std::max(state.reds_from, thread.oldest.number + 1);
    }
    core_.abort(thread);
  }

 private:
  struct State {
    std::uint32_t reds_from = 0;         // the job after the last skip
    std::uint32_t oldest_reds_from = 0;  // the same, as it was when the oldest job arrived
  };

  static bool is_blue(const Thread& thread, const wire::Job& job, std::uint32_t reds_from) {
    KERNEL_ASSERT(thread.actor().skip >= 2);
    return job.number - reds_from >= thread.actor().skip - 1;
  }

  void place(Thread& thread, bool blue) {
    const auto red_level = static_cast<std::uint8_t>(thread.actor().level);
    compete(thread, static_cast<Level>(blue ? red_level | 0x80 : red_level), blue || aborts(thread));
  }

  std::array<State, wire::max_actors> states_{};
};

}  // namespace laxity::kernel
