#pragma once

#include "bench/emulator/chip.hpp"
#include "bench/emulator/core.hpp"

namespace laxity::emulator {

// Halting debug, the cycle counter and DBGMCU. There are no hardware breakpoints or watchpoints.
class DebugUnit final : public Peripheral {
 public:
  DebugUnit(const Chip& chip, Clock& clock, Core& core) : chip_(chip), clock_(clock), core_(core) {}

  // After the core's. A reset of the system leaves the debugger's settings alone.
  void reset() override;
  std::uint32_t read(Address address) override;
  void write(Address address, Store store) override;

  bool stops_while_halted(Field timer) const { return timer.in(apb1_freeze_) != 0; }
  // Whether the debugger has asked for one instruction, after which the core is to halt again.
  bool take_step() { return std::exchange(stepping_, false); }
  void halt();
  void freeze_cycle_counter(bool frozen);

 private:
  std::uint32_t& setting(Address address);
  std::uint32_t halting_status();
  void control_halting(std::uint32_t value);
  void update_cycle_counter();

  const Chip& chip_;
  Clock& clock_;
  Core& core_;
  std::uint32_t halting_control_ = 0;
  std::uint32_t transfer_ = 0;
  std::uint32_t demcr_ = 0;
  std::uint32_t dfsr_ = 0;
  std::uint32_t dwt_control_ = 0;
  std::uint32_t cycle_count_ = 0;
  Cycles counted_until_ = 0;
  std::uint32_t patch_control_ = 0;
  std::uint32_t dbgmcu_control_ = 0;
  std::uint32_t apb1_freeze_ = 0;
  std::uint32_t apb2_freeze_ = 0;
  bool was_reset_ = false;
  bool stepping_ = false;
  bool frozen_ = false;
};

}  // namespace laxity::emulator
