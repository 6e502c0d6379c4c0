// The RCC and the PWR unit, with the limits that the data sheets put on the clocks.
#pragma once

#include <array>
#include <vector>

#include "bench/emulator/chip.hpp"
#include "bench/emulator/clock.hpp"
#include "bench/emulator/peripheral.hpp"

namespace laxity::emulator {

class Rcc final : public Peripheral {
 public:
  // A peripheral's bit in an enable register, and in the matching reset register.
  struct Gate {
    Peripheral* peripheral;
    Address enable_register;
    Field bit;
  };
  // Set by the PWR unit and the flash interface, which then call check_limits().
  struct Supply {
    unsigned voltage_scale = 0;
    bool over_drive = false;
    unsigned wait_states = 0;
  };
  Supply supply;

  Rcc(const Chip& chip, Clock& clock) : chip_(chip), clock_(clock) {}

  void add(Gate gate) { gates_.push_back(gate); }
  void remove_external_clock() { external_clock_fitted_ = false; }
  void note_reset(Field cause) { reset_causes_ |= cause.mask() | rcc::CSR_PADRSTF.mask(); }
  void check_limits() const;
  bool pll_ready() const { return clock_.now >= state_.pll_ready_at; }

  void reset() override;
  std::uint32_t read(Address address) override;
  void write(Address address, Store store) override;

 private:
  struct State {
    std::uint32_t cr = 0x81;
    std::uint32_t pllcfgr = 0x24003010;
    std::uint32_t cfgr = 0;
    std::uint32_t dckcfgr = 0;
    std::array<std::uint32_t, 16> resets_and_enables{};
    Cycles pll_ready_at = never;
  };

  std::uint32_t& gate_register(Address address);
  bool external_clock_ready() const;
  std::int64_t pll_input_hz() const;
  std::int64_t vco_hz() const;
  std::int64_t core_hz() const;
  void check_pll() const;
  void write_control(std::uint32_t value);
  void write_configuration(std::uint32_t value);
  void distribute();

  const Chip& chip_;
  Clock& clock_;
  std::vector<Gate> gates_;
  State state_;
  std::uint32_t reset_causes_ = 0;
  bool external_clock_fitted_ = true;
};

class Pwr final : public Peripheral {
 public:
  Pwr(const Chip& chip, Rcc& rcc) : chip_(chip), rcc_(rcc) {}

  void reset() override;
  std::uint32_t read(Address address) override;
  void write(Address address, Store store) override;

 private:
  const Chip& chip_;
  Rcc& rcc_;
  std::uint32_t cr_ = 0;
};

}  // namespace laxity::emulator
