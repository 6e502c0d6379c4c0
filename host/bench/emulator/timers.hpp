// Counters are worked out from the clock when they are read; only their events are scheduled.
#pragma once

#include <array>

#include "bench/emulator/nvic.hpp"

namespace laxity::emulator {

// TIM2 or TIM5: 32 bits, counting up, with four compare channels that drive no pins.
class Timer final : public Peripheral {
 public:
  Timer(Clock& clock, Nvic& nvic, unsigned irq);

  void reset() override;
  std::uint32_t read(Address address) override;
  void write(Address address, Store store) override;
  void clocks_changed() override;

  void freeze(bool frozen);

 private:
  struct State {
    std::uint32_t cr1 = 0;
    std::uint32_t dier = 0;
    std::uint32_t sr = 0;
    std::uint32_t psc = 0;
    std::uint32_t arr = ~0U;
    std::array<std::uint32_t, 2> ccmr{};
    std::array<std::uint32_t, 4> ccr{};
    // PSC, and ARR if it is preloaded, take effect at an update event.
    std::uint32_t prescaler = 0;
    std::uint32_t top = ~0U;
    // The counter became `count` at the cycle `since`.
    std::uint32_t count = 0;
    Cycles since = 0;
    Cycles cycles_a_count = 0;  // zero while it stands still
  };

  std::uint32_t& setting(Address address);
  void catch_up();
  void update(bool flagged);
  void on_event(Cycles at);
  void schedule(Cycles from);

  Clock& clock_;
  Nvic& nvic_;
  const unsigned irq_;
  const Clock::Alarm alarm_;
  State state_;
  bool frozen_ = false;
};

class SysTick final : public Peripheral {
 public:
  SysTick(Clock& clock, Nvic& nvic);

  void reset() override;
  std::uint32_t read(Address address) override;
  void write(Address address, Store store) override;

  void freeze(bool frozen);

 private:
  struct State {
    std::uint32_t ctrl = 0;
    std::uint32_t reload = 0;
    std::uint32_t value = 0;  // at the cycle `since`
    Cycles since = 0;
  };

  bool counting() const { return stk::CTRL_ENABLE.in(state_.ctrl) && !frozen_; }
  Cycles cycles_a_count() const { return stk::CTRL_CLKSOURCE.in(state_.ctrl) ? 1 : 8; }
  void catch_up();
  void schedule();

  Clock& clock_;
  const Clock::Alarm alarm_;
  State state_;
  bool frozen_ = false;
};

}  // namespace laxity::emulator
