#include "bench/emulator/core.hpp"

#include <fmt/core.h>
#include <sys/mman.h>
#include <unicorn/unicorn.h>

#include "bench/emulator/fast_stores.hpp"
#include "support/base/errors.hpp"

namespace laxity::emulator {
namespace {

constexpr unsigned general_registers = 15;  // r0 to r12, sp and lr

using Kind = Instruction::Kind;

constexpr Address private_bus_start = 0xE0000000;

struct Window {
  Address start;
  std::uint32_t bytes;
};
constexpr Window system_memory{0x1FFF0000, 0x10000};
constexpr Window ram_bit_band{0x22000000, 0x2000000};
constexpr Window peripherals{0x40000000, 0x20000000};
constexpr Window private_bus{private_bus_start, 0x100000};

void check(uc_err error) {
  if (error != UC_ERR_OK) throw BenchError(fmt::format("Unicorn failed: {}", uc_strerror(error)));
}

// Unicorn ends the whole process, with exit code 1, if it cannot map its buffer for translated code.
void check_room_for_translations() {
  constexpr std::size_t bytes = 1 << 30;
  void* trial = mmap(nullptr, bytes, PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (trial == MAP_FAILED) {
    throw BenchError(
        "the virtual board needs 1 GB of address space that is writable and executable, and uses little of "
        "it: raise `ulimit -v`, and allow such mappings");
  }
  munmap(trial, bytes);
}

int unicorn_register(unsigned number) {
  if (number < 13) return UC_ARM_REG_R0 + static_cast<int>(number);
  return number == 13 ? UC_ARM_REG_SP : UC_ARM_REG_LR;
}

}  // namespace

// Unicorn's way in. No C++ exception may unwind through its generated code.
struct Core::Hooks {
  [[gnu::cold, gnu::noinline]] static void complain(Core& core, const std::exception& error) {
    if (!core.complaint_) core.complaint_ = fmt::format("{} (pc {:#010x})", error.what(), core.pc_ & ~1U);
    core.stop_engine();
  }

  template <typename Action>
  static void guard(void* self, Action action) noexcept {
    Core& core = *static_cast<Core*>(self);
    try {
      action(core);
    } catch (const std::exception& error) {
      complain(core, error);
    }
  }

  [[gnu::flatten]] static void instruction(uc_engine*, std::uint64_t address, std::uint32_t, void* self) {
    guard(self, [=](Core& core) { core.before_instruction(static_cast<Address>(address)); });
  }

  static void trap(uc_engine*, std::uint32_t number, void* self) {
    guard(self, [=](Core& core) { core.on_trap(number); });
  }

  static bool bad_access(uc_engine*, uc_mem_type type, std::uint64_t address, int bytes, std::int64_t value,
                         void* self) {
    const bool to_flash = type == UC_MEM_WRITE_PROT && address >= flash_start;
    guard(self, [=](Core& core) {
      if (!to_flash) return core.fault_on_access(static_cast<Address>(address));
      core.bus_.store(static_cast<Address>(address), static_cast<unsigned>(bytes),
                      static_cast<std::uint32_t>(value));
    });
    return to_flash;
  }

  template <Address start>
  static std::uint64_t load(uc_engine*, std::uint64_t offset, unsigned bytes, void* self) {
    std::uint32_t value = 0;
    guard(self, [&](Core& core) {
      const auto address = static_cast<Address>(start + offset);
      if (start == private_bus_start && !core.privileged()) return core.fault_on_access(address);
      value = core.bus_.load(address, bytes);
    });
    return value;
  }

  template <Address start>
  static void store(uc_engine*, std::uint64_t offset, unsigned bytes, std::uint64_t value, void* self) {
    guard(self, [=](Core& core) {
      const auto address = static_cast<Address>(start + offset);
      if (start == private_bus_start && !core.privileged()) return core.fault_on_access(address);
      core.bus_.store(address, bytes, static_cast<std::uint32_t>(value));
    });
  }

  template <const Window& window>
  static void map(Core& core) {
    check(uc_mmio_map(core.engine_.get(), window.start, window.bytes, load<window.start>, &core,
                      store<window.start>, &core));
  }

  template <typename Callback>
  static void add(Core& core, int types, Callback* callback) {
    uc_hook handle = 0;
    check(uc_hook_add(core.engine_.get(), &handle, types, reinterpret_cast<void*>(callback), &core, 1, 0));
  }
};

void Core::CloseEngine::operator()(uc_struct* engine) const { uc_close(engine); }

Core::Core(Clock& clock, Memory& memory, Nvic& nvic, Bus& bus, bool fast_forward)
    : clock_(clock), memory_(memory), nvic_(nvic), bus_(bus), fast_forward_(fast_forward) {
  check_room_for_translations();
  uc_engine* engine = nullptr;
  // UC_MODE_MCLASS would force a Cortex-M33.
  check(uc_open(UC_ARCH_ARM, UC_MODE_THUMB, &engine));
  engine_.reset(engine);
  check(uc_ctl_set_cpu_model(engine, UC_CPU_ARM_CORTEX_M4));
  for (const Address start : {flash_start, Address{0}}) {
    check(uc_mem_map_ptr(engine, start, flash_bytes, UC_PROT_READ | UC_PROT_EXEC, memory.flash.data()));
  }
  check(uc_mem_map_ptr(engine, ram_start, memory.ram.size(), UC_PROT_ALL, memory.ram.data()));
  Hooks::map<system_memory>(*this);
  Hooks::map<ram_bit_band>(*this);
  Hooks::map<peripherals>(*this);
  Hooks::map<private_bus>(*this);
  Hooks::add(*this, UC_HOOK_CODE, Hooks::instruction);
  Hooks::add(*this, UC_HOOK_INTR, Hooks::trap);
  Hooks::add(*this, UC_HOOK_MEM_READ_UNMAPPED | UC_HOOK_MEM_WRITE_INVALID, Hooks::bad_access);
  check(uc_ctl_exits_enable(engine));  // an empty list of exits: no address ends a run
}

std::uint32_t Core::get(int unicorn_register) {
  std::uint32_t value = 0;
  uc_reg_read(engine_.get(), unicorn_register, &value);
  return value;
}

void Core::put(int unicorn_register, std::uint32_t value) {
  uc_reg_write(engine_.get(), unicorn_register, &value);
}

void Core::forget_changed_code() {
  if (!std::exchange(memory_.code_changed, false)) return;
  decoded_.clear();
  for (const Window window : {Window{flash_start, flash_bytes}, Window{ram_start, memory_.ram.size()}}) {
    check(uc_ctl_remove_cache(engine_.get(), std::uint64_t{window.start},
                              std::uint64_t{window.start} + window.bytes));
  }
}

void Core::run() {
  forget_changed_code();
  while (!complaint_) {
    bool runnable = false;
    Hooks::guard(this, [&](Core& core) { runnable = core.settle(); });
    if (!runnable) break;
    stopping_ = false;
    last_.cycles = 0;
    next_ = pc_ & ~1U;
    allow_fast_stores(has_run_from_ram_ ? nullptr : engine_.get());
    const uc_err error = uc_emu_start(engine_.get(), pc_, 0, 0, 0);
    allow_fast_stores(nullptr);
    if (!stopping_) on_engine_error(error);
  }
}

inline const Instruction& Core::instruction_at(Address address) {
  const std::size_t index = (address - flash_start) / 2;
  return index < decoded_.size() && decoded_[index].size != 0 ? decoded_[index] : decode_at(address);
}

inline void Core::before_instruction(Address address) {
  clock_.now += last_.cycles;
  if (address != next_) leave_sequence(address);
  if (clock_.now >= clock_.horizon && look_up(address)) [[unlikely]] {
    return;
  }
  const Instruction& instruction = instruction_at(address);
  const int saved = instruction.overlaps & last_.loads;
  last_ = instruction;
  last_.cycles = static_cast<std::uint8_t>(instruction.cycles - saved);
  pc_ = address | 1;
  next_ = address + instruction.size;
  ++counters_.instructions;
  if (instruction.kind != Kind::plain) [[unlikely]] {
    act_on(instruction);
  }
}

// A branch was taken, or else instructions of an IT block failed their condition, and skipped the hook.
inline void Core::leave_sequence(Address address) {
  if (next_ - if_then_start_ >= if_then_bytes_) [[likely]] {
    clock_.now += last_.refill;
    return;
  }
  for (; next_ < address; next_ += instruction_at(next_).size) {
    ++clock_.now;
    ++counters_.instructions;
  }
}

// True if the instruction at `address` is not to run now.
[[gnu::noinline]] bool Core::look_up(Address address) {
  if (stopping_) {
    stop_engine();
    return true;
  }
  pc_ = address | 1;
  if (address - if_then_start_ < if_then_bytes_) {
    // Unicorn cannot leave an IT block, so an interrupt waits for its end.
    clock_.ring_alarms();
    clock_.call_core();
    return false;
  }
  redirected_ = false;
  return divert();
}

// Between two instructions: settles, and tells Unicorn if it is to stop or to go elsewhere.
bool Core::divert() {
  last_.cycles = 0;
  if (!settle()) {
    stop_engine();
    return true;
  }
  next_ = pc_ & ~1U;
  if (redirected_) put(UC_ARM_REG_PC, pc_);
  return redirected_;
}

// Does all that is due, sleeping if need be. True if an instruction is to run next.
bool Core::settle() {
  for (;;) {
    const Cycles next_event = std::min(clock_.ring_alarms(), clock_.deadline());
    if (nvic_.shared.reset_requested) return false;
    if (state_ == State::asleep && nvic_.wakes()) {
      state_ = State::running;
      masks_changed();
    }
    const bool running = state_ == State::running && !halted_;
    if (const Exception exception = running ? nvic_.preempting() : no_exception) {
      enter(exception);
    } else if (clock_.now >= clock_.deadline()) {
      return false;
    } else if (running) {
      clock_.horizon = next_event;
      return true;
    } else {
      clock_.now = next_event;
    }
  }
}

void Core::stop_engine() {
  stopping_ = true;
  last_.cycles = last_.refill = 0;
  clock_.call_core();
  uc_emu_stop(engine_.get());
}

// The instruction in hand has had its whole effect here, and Unicorn must not execute it.
void Core::skip_instruction() {
  clock_.now += last_.cycles;
  pc_ = next_ | 1;
  redirected_ = true;
  divert();
}

[[gnu::noinline]] const Instruction& Core::decode_at(Address address) {
  const std::uint32_t word = memory_.word(address);
  const Instruction instruction =
      decode(static_cast<std::uint16_t>(word), static_cast<std::uint16_t>(word >> 16),
             static_cast<std::uint16_t>(memory_.word(address + 2) >> 16));
  if (address >= ram_start && !std::exchange(has_run_from_ram_, true)) revoke_fast_stores(engine_.get());
  if (address - flash_start >= flash_bytes) return decoded_in_ram_ = instruction;
  const std::size_t index = (address - flash_start) / 2;
  if (index >= decoded_.size()) decoded_.resize(index + 1);
  return decoded_[index] = instruction;
}

[[gnu::noinline]] void Core::act_on(const Instruction& instruction) {
  const bool conditional = (pc_ & ~1U) - if_then_start_ < if_then_bytes_;
  Masks& masks = nvic_.shared.masks;
  switch (instruction.kind) {
    case Kind::plain:
      break;
    case Kind::countdown:
      if (conditional) break;
      ++counters_.countdown_turns;
      if (fast_forward_) count_down(instruction);
      break;
    case Kind::if_then:
      enter_if_then(next_, instruction.operand);
      break;
    case Kind::change_masks: {
      if (!privileged()) break;
      const bool disable = (instruction.operand & 0x10) != 0;
      if (instruction.operand & 2) masks.primask = disable;
      if (instruction.operand & 1) masks.faultmask = disable;
      masks_changed();
      break;
    }
    case Kind::write_special:
      if (privileged()) write_special(instruction.special, get(unicorn_register(instruction.operand)));
      break;
    case Kind::wait_for_interrupt:
      if (conditional) break;
      state_ = State::asleep;
      masks_changed();
      skip_instruction();
      break;
    case Kind::hint:
      if (!conditional) skip_instruction();
      break;
    case Kind::floating_point:
      use_floating_point();
      break;
    case Kind::divide:
      if (scb::CCR_DIV_0_TRP.in(nvic_.shared.ccr) && get(unicorn_register(instruction.operand)) == 0) {
        fault(usage_fault, scb::CFSR_DIVBYZERO.mask());
        stop_engine();
      }
      break;
    case Kind::load_exclusive:
      exclusive_ = true;
      break;
    case Kind::clear_exclusive:
      exclusive_ = false;
      break;
    case Kind::store_exclusive:
      // Unicorn does not know that an exception has cleared the monitor.
      if (std::exchange(exclusive_, false) || conditional) break;
      put(unicorn_register(instruction.operand), 1);
      skip_instruction();
      break;
  }
}

void Core::enter_if_then(Address first, unsigned mask) {
  if_then_start_ = first;
  if_then_bytes_ = 0;
  for (; mask & 0xF; mask <<= 1) {
    if_then_bytes_ += is_wide(static_cast<std::uint16_t>(memory_.word(first + if_then_bytes_))) ? 4 : 2;
  }
}

// Skips the turns in which nothing can happen. The subtraction in hand still runs, and sets the flags.
void Core::count_down(const Instruction& instruction) {
  const Cycles room = (clock_.horizon - clock_.now - 1) / countdown_cycles;
  if (room <= 0) return;
  const int counter = unicorn_register(instruction.operand);
  const std::uint32_t count = get(counter);
  const auto turns = static_cast<std::uint32_t>(std::min<Cycles>(room, count - 1));
  if (turns == 0) return;
  put(counter, count - turns);
  clock_.now += Cycles{turns} * countdown_cycles;
  counters_.instructions += 2 * std::uint64_t{turns};
  counters_.countdown_turns += turns;
}

void Core::write_special(unsigned number, std::uint32_t value) {
  enum : unsigned { primask = 16, basepri, basepri_max, faultmask, control };
  Masks& masks = nvic_.shared.masks;
  const auto level = static_cast<std::uint8_t>(value & implemented_priority_bits);
  switch (number) {
    case primask:
      masks.primask = value & 1;
      break;
    case basepri:
      masks.basepri = level;
      break;
    case basepri_max:
      if (level != 0 && (masks.basepri == 0 || level < masks.basepri)) masks.basepri = level;
      break;
    case faultmask:
      masks.faultmask = value & 1;
      break;
    case control:
      unprivileged_threads_ = value & 1;
      return;
    default:
      return;
  }
  masks_changed();
}

void Core::masks_changed() {
  if (nvic_.anything_pending()) clock_.call_core();
  const Masks& masks = nvic_.shared.masks;
  const bool masked = state_ == State::running && (masks.primask || masks.faultmask || masks.basepri != 0 ||
                                                   nvic_.shared.current != no_exception);
  if (masked) {
    masked_since_ = std::min(masked_since_, clock_.now);
  } else {
    counters_.longest_masked = std::max(counters_.longest_masked, clock_.now - masked_since_);
    masked_since_ = never;
  }
}

void Core::set_halted(bool halted) {
  halted_ = halted;
  if (halted && state_ != State::hung) state_ = State::running;
}

std::uint32_t Core::read(CoreRegister which) {
  const auto number = static_cast<unsigned>(which);
  const Masks& masks = nvic_.shared.masks;
  // Unicorn shows the other stack pointer to privileged code only.
  const auto as_handler = [&](int stack_pointer) {
    put(UC_ARM_REG_IPSR, nmi);
    const std::uint32_t value = get(stack_pointer);
    put(UC_ARM_REG_IPSR, nvic_.shared.current);
    return value;
  };
  switch (which) {
    case CoreRegister::pc:
      return pc_ & ~1U;
    case CoreRegister::xpsr:
      return (get(UC_ARM_REG_XPSR) & ~(1U << 24)) | (pc_ & 1) << 24;
    case CoreRegister::msp:
      return as_handler(UC_ARM_REG_MSP);
    case CoreRegister::psp:
      return as_handler(UC_ARM_REG_PSP);
    case CoreRegister::special:
      return get(UC_ARM_REG_CONTROL) << 24 | unsigned{masks.faultmask} << 16 | unsigned{masks.basepri} << 8 |
             masks.primask;
    case CoreRegister::fpscr:
      return get(UC_ARM_REG_FPSCR);
    default:
      if (number < general_registers) return get(unicorn_register(number));
      const unsigned single = number - static_cast<unsigned>(CoreRegister::s0);
      return single < 32 ? get(UC_ARM_REG_S0 + static_cast<int>(single)) : 0;
  }
}

void Core::write(CoreRegister which, std::uint32_t value) {
  const auto number = static_cast<unsigned>(which);
  Masks& masks = nvic_.shared.masks;
  switch (which) {
    case CoreRegister::pc:
      pc_ = (value & ~1U) | (pc_ & 1);
      break;
    case CoreRegister::xpsr:
      pc_ = (pc_ & ~1U) | (value >> 24 & 1);
      nvic_.shared.current = static_cast<Exception>((value & 0x1FF) % exception_count);
      set_mode((value & ~0x1FFU) | nvic_.shared.current, get(UC_ARM_REG_CONTROL));
      break;
    case CoreRegister::msp:
      put(UC_ARM_REG_MSP, value);
      break;
    case CoreRegister::psp:
      put(UC_ARM_REG_PSP, value);
      break;
    case CoreRegister::special:
      masks = {.primask = (value & 1) != 0,
               .faultmask = (value >> 16 & 1) != 0,
               .basepri = static_cast<std::uint8_t>(value >> 8 & implemented_priority_bits)};
      put(UC_ARM_REG_PRIMASK, masks.primask);
      put(UC_ARM_REG_BASEPRI, masks.basepri);
      put(UC_ARM_REG_FAULTMASK, masks.faultmask);
      unprivileged_threads_ = value >> 24 & 1;
      set_mode(get(UC_ARM_REG_XPSR), value >> 24);
      break;
    case CoreRegister::fpscr:
      put(UC_ARM_REG_FPSCR, value);
      break;
    default:
      if (number < general_registers) put(unicorn_register(number), value);
      const unsigned single = number - static_cast<unsigned>(CoreRegister::s0);
      if (single < 32) put(UC_ARM_REG_S0 + static_cast<int>(single), value);
  }
}

}  // namespace laxity::emulator
