// Virtual time. Every clock in the chip divides the core's, so the model counts core cycles.
#pragma once

#include <algorithm>
#include <functional>
#include <limits>
#include <vector>

#include "bench/emulator/board_time.hpp"

namespace laxity::emulator {

constexpr Cycles never = std::numeric_limits<Cycles>::max();
constexpr std::int64_t internal_oscillator_hz = 16'000'000;

class Clock {
 public:
  enum class Alarm : std::size_t {};

  Cycles now = 0;
  // The core looks up from its instructions only when it gets here.
  Cycles horizon = 0;
  // Core cycles in one cycle of the APB1 bus, and in one of its timers.
  Cycles apb1_divider = 1;
  Cycles timer_divider = 1;

  void call_core() { horizon = 0; }

  // `ring` gets the cycle for which it was set, which the core may have passed by part of an instruction.
  Alarm add_alarm(std::function<void(Cycles)> ring) {
    dues_.push_back(never);
    bells_.push_back(std::move(ring));
    return Alarm{dues_.size() - 1};
  }
  void set(Alarm alarm, Cycles due) {
    dues_[static_cast<std::size_t>(alarm)] = due;
    horizon = std::min(horizon, due);
  }
  // Rings those that are due, in order, and returns when the next one is.
  Cycles ring_alarms() {
    for (;;) {
      const auto first = std::min_element(dues_.begin(), dues_.end());
      const Cycles due = *first;
      if (due > now) return due;
      *first = never;
      bells_[static_cast<std::size_t>(first - dues_.begin())](due);
    }
  }

  std::int64_t hz() const { return hz_; }
  void set_hz(std::int64_t hz) {
    epoch_time_ = time();
    epoch_ = now;
    hz_ = hz;
    set_deadline(deadline_time_);
  }
  BoardTime time() const { return epoch_time_ + BoardTime(scale_down(now - epoch_, std::pico::den, hz_)); }
  // The first cycle that is not before `time`.
  Cycles cycle_at(BoardTime time) const {
    return epoch_ + scale_up(std::max(time - epoch_time_, BoardTime{}).count(), hz_, std::pico::den);
  }

  // Where the core hands control back.
  Cycles deadline() const { return deadline_; }
  void set_deadline(BoardTime time) {
    deadline_time_ = time;
    deadline_ = cycle_at(time);
    call_core();
  }

 private:
  std::vector<Cycles> dues_;
  std::vector<std::function<void(Cycles)>> bells_;
  std::int64_t hz_ = internal_oscillator_hz;
  Cycles epoch_ = 0;
  BoardTime epoch_time_{};
  Cycles deadline_ = 0;
  BoardTime deadline_time_{};
};

}  // namespace laxity::emulator
