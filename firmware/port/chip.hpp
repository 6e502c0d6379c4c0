// The STM32F4's clock, timer, pins and CRC unit.
#pragma once

#include "port/registers.hpp"
#include "wire/ticks.hpp"

namespace laxity::port {

// 84 MHz from the probe's 8 MHz. Returns false if that never came, and the RC oscillator stands in.
bool start_clocks();
void start_pins();
void start_timer();
void stop_timer();

inline void mask_interrupts() { asm volatile("cpsid i" ::: "memory"); }
inline void unmask_interrupts() { asm volatile("cpsie i" ::: "memory"); }
// The barrier has a pending switch taken before the next instruction.
inline void unmask_for_switch() { asm volatile("cpsie i\n isb" ::: "memory"); }
// A handler counts too: the alarm and the switch share one priority, so neither interrupts the other.
inline bool interrupts_masked() {
  std::uint32_t mask = 0;
  std::uint32_t exception = 0;
  asm volatile("mrs %0, primask\n mrs %1, ipsr" : "=r"(mask), "=r"(exception));
  return (mask | exception) != 0;
}
inline void sleep() { asm volatile("wfi" ::: "memory"); }

// Clears all eight pins and sets the code's in one store: where both are asked for, setting wins.
constexpr std::uint32_t pin_word(std::uint32_t code) { return 0x00FF'0000U + code; }
inline void show(std::uint32_t code) { GPIOC::BSRR.write(pin_word(code)); }

inline std::uint32_t counter() { return TIM2::CNT.read(); }

inline void set_counter(std::uint32_t value) { TIM2::CNT.write(value); }

inline void acknowledge_alarm() { TIM2::SR.write(0); }

inline void clear_alarm() {
  acknowledge_alarm();
  TIM2::SR.read();  // the line must have dropped before the NVIC forgets it
  NVIC::ICPR0.write(1U << tim2_irq);
}

// The comparator fires only on equality, so an instant that has passed needs a push.
inline void fire_if_passed(std::uint32_t at) {
  if (static_cast<std::int32_t>(at - counter()) <= 0) TIM2::EGR.write(TIM2::CC1G());
}

inline void set_alarm(std::uint32_t at) {
  TIM2::CCR1.write(at);
  fire_if_passed(at);
}

inline void move_alarm(std::uint32_t at) {
  TIM2::CCR1.write(at);
  clear_alarm();
  fire_if_passed(at);
}

// With interrupts masked: the alarm ends the sleep, and no handler runs.
void pause(wire::ShortTicks time);

inline void crc_restart() { CRC::CR.write(1); }
inline void crc_add(std::uint32_t word) { CRC::DR.write(word); }
inline std::uint32_t crc_result() { return CRC::DR.read(); }

}  // namespace laxity::port
