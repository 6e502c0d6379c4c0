#include "bench/emulator/debug_unit.hpp"

namespace laxity::emulator {
namespace {

constexpr std::uint32_t halting_key = 0xA05F;

}  // namespace

void DebugUnit::reset() {
  was_reset_ = true;
  if (dcb::DHCSR_C_DEBUGEN.in(halting_control_) && dcb::DEMCR_VC_CORERESET.in(demcr_)) {
    dfsr_ |= scb::DFSR_VCATCH.mask();
    core_.set_halted(true);
  }
}

void DebugUnit::halt() {
  if (!core_.halted()) dfsr_ |= scb::DFSR_HALTED.mask();
  core_.set_halted(true);
}

void DebugUnit::freeze_cycle_counter(bool frozen) {
  update_cycle_counter();
  frozen_ = frozen;
}

void DebugUnit::update_cycle_counter() {
  if (dcb::DEMCR_TRCENA.in(demcr_) && dwt::CTRL_CYCCNTENA.in(dwt_control_) && !frozen_) {
    cycle_count_ += static_cast<std::uint32_t>(clock_.now - counted_until_);
  }
  counted_until_ = clock_.now;
}

std::uint32_t DebugUnit::halting_status() {
  return (halting_control_ & ~dcb::DHCSR_C_HALT.mask()) | dcb::DHCSR_C_HALT.holding(core_.halted()) |
         dcb::DHCSR_S_REGRDY.mask() | dcb::DHCSR_S_HALT.holding(core_.halted()) |
         dcb::DHCSR_S_SLEEP.holding(core_.state() == Core::State::asleep) |
         dcb::DHCSR_S_LOCKUP.holding(core_.state() == Core::State::locked_up) |
         dcb::DHCSR_S_RESET_ST.holding(std::exchange(was_reset_, false));
}

void DebugUnit::control_halting(std::uint32_t value) {
  if (dcb::DHCSR_DBGKEY.in(value) != halting_key) return;
  halting_control_ = value & ~dcb::DHCSR_DBGKEY.mask();
  const bool enabled = dcb::DHCSR_C_DEBUGEN.in(value) != 0;
  core_.set_halt_on_breakpoint(enabled);
  if (enabled && dcb::DHCSR_C_HALT.in(value)) return halt();
  stepping_ = enabled && core_.halted() && dcb::DHCSR_C_STEP.in(value);
  core_.set_halted(false);
}

std::uint32_t& DebugUnit::setting(Address address) {
  update_cycle_counter();
  switch (address) {
    case dcb::DCRDR:
      return transfer_;
    case dcb::DEMCR:
      return demcr_;
    case dwt::CTRL:
      return dwt_control_;
    case dwt::CYCCNT:
      return cycle_count_;
    case dbg::DBGMCU_CR:
      return dbgmcu_control_;
    case dbg::DBGMCU_APB1_FZ:
      return apb1_freeze_;
    case dbg::DBGMCU_APB2_FZ:
      return apb2_freeze_;
    default:
      throw UnmodelledRegister();
  }
}

std::uint32_t DebugUnit::read(Address address) {
  if (core_.take_breakpoint_hit()) dfsr_ |= scb::DFSR_BKPT.mask();
  switch (address) {
    case dcb::DHCSR:
      return halting_status();
    case scb::DFSR:
      return dfsr_;
    case fpb::CTRL:
      return patch_control_;
    case dbg::DBGMCU_IDCODE:
      return chip_.id_code;
    default:
      return setting(address);
  }
}

void DebugUnit::write(Address address, Store store) {
  clock_.call_core();
  switch (address) {
    case dcb::DHCSR:
      control_halting(store.bits);
      break;
    case dcb::DCRSR: {
      require(core_.halted(), "the core's registers are open only while it is halted");
      const auto which = static_cast<CoreRegister>(dcb::DCRSR_REGSEL.in(store.bits));
      if (dcb::DCRSR_REGWNR.in(store.bits)) return core_.write(which, transfer_);
      transfer_ = core_.read(which);
      break;
    }
    case scb::DFSR:
      dfsr_ = read(address) & ~store.bits;
      break;
    case fpb::CTRL:
      if (fpb::CTRL_KEY.in(store.bits)) patch_control_ = store.bits & fpb::CTRL_ENABLE.mask();
      break;
    case dwt::LAR:
      break;
    default:
      setting(address) = store.onto(setting(address));
      dwt_control_ &= dwt::CTRL_CYCCNTENA.mask();
  }
}

}  // namespace laxity::emulator
