// The ARMv7-M exception model: entry, return, tail-chaining and faults.
#include <unicorn/unicorn.h>

#include "bench/emulator/core.hpp"

namespace laxity::emulator {
namespace {

constexpr Cycles entry_cycles = 12;
constexpr Cycles return_cycles = 10;
constexpr Cycles tail_chain_cycles = 6;
constexpr Cycles floating_point_context_cycles = 17;

constexpr std::uint32_t control_npriv = 1;
constexpr std::uint32_t control_spsel = 2;
constexpr std::uint32_t control_fpca = 4;

constexpr std::uint32_t xpsr_exception = 0x1FF;
constexpr std::uint32_t xpsr_realigned = 1U << 9;
constexpr std::uint32_t xpsr_thumb = 1U << 24;
constexpr std::uint32_t xpsr_flags = 0xF80F0000;

constexpr std::uint32_t return_base = 0xFFFFFFE1;
constexpr std::uint32_t return_to_process_stack = 4;
constexpr std::uint32_t return_to_thread = 8;
constexpr std::uint32_t return_basic_frame = 16;

struct Frame {
  std::uint32_t r0, r1, r2, r3, r12, lr, pc, xpsr;
  std::uint64_t d[8];
  std::uint32_t fpscr, reserved;
};
constexpr std::uint32_t basic_frame_bytes = offsetof(Frame, d);

// Moves a frame's registers, but for the PC and the xPSR, with uc_reg_read_batch or uc_reg_write_batch.
template <typename Batch>
void transfer(Batch batch, uc_engine* engine, Frame& frame, bool extended) {
  int ids[] = {UC_ARM_REG_R0, UC_ARM_REG_R1, UC_ARM_REG_R2, UC_ARM_REG_R3, UC_ARM_REG_R12,
               UC_ARM_REG_LR, UC_ARM_REG_D0, UC_ARM_REG_D1, UC_ARM_REG_D2, UC_ARM_REG_D3,
               UC_ARM_REG_D4, UC_ARM_REG_D5, UC_ARM_REG_D6, UC_ARM_REG_D7, UC_ARM_REG_FPSCR};
  void* places[] = {&frame.r0,   &frame.r1,   &frame.r2,   &frame.r3,   &frame.r12,
                    &frame.lr,   &frame.d[0], &frame.d[1], &frame.d[2], &frame.d[3],
                    &frame.d[4], &frame.d[5], &frame.d[6], &frame.d[7], &frame.fpscr};
  batch(engine, ids, places, extended ? 15 : 6);
}

// QEMU's numbers, which Unicorn passes to its interrupt hook.
enum Trap : unsigned {
  svc = 2,
  prefetch_abort = 3,
  data_abort = 4,
  bkpt = 7,
  exception_exit = 8,
  no_coprocessor = 17
};

}  // namespace

void Core::reset() {
  put(UC_ARM_REG_IPSR, nmi);
  for (const int id :
       {UC_ARM_REG_PRIMASK, UC_ARM_REG_BASEPRI, UC_ARM_REG_FAULTMASK, UC_ARM_REG_FPSCR, UC_ARM_REG_PSP}) {
    put(id, 0);
  }
  for (int id = UC_ARM_REG_R0; id <= UC_ARM_REG_R12; ++id) put(id, 0);
  unprivileged_threads_ = false;
  set_mode(xpsr_thumb, 0);
  put(UC_ARM_REG_LR, ~0U);
  put(UC_ARM_REG_SP, memory_.word(flash_start) & ~3U);
  pc_ = memory_.word(flash_start + 4);
  last_ = {};
  if_then_bytes_ = 0;
  masked_since_ = never;
  exclusive_ = false;
  halted_ = false;
  complaint_.reset();
  // With nothing to fetch, as in blank flash, the hard fault's handler is missing too.
  state_ = memory_.anywhere(pc_, 2) ? State::running : State::locked_up;
}

// Unicorn takes these writes as instructions: SPSEL changes only in privileged thread mode.
void Core::set_mode(std::uint32_t xpsr, std::uint32_t control) {
  if (unprivileged_threads_) {
    put(UC_ARM_REG_IPSR, nmi);
    put(UC_ARM_REG_CONTROL, 0);
  }
  put(UC_ARM_REG_XPSR_NZCVQG, xpsr & ~xpsr_exception);
  put(UC_ARM_REG_CONTROL, (control & ~control_npriv) | (unprivileged_threads_ ? control_npriv : 0));
  if (xpsr & xpsr_exception) put(UC_ARM_REG_IPSR, xpsr & xpsr_exception);
  put(UC_ARM_REG_APSR_NZCV, xpsr);  // the one write after which Unicorn notices the new mode
}

void Core::enter(Exception exception) {
  Nvic::Shared& shared = nvic_.shared;
  const std::uint32_t control = get(UC_ARM_REG_CONTROL);
  const bool from_thread = shared.current == no_exception;
  const bool extended = (control & control_fpca) && fpu::FPCCR_ASPEN.in(shared.fpccr);
  const std::uint32_t bytes = extended ? sizeof(Frame) : basic_frame_bytes;
  const Address top = get(UC_ARM_REG_SP);
  const bool realigned = (top & 4) && (extended || scb::CCR_STKALIGN.in(shared.ccr));
  const Address bottom = top - bytes - (realigned ? 4 : 0);

  Frame frame{};
  transfer(uc_reg_read_batch, engine_.get(), frame, extended);
  frame.pc = pc_ & ~1U;
  frame.xpsr =
      (get(UC_ARM_REG_XPSR) & ~xpsr_thumb) | (pc_ & 1 ? xpsr_thumb : 0) | (realigned ? xpsr_realigned : 0);
  std::uint8_t* stack = memory_.in_ram(bottom, bytes);
  if (stack) std::memcpy(stack, &frame, bytes);
  put(UC_ARM_REG_SP, bottom);
  set_mode((frame.xpsr & xpsr_flags) | xpsr_thumb | exception, 0);

  std::uint32_t exc_return = return_base | (extended ? 0 : return_basic_frame);
  if (from_thread) exc_return |= return_to_thread | (control & control_spsel ? return_to_process_stack : 0);
  start_handler(exception, exc_return);
  clock_.now += entry_cycles;
  // The registers are always stacked at once; lazy stacking only puts off the cycles.
  if (extended && fpu::FPCCR_LSPEN.in(shared.fpccr)) {
    shared.fpccr |= fpu::FPCCR_LSPACT.mask();
    shared.fpcar = bottom + basic_frame_bytes;
  } else if (extended) {
    clock_.now += floating_point_context_cycles;
  }
  if (!stack && exception == hard_fault) shared.cfsr |= scb::CFSR_STKERR.mask();
  if (!stack && exception != hard_fault) fault(bus_fault, scb::CFSR_STKERR.mask());
}

void Core::start_handler(Exception exception, std::uint32_t exc_return) {
  nvic_.activate(exception);
  put(UC_ARM_REG_LR, exc_return);
  pc_ = memory_.word(nvic_.shared.vtor + 4 * exception);
  redirected_ = true;
  exclusive_ = false;
  if_then_bytes_ = 0;
  last_ = {.cycles = 0};
  masks_changed();
}

void Core::use_floating_point() {
  Nvic::Shared& shared = nvic_.shared;
  const std::uint32_t access = scb::CPACR_CP.in(shared.cpacr) & 3;
  if (access != 3 && !(access == 1 && privileged())) {
    fault(usage_fault, scb::CFSR_NOCP.mask());
    stop_engine();
  } else if (fpu::FPCCR_LSPACT.in(shared.fpccr)) {
    shared.fpccr &= ~fpu::FPCCR_LSPACT.mask();
    last_.cycles = static_cast<std::uint8_t>(last_.cycles + floating_point_context_cycles);
  }
}

void Core::return_from(std::uint32_t exc_return) {
  Nvic::Shared& shared = nvic_.shared;
  if (shared.current != nmi && std::exchange(shared.masks.faultmask, false)) put(UC_ARM_REG_FAULTMASK, 0);
  nvic_.deactivate(std::exchange(shared.current, no_exception));
  masks_changed();
  clock_.ring_alarms();

  const bool to_thread = (exc_return & return_to_thread) != 0;
  const bool extended = !(exc_return & return_basic_frame);
  const Address stack = get(exc_return & return_to_process_stack ? UC_ARM_REG_PSP : UC_ARM_REG_MSP);
  if ((exc_return & (return_base | 2)) != return_base || to_thread == nvic_.anything_active() ||
      (!to_thread && (exc_return & return_to_process_stack))) {
    fault(usage_fault, scb::CFSR_INVPC.mask());
  } else if (!memory_.in_ram(stack, extended ? sizeof(Frame) : basic_frame_bytes)) {
    fault(bus_fault, scb::CFSR_UNSTKERR.mask());
  }
  if (state_ == State::locked_up) return;

  if (const Exception next = nvic_.preempting()) {
    put(UC_ARM_REG_IPSR, next);
    put(UC_ARM_REG_CONTROL, unprivileged_threads_ ? control_npriv : 0);
    start_handler(next, exc_return);
    clock_.now += tail_chain_cycles;
    return;
  }
  unstack(exc_return);
  if (to_thread && scb::SCR_SLEEPONEXIT.in(shared.scr)) state_ = State::asleep;
}

void Core::unstack(std::uint32_t exc_return) {
  Nvic::Shared& shared = nvic_.shared;
  const bool extended = !(exc_return & return_basic_frame);
  const bool process_stack = (exc_return & return_to_process_stack) != 0;
  const int stack_pointer = process_stack ? UC_ARM_REG_PSP : UC_ARM_REG_MSP;
  const std::uint32_t bytes = extended ? sizeof(Frame) : basic_frame_bytes;
  const Address bottom = get(stack_pointer);

  Frame frame{};
  std::memcpy(&frame, memory_.in_ram(bottom, bytes), bytes);
  const std::uint32_t resumed = frame.xpsr & xpsr_exception;
  require(resumed < exception_count && (resumed == no_exception) == ((exc_return & return_to_thread) != 0),
          "an exception returns through a frame whose xPSR contradicts EXC_RETURN");
  transfer(uc_reg_write_batch, engine_.get(), frame, extended);
  put(stack_pointer, bottom + bytes + (frame.xpsr & xpsr_realigned ? 4 : 0));
  set_mode(frame.xpsr & ~xpsr_realigned, (process_stack ? control_spsel : 0) | (extended ? control_fpca : 0));
  shared.current = static_cast<Exception>(resumed);
  pc_ = (frame.pc & ~1U) | (frame.xpsr & xpsr_thumb ? 1 : 0);
  enter_if_then(frame.pc & ~1U, (frame.xpsr >> 25 & 3) | (frame.xpsr >> 8 & 0xC));
  exclusive_ = false;
  masks_changed();

  clock_.now += return_cycles;
  if (extended && !fpu::FPCCR_LSPACT.in(shared.fpccr)) clock_.now += floating_point_context_cycles;
  if (extended) shared.fpccr &= ~fpu::FPCCR_LSPACT.mask();
}

void Core::fault(Exception exception, std::uint32_t status) {
  nvic_.shared.cfsr |= status;
  if (!nvic_.raise(exception)) state_ = State::locked_up;
  clock_.call_core();
}

void Core::fault_on_access(Address address) {
  if (stopping_) return;
  nvic_.shared.bfar = address;
  clock_.now += last_.cycles;
  fault(bus_fault, scb::CFSR_PRECISERR.mask() | scb::CFSR_BFARVALID.mask());
  stop_engine();
}

void Core::on_trap(unsigned number) {
  if (stopping_) return stop_engine();
  const Instruction last = std::exchange(last_, {.cycles = 0});
  clock_.now += last.cycles;
  // Only a handler's own branch returns. A thread or an erased vector merely jumps to where no code may be.
  if (number == exception_exit && (nvic_.shared.current == no_exception || last.size == 0))
    number = prefetch_abort;
  switch (number) {
    case exception_exit:
      return_from(get(UC_ARM_REG_PC) | (get(UC_ARM_REG_XPSR) & xpsr_thumb ? 1 : 0));
      break;
    case svc:
      pc_ = next_ | 1;
      fault(supervisor_call, 0);
      break;
    case bkpt:
      halted_ = breakpoint_hit_ = halt_on_breakpoint_;
      if (halted_) break;
      nvic_.shared.hfsr |= scb::HFSR_DEBUG_VT.mask();
      fault(hard_fault, 0);
      break;
    case prefetch_abort:
      pc_ = get(UC_ARM_REG_PC) | 1;
      fault(memory_fault, scb::CFSR_IACCVIOL.mask());
      break;
    case data_abort:
      fault(usage_fault, scb::CFSR_UNALIGNED.mask());
      break;
    case no_coprocessor:
      fault(usage_fault, scb::CFSR_NOCP.mask());
      break;
    default:
      throw Complaint("the core met a trap that is not modelled");
  }
  redirected_ = true;
  divert();
}

// Unicorn has stopped by itself.
void Core::on_engine_error(int error) {
  const Instruction last = std::exchange(last_, {.cycles = 0});
  clock_.now += std::max<Cycles>(last.cycles, 1);
  const bool thumb = (get(UC_ARM_REG_XPSR) & xpsr_thumb) != 0;
  pc_ = get(UC_ARM_REG_PC) | (thumb ? 1 : 0);
  if (error == UC_ERR_FETCH_UNMAPPED || error == UC_ERR_FETCH_PROT)
    return fault(bus_fault, scb::CFSR_IBUSERR.mask());
  if (!thumb) return fault(usage_fault, scb::CFSR_INVSTATE.mask());
  // A conditional WFI, WFE or YIELD, which may end at any time.
  if (last.kind == Instruction::Kind::wait_for_interrupt || last.kind == Instruction::Kind::hint) return;
  if (error == UC_ERR_INSN_INVALID) return fault(usage_fault, scb::CFSR_UNDEFINSTR.mask());
  complaint_ = std::string("Unicorn stopped: ") + uc_strerror(static_cast<uc_err>(error));
}

}  // namespace laxity::emulator
