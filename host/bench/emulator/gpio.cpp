#include "bench/emulator/gpio.hpp"

#include <fmt/core.h>

#include <bit>

namespace laxity::emulator {
namespace {

constexpr unsigned pins_in_port = 16;
constexpr std::uint32_t all_pins = 0xFFFF;
constexpr std::uint32_t output_mode = 1;
constexpr std::uint32_t alternate_mode = 2;
constexpr std::uint32_t pull_up = 1;

std::uint32_t pins_with(std::uint32_t setting, std::uint32_t two_bits_a_pin) {
  std::uint32_t pins = 0;
  for (unsigned pin = 0; pin < pins_in_port; ++pin) {
    if ((two_bits_a_pin >> 2 * pin & 3) == setting) pins |= 1U << pin;
  }
  return pins;
}

}  // namespace

void Gpio::reset() {
  state_ = {};
  // The debug pins.
  if (letter_ == 'A') state_ = {.moder = 0xA8000000, .ospeedr = 0x0C000000, .pupdr = 0x64000000};
  if (letter_ == 'B') state_ = {.moder = 0x280, .ospeedr = 0xC0, .pupdr = 0x100};
  state_.pulled_up = pins_with(pull_up, state_.pupdr);
  drive();
}

bool Gpio::has_function(unsigned pin, unsigned alternate_function) const {
  return (state_.moder >> 2 * pin & 3) == alternate_mode &&
         (state_.afr[pin / 8] >> pin % 8 * 4 & 0xF) == alternate_function;
}

std::uint32_t& Gpio::configuration(Address address) {
  switch (as_in(gpioa::MODER, address)) {
    case gpioa::MODER:
      return state_.moder;
    case gpioa::OTYPER:
      return state_.otyper;
    case gpioa::OSPEEDR:
      return state_.ospeedr;
    case gpioa::PUPDR:
      return state_.pupdr;
    case gpioa::AFRL:
      return state_.afr[0];
    case gpioa::AFRH:
      return state_.afr[1];
    default:
      throw UnmodelledRegister();
  }
}

std::uint32_t Gpio::read(Address address) {
  switch (as_in(gpioa::MODER, address)) {
    case gpioa::IDR:
      return levels_;
    case gpioa::ODR:
      return state_.odr;
    case gpioa::BSRR:
      return 0;
    default:
      return configuration(address);
  }
}

void Gpio::write(Address address, Store store) {
  switch (as_in(gpioa::MODER, address)) {
    case gpioa::ODR:
      set_outputs(store.onto(state_.odr) & all_pins);
      break;
    case gpioa::BSRR:
      set_outputs(((state_.odr & ~(store.bits >> pins_in_port)) | store.bits) & all_pins);
      break;
    default:
      configuration(address) = store.onto(configuration(address));
      state_.outputs = pins_with(output_mode, state_.moder);
      state_.pulled_up = pins_with(pull_up, state_.pupdr);
      state_.preset &= ~state_.outputs;
  }
  drive();
}

// A level may be set once before the pin becomes an output. A second change shows a forgotten mode.
void Gpio::set_outputs(std::uint32_t odr) {
  const std::uint32_t changed_inputs = (odr ^ state_.odr) & ~state_.outputs;
  if (const std::uint32_t again = changed_inputs & state_.preset) {
    throw Complaint(
        fmt::format("P{}{} is toggled, but it is not an output", letter_, std::countr_zero(again)));
  }
  state_.preset |= changed_inputs;
  state_.odr = odr;
}

void Gpio::drive() {
  const std::uint32_t driven = state_.outputs & ~(state_.otyper & state_.odr);
  const std::uint32_t levels = (state_.odr & driven) | (state_.pulled_up & ~driven);
  const std::uint32_t before = levels_;
  levels_ = levels;
  if (levels != before) watcher_(before, levels);
}

std::uint32_t& Syscfg::selection(Address address) {
  if (address < syscfg::EXTICR1 || address > syscfg::EXTICR4) throw UnmodelledRegister();
  return exticr_[(address - syscfg::EXTICR1) / 4];
}

std::uint32_t Syscfg::read(Address address) { return address == syscfg::MEMRM ? 0 : selection(address); }

void Syscfg::write(Address address, Store store) {
  if (address == syscfg::MEMRM) return require(store.bits == 0, "remapping memory is not modelled");
  selection(address) = store.onto(selection(address));
}

std::uint32_t& Exti::word(Address address) {
  switch (address) {
    case exti::IMR:
      return state_.imr;
    case exti::EMR:
      return state_.emr;
    case exti::RTSR:
      return state_.rtsr;
    case exti::FTSR:
      return state_.ftsr;
    case exti::SWIER:
      return state_.swier;
    case exti::PR:
      return state_.pr;
    default:
      throw UnmodelledRegister();
  }
}

void Exti::write(Address address, Store store) {
  if (address == exti::PR) {
    state_.pr &= ~store.bits;
    state_.swier &= ~store.bits;
  } else {
    if (address == exti::SWIER) state_.pr |= store.bits & ~state_.swier & state_.imr;
    word(address) = store.onto(word(address));
  }
  require(state_.imr <= all_pins, "only the pins' EXTI lines are modelled");
  request_interrupts();
}

void Exti::pins_changed(unsigned port, std::uint32_t before, std::uint32_t after) {
  const std::uint32_t edges =
      ((after & ~before & state_.rtsr) | (before & ~after & state_.ftsr)) & state_.imr;
  if (edges == 0) return;
  for (unsigned line = 0; line < pins_in_port; ++line) {
    if (syscfg_.port_of_line(line) == port) state_.pr |= edges & 1U << line;
  }
  request_interrupts();
}

void Exti::request_interrupts() {
  const std::uint32_t requests = state_.pr & state_.imr;
  for (unsigned line = 0; line < 5; ++line) nvic_.set_line(irq::EXTI0 + line, requests >> line & 1);
  nvic_.set_line(irq::EXTI9_5, (requests & 0x03E0) != 0);
  nvic_.set_line(irq::EXTI15_10, (requests & 0xFC00) != 0);
}

}  // namespace laxity::emulator
