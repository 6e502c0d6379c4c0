#include "bench/emulator/nvic.hpp"

#include <bit>
#include <cstring>

namespace laxity::emulator {
namespace {

constexpr int thread_priority = 256;
constexpr Address bank_bytes = nvic::ICER0 - nvic::ISER0;
constexpr unsigned irq_words = 4;
constexpr std::uint32_t aircr_key = 0x05FA;

Exception lowest_in(unsigned __int128 set) {
  const auto low = static_cast<std::uint64_t>(set);
  return static_cast<Exception>(low ? std::countr_zero(low)
                                    : 64 + std::countr_zero(static_cast<std::uint64_t>(set >> 64)));
}

bool in_banks(Address address) { return address >= nvic::ISER0 && address < nvic::IABR0 + bank_bytes; }
Address bank_of(Address address) { return address - address % bank_bytes; }
unsigned word_in_bank(Address address) { return address % bank_bytes / 4; }

}  // namespace

void Nvic::reset() {
  shared = {};
  state_ = {};
}

int Nvic::priority(Exception exception) const {
  if (exception == nmi) return -2;
  return exception == hard_fault ? -1 : state_.priorities[exception];
}

int Nvic::group_of(int priority) const {
  return priority < 0 ? priority : priority & ~((2 << state_.priority_group) - 1);
}

Exception Nvic::most_urgent(Set candidates) const {
  Exception best = no_exception;
  for (; candidates != 0; candidates &= candidates - 1) {
    const Exception candidate = lowest_in(candidates);
    if (best == no_exception || priority(candidate) < priority(best)) best = candidate;
  }
  return best;
}

int Nvic::execution_priority(Masks masks) const {
  int level = anything_active() ? group_of(priority(most_urgent(state_.active))) : thread_priority;
  if (masks.basepri != 0) level = std::min(level, group_of(masks.basepri));
  if (masks.primask) level = std::min(level, 0);
  if (masks.faultmask) level = std::min(level, -1);
  return level;
}

Exception Nvic::preempting(Masks masks) const {
  const Exception first = most_urgent(state_.pending & state_.enabled);
  return group_of(priority(first)) < execution_priority(masks) ? first : no_exception;
}

bool Nvic::wakes() const {
  Masks masks = shared.masks;
  masks.primask = false;
  return anything_pending() && preempting(masks) != no_exception;
}

void Nvic::set_line(unsigned irq, bool high) {
  const Set line = only(first_irq + irq);
  if (high && !(state_.lines & line)) pend(static_cast<Exception>(first_irq + irq));
  state_.lines = high ? state_.lines | line : state_.lines & ~line;
}

void Nvic::pend(Exception exception) {
  state_.pending |= only(exception);
  clock_.call_core();
}

bool Nvic::raise(Exception exception) {
  const int level = execution_priority(shared.masks);
  if (level < 0) return false;
  if ((state_.enabled & only(exception)) && group_of(priority(exception)) < level) {
    pend(exception);
  } else {
    shared.hfsr |= scb::HFSR_FORCED.mask();
    pend(hard_fault);
  }
  return true;
}

void Nvic::activate(Exception exception) {
  state_.pending &= ~only(exception);
  state_.active |= only(exception);
  shared.current = exception;
}

void Nvic::deactivate(Exception exception) {
  state_.active &= ~only(exception);
  state_.pending |= state_.lines & only(exception);
}

std::uint8_t* Nvic::priority_bytes(Address address) {
  if (address >= scb::SHPR1 && address <= scb::SHPR3)
    return &state_.priorities[memory_fault + address - scb::SHPR1];
  const Address irq = address - nvic::IPR0;
  return irq < state_.priorities.size() - first_irq ? &state_.priorities[first_irq + irq] : nullptr;
}

std::uint32_t Nvic::read(Address address) {
  if (const std::uint8_t* bytes = priority_bytes(address)) {
    std::uint32_t word = 0;
    std::memcpy(&word, bytes, sizeof word);
    return word;
  }
  if (!in_banks(address)) return read_scb(address);
  if (word_in_bank(address) >= irq_words) return 0;
  const Address bank = bank_of(address);
  const Set set = bank <= nvic::ICER0 ? state_.enabled : bank <= nvic::ICPR0 ? state_.pending : state_.active;
  return static_cast<std::uint32_t>(set >> (first_irq + 32 * word_in_bank(address)));
}

void Nvic::write(Address address, Store store) {
  clock_.call_core();
  if (std::uint8_t* bytes = priority_bytes(address)) {
    const std::uint32_t word = store.onto(read(address)) & implemented_priority_bits * 0x01010101U;
    std::memcpy(bytes, &word, sizeof word);
    return;
  }
  if (!in_banks(address)) return write_scb(address, store);
  if (word_in_bank(address) >= irq_words) return;
  const Set chosen =
      Set{store.bits} << (first_irq + 32 * word_in_bank(address)) & (only(exception_count) - 1);
  switch (bank_of(address)) {
    case nvic::ISER0:
      state_.enabled |= chosen;
      break;
    case nvic::ICER0:
      state_.enabled &= ~chosen;
      break;
    case nvic::ISPR0:
      state_.pending |= chosen;
      break;
    case nvic::ICPR0:
      state_.pending &= ~chosen | (state_.lines & ~state_.active);
      break;
    default:
      throw Complaint("the register is read-only");
  }
}

std::uint32_t Nvic::interrupt_control() const {
  const auto pending = [&](Exception exception) { return (state_.pending & only(exception)) != 0; };
  return scb::ICSR_VECTACTIVE.holding(shared.current) |
         scb::ICSR_RETTOBASE.holding((state_.active & ~only(shared.current)) == 0) |
         scb::ICSR_VECTPENDING.holding(most_urgent(state_.pending & state_.enabled)) |
         scb::ICSR_ISRPENDING.holding(state_.pending >> first_irq != 0) |
         scb::ICSR_PENDSTSET.holding(pending(sys_tick)) | scb::ICSR_PENDSVSET.holding(pending(pend_sv));
}

std::uint32_t Nvic::handler_control() const {
  const auto flag = [](Set set, Exception exception, unsigned bit) {
    return set & only(exception) ? 1U << bit : 0;
  };
  return flag(state_.active, memory_fault, 0) | flag(state_.active, bus_fault, 1) |
         flag(state_.active, usage_fault, 3) | flag(state_.active, supervisor_call, 7) |
         flag(state_.active, pend_sv, 10) | flag(state_.active, sys_tick, 11) |
         flag(state_.enabled, memory_fault, scb::SHCSR_MEMFAULTENA.offset) |
         flag(state_.enabled, bus_fault, scb::SHCSR_BUSFAULTENA.offset) |
         flag(state_.enabled, usage_fault, scb::SHCSR_USGFAULTENA.offset);
}

std::uint32_t Nvic::read_scb(Address address) const {
  switch (address) {
    case nvic::ICTR:
      return irq_words - 1;
    case scb::CPUID:
      return 0x410FC241;  // Cortex-M4 r0p1
    case scb::ICSR:
      return interrupt_control();
    case scb::VTOR:
      return shared.vtor;
    case scb::AIRCR:
      return scb::AIRCR_VECTKEYSTAT.holding(0xFA05) | scb::AIRCR_PRIGROUP.holding(state_.priority_group);
    case scb::SCR:
      return shared.scr;
    case scb::CCR:
      return shared.ccr;
    case scb::SHCSR:
      return handler_control();
    case scb::CFSR:
      return shared.cfsr;
    case scb::HFSR:
      return shared.hfsr;
    case scb::MMFAR:
      return shared.mmfar;
    case scb::BFAR:
      return shared.bfar;
    case scb::CPACR:
      return shared.cpacr;
    case fpu::FPCCR:
      return shared.fpccr;
    case fpu::FPCAR:
      return shared.fpcar;
    case fpu::MVFR0:
      return 0x10110021;
    case fpu::MVFR1:
      return 0x11000011;
    case fpu::FPDSCR:
    case mpu::TYPER:
    case mpu::CTRL:
      return 0;
    default:
      throw UnmodelledRegister();
  }
}

void Nvic::write_scb(Address address, Store store) {
  const std::uint32_t bits = store.bits;
  switch (address) {
    case nvic::STIR:
      if (bits < exception_count - first_irq) pend(static_cast<Exception>(first_irq + bits));
      break;
    case scb::ICSR:
      if (scb::ICSR_PENDSVCLR.in(bits)) state_.pending &= ~only(pend_sv);
      if (scb::ICSR_PENDSTCLR.in(bits)) state_.pending &= ~only(sys_tick);
      if (scb::ICSR_PENDSVSET.in(bits)) pend(pend_sv);
      if (scb::ICSR_PENDSTSET.in(bits)) pend(sys_tick);
      if (scb::ICSR_NMIPENDSET.in(bits)) pend(nmi);
      break;
    case scb::VTOR:
      require(bits % 512 == 0, "the vector table must be aligned to 512 bytes");
      shared.vtor = store.onto(shared.vtor);
      break;
    case scb::AIRCR:
      if (scb::AIRCR_VECTKEYSTAT.in(bits) != aircr_key) break;
      state_.priority_group = scb::AIRCR_PRIGROUP.in(bits);
      if (scb::AIRCR_SYSRESETREQ.in(bits) || scb::AIRCR_VECTRESET.in(bits)) shared.reset_requested = true;
      break;
    case scb::SCR:
      require(!scb::SCR_SLEEPDEEP.in(bits), "deep sleep is not modelled");
      shared.scr = store.onto(shared.scr);
      break;
    case scb::CCR:
      require(!scb::CCR_UNALIGN_TRP.in(bits), "the trap on unaligned access is not modelled");
      shared.ccr = store.onto(shared.ccr);
      break;
    case scb::SHCSR: {
      const std::uint32_t faults = store.onto(handler_control()) >> scb::SHCSR_MEMFAULTENA.offset & 7;
      state_.enabled = (state_.enabled & ~(Set{7} << memory_fault)) | Set{faults} << memory_fault;
      break;
    }
    case scb::CFSR:
      shared.cfsr &= ~bits;
      break;
    case scb::HFSR:
      shared.hfsr &= ~bits;
      break;
    case scb::MMFAR:
      shared.mmfar = store.onto(shared.mmfar);
      break;
    case scb::BFAR:
      shared.bfar = store.onto(shared.bfar);
      break;
    case scb::CPACR:
      shared.cpacr = store.onto(shared.cpacr) & scb::CPACR_CP.mask();
      break;
    case fpu::FPCCR:
      shared.fpccr = store.onto(shared.fpccr);
      break;
    case fpu::FPDSCR:
      require(bits == 0, "only the default floating-point modes are modelled");
      break;
    case mpu::CTRL:
      require(bits == 0, "the MPU is not modelled");
      break;
    default:
      throw UnmodelledRegister();
  }
}

}  // namespace laxity::emulator
