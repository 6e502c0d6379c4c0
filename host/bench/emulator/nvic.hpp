// Which exceptions are pending and active and which comes next, with the NVIC's and the SCB's registers.
#pragma once

#include <array>

#include "bench/emulator/clock.hpp"
#include "bench/emulator/peripheral.hpp"

namespace laxity::emulator {

enum Exception : unsigned {
  no_exception = 0,
  nmi = 2,
  hard_fault = 3,
  memory_fault = 4,
  bus_fault = 5,
  usage_fault = 6,
  supervisor_call = 11,
  pend_sv = 14,
  sys_tick = 15,
  first_irq = 16,
  exception_count = first_irq + 97,
};

// The core's registers that raise its execution priority.
struct Masks {
  bool primask = false;
  bool faultmask = false;
  std::uint8_t basepri = 0;
};

constexpr std::uint8_t implemented_priority_bits = 0xF0;

class Nvic final : public Peripheral {
 public:
  // What the core reads and writes directly.
  struct Shared {
    Masks masks;
    Exception current = no_exception;  // IPSR
    bool reset_requested = false;
    std::uint32_t vtor = 0;
    std::uint32_t scr = 0;
    std::uint32_t ccr = scb::CCR_STKALIGN.mask();
    std::uint32_t cfsr = 0;
    std::uint32_t hfsr = 0;
    std::uint32_t mmfar = 0;
    std::uint32_t bfar = 0;
    std::uint32_t cpacr = 0;
    std::uint32_t fpccr = fpu::FPCCR_ASPEN.mask() | fpu::FPCCR_LSPEN.mask();
    std::uint32_t fpcar = 0;
  };
  Shared shared;

  explicit Nvic(Clock& clock) : clock_(clock) {}

  void reset() override;
  std::uint32_t read(Address address) override;
  void write(Address address, Store store) override;

  // A peripheral's request is a level: it pends again if it is still there when its handler returns.
  void set_line(unsigned irq, bool high);
  void pend(Exception exception);
  // Pends a fault or a supervisor call, or else the hard fault. False if neither can run: a lockup.
  bool raise(Exception exception);

  bool anything_pending() const { return (state_.pending & state_.enabled) != 0; }
  // The exception that the core must take now, if any.
  Exception preempting() const { return anything_pending() ? preempting(shared.masks) : no_exception; }
  // WFI ends for an interrupt that only PRIMASK holds back.
  bool wakes() const;
  void activate(Exception exception);
  void deactivate(Exception exception);
  bool anything_active() const { return state_.active != 0; }

 private:
  using Set = unsigned __int128;  // by exception number
  static constexpr Set only(unsigned exception) { return Set{1} << exception; }

  struct State {
    Set pending = 0;
    Set active = 0;
    Set lines = 0;
    Set enabled = only(nmi) | only(hard_fault) | only(supervisor_call) | only(pend_sv) | only(sys_tick);
    std::array<std::uint8_t, 256> priorities{};
    std::uint32_t priority_group = 0;
  };

  int priority(Exception exception) const;
  int group_of(int priority) const;
  int execution_priority(Masks masks) const;
  Exception most_urgent(Set candidates) const;
  Exception preempting(Masks masks) const;
  std::uint8_t* priority_bytes(Address address);
  std::uint32_t read_scb(Address address) const;
  void write_scb(Address address, Store store);
  std::uint32_t interrupt_control() const;
  std::uint32_t handler_control() const;

  Clock& clock_;
  State state_;
};

}  // namespace laxity::emulator
