// The ports, and the EXTI and SYSCFG units that make interrupts of their edges.
#pragma once

#include <array>
#include <functional>

#include "bench/emulator/nvic.hpp"

namespace laxity::emulator {

class Gpio final : public Peripheral {
 public:
  // Gets the pins' levels before and after each change.
  using Watcher = std::function<void(std::uint32_t, std::uint32_t)>;

  Gpio(char letter, Watcher watcher) : letter_(letter), watcher_(std::move(watcher)) {}

  void reset() override;
  std::uint32_t read(Address address) override;
  void write(Address address, Store store) override;

  bool has_function(unsigned pin, unsigned alternate_function) const;

 private:
  struct State {
    std::uint32_t moder = 0;
    std::uint32_t otyper = 0;
    std::uint32_t ospeedr = 0;
    std::uint32_t pupdr = 0;
    std::uint32_t odr = 0;
    std::array<std::uint32_t, 2> afr{};
    // A bit for each pin.
    std::uint32_t outputs = 0;
    std::uint32_t pulled_up = 0;
    std::uint32_t preset = 0;  // its level was written while it was no output
  };

  std::uint32_t& configuration(Address address);
  void set_outputs(std::uint32_t odr);
  void drive();

  const char letter_;
  const Watcher watcher_;
  State state_;
  std::uint32_t levels_ = 0;
};

class Syscfg final : public Peripheral {
 public:
  void reset() override { exticr_ = {}; }
  std::uint32_t read(Address address) override;
  void write(Address address, Store store) override;

  // Port A is 0.
  unsigned port_of_line(unsigned line) const { return exticr_[line / 4] >> line % 4 * 4 & 0xF; }

 private:
  std::uint32_t& selection(Address address);

  std::array<std::uint32_t, 4> exticr_{};
};

class Exti final : public Peripheral {
 public:
  Exti(const Syscfg& syscfg, Nvic& nvic) : syscfg_(syscfg), nvic_(nvic) {}

  void reset() override { state_ = {}; }
  std::uint32_t read(Address address) override { return word(address); }
  void write(Address address, Store store) override;

  void pins_changed(unsigned port, std::uint32_t before, std::uint32_t after);

 private:
  struct State {
    std::uint32_t imr = 0;
    std::uint32_t emr = 0;
    std::uint32_t rtsr = 0;
    std::uint32_t ftsr = 0;
    std::uint32_t swier = 0;
    std::uint32_t pr = 0;
  };

  std::uint32_t& word(Address address);
  void request_interrupts();

  const Syscfg& syscfg_;
  Nvic& nvic_;
  State state_;
};

}  // namespace laxity::emulator
