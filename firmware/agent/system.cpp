#include "agent/system.hpp"

#include "kernel/platform.hpp"
#include "port/burn.hpp"
#include "port/chip.hpp"
#include "port/context.hpp"

namespace laxity::kernel::platform {

bool interrupts_masked() { return port::interrupts_masked(); }
std::uint32_t counter() { return port::counter(); }
void set_alarm(std::uint32_t counter_value) { port::set_alarm(counter_value); }
void move_alarm(std::uint32_t counter_value) { port::move_alarm(counter_value); }
void record(wire::Record record) { agent::system.trace.add(record); }
void restart(wire::ThreadId thread) { port::restart_thread(thread); }
void burn(wire::ShortTicks time) { port::burn(time); }

}  // namespace laxity::kernel::platform

namespace laxity::agent {
namespace {

void show_running() { port::show(wire::pins::running(system.kernel.running().id)); }

// Whether another thread was switched to.
template <typename Operation>
bool episode(std::uint32_t entry_code, Operation operation) {
  port::mask_interrupts();
  port::show(entry_code);
  const kernel::Decision decision = operation();
  if (!decision.switch_to) {
    show_running();
    port::unmask_interrupts();
    return false;
  }
  port::switch_to(decision.switch_to->id);
  port::unmask_for_switch();
  return true;
}

}  // namespace

// Last in RAM, just before the stacks.
[[gnu::section(".sbss.system")]] System system;
wire::Scenario scenario;

void start_kernel() {
  port::leave_main_stack();
  episode(wire::pins::call_entry, [] { return system.kernel.start(); });
  __builtin_trap();
}

// Inlined into the loop over a job's steps it would run short of registers.
[[gnu::noinline, gnu::flatten]] void finish_job() {
  episode(wire::pins::finish_entry(system.kernel.running().id), [] { return system.kernel.finish(); });
}

[[gnu::flatten]] void lock(wire::LockId id) {
  while (episode(wire::pins::call_entry, [id] { return system.kernel.lock(id); }) &&
         !system.kernel.holds(id)) {
  }
}

[[gnu::flatten]] void unlock(wire::LockId id) {
  episode(wire::pins::call_entry, [id] { return system.kernel.unlock(id); });
}

void mark(std::uint16_t value) {
  episode(wire::pins::call_entry, [value] { return system.kernel.mark(value); });
}

void stop_kernel() {
  episode(wire::pins::call_entry, [] { return system.kernel.stop(); });
}

}  // namespace laxity::agent

namespace laxity::port {

[[gnu::flatten]] void alarm_handler() {
  show(wire::pins::interrupt_entry);
  acknowledge_alarm();
  const kernel::Decision decision = agent::system.kernel.on_alarm();
  decision.switch_to ? switch_to(decision.switch_to->id) : agent::show_running();
  asm volatile("dsb" ::: "memory");  // erratum: a store just before the return can vector wrongly
}

}  // namespace laxity::port
