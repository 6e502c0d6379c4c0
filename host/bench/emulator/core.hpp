// The Cortex-M4F. Unicorn executes the instructions; this class sees each one first, counts its cycles,
// and does what Unicorn leaves out: exceptions, sleep and faults.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "bench/emulator/counters.hpp"
#include "bench/emulator/instruction.hpp"
#include "bench/emulator/memory.hpp"
#include "bench/emulator/nvic.hpp"

struct uc_struct;

namespace laxity::emulator {

// All that is not plain memory. Throws Complaint.
class Bus {
 public:
  virtual ~Bus() = default;
  virtual std::uint32_t load(Address address, unsigned bytes) = 0;
  virtual void store(Address address, unsigned bytes, std::uint32_t value) = 0;
};

// As the debug port numbers them; r0 to r12 come first.
enum class CoreRegister : unsigned {
  sp = 13,
  lr = 14,
  pc = 15,
  xpsr = 16,
  msp = 17,
  psp = 18,
  special = 20,
  fpscr = 33,
  s0 = 64
};

class Core {
 public:
  enum class State { running, asleep, locked_up, hung };

  Core(Clock& clock, Memory& memory, Nvic& nvic, Bus& bus, bool fast_forward);
  Core(const Core&) = delete;
  Core& operator=(const Core&) = delete;

  void reset();
  // Until the clock's deadline, a request for a reset, or a complaint.
  void run();
  // Once there is one, the core stands still and so does the clock, until a reset or hang().
  const std::optional<std::string>& complaint() const { return complaint_; }

  State state() const { return state_; }
  void hang() {
    state_ = State::hung;
    complaint_.reset();
  }
  Counters& counters() { return counters_; }

  // For a debugger.
  bool halted() const { return halted_; }
  void set_halted(bool halted);
  void set_halt_on_breakpoint(bool halt) { halt_on_breakpoint_ = halt; }
  bool take_breakpoint_hit() { return std::exchange(breakpoint_hit_, false); }
  std::uint32_t read(CoreRegister which);
  void write(CoreRegister which, std::uint32_t value);

 private:
  struct Hooks;
  struct CloseEngine {
    void operator()(uc_struct* engine) const;
  };

  // core.cpp: the flow of instructions.
  void before_instruction(Address address);
  void leave_sequence(Address address);
  bool look_up(Address address);
  bool settle();
  bool divert();
  void stop_engine();
  void skip_instruction();
  const Instruction& instruction_at(Address address);
  const Instruction& decode_at(Address address);
  void act_on(const Instruction& instruction);
  void enter_if_then(Address first, unsigned mask);
  void count_down(const Instruction& instruction);
  void use_floating_point();
  void write_special(unsigned number, std::uint32_t value);
  void masks_changed();
  void forget_changed_code();
  bool privileged() const { return nvic_.shared.current != no_exception || !unprivileged_threads_; }
  std::uint32_t get(int unicorn_register);
  void put(int unicorn_register, std::uint32_t value);

  // core_exceptions.cpp
  void on_trap(unsigned number);
  void on_engine_error(int error);
  void fault(Exception exception, std::uint32_t status);
  void fault_on_access(Address address);
  void enter(Exception exception);
  void start_handler(Exception exception, std::uint32_t exc_return);
  void return_from(std::uint32_t exc_return);
  void unstack(std::uint32_t exc_return);
  void set_mode(std::uint32_t xpsr, std::uint32_t control);

  Clock& clock_;
  Memory& memory_;
  Nvic& nvic_;
  Bus& bus_;
  const bool fast_forward_;
  std::unique_ptr<uc_struct, CloseEngine> engine_;

  std::vector<Instruction> decoded_;  // by halfword of flash; size 0 until it has run
  Instruction decoded_in_ram_;
  Address pc_ = 0;    // with the Thumb bit: the instruction in hand, or the one to go on from
  Address next_ = 0;  // where the last instruction leads unless it branches
  Instruction last_;  // its cycles pass when the next one starts
  Address if_then_start_ = 0;
  Address if_then_bytes_ = 0;
  Counters counters_;
  Cycles masked_since_ = never;

  State state_ = State::locked_up;
  bool redirected_ = false;  // pc_ is not in Unicorn's register yet
  bool stopping_ = false;
  bool unprivileged_threads_ = false;
  bool has_run_from_ram_ = false;
  bool exclusive_ = false;
  bool halted_ = false;
  bool halt_on_breakpoint_ = false;
  bool breakpoint_hit_ = false;
  std::optional<std::string> complaint_;
};

}  // namespace laxity::emulator
