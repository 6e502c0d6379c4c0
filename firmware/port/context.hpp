// Threads on the Cortex-M4F: a stack each, switched in PendSV.
#pragma once

#include <span>

#include "port/registers.hpp"
#include "wire/pins.hpp"

namespace laxity::port {

using ThreadMain = void (*)(wire::ThreadId);

// The stack must be aligned to 8 bytes at both ends.
void create_thread(wire::ThreadId id, std::span<std::uint32_t> stack, ThreadMain main);
// Forgets where the thread is. If it is the running one, a switch must follow.
void restart_thread(wire::ThreadId id);
// Happens once interrupts are unmasked and any handler has returned. It ends by showing the thread on the
// pins.
void switch_to(wire::ThreadId id);
// Gives the first switch somewhere to save the caller, which is never resumed.
void leave_main_stack();

// The agent defines these. They run in a handler.
[[noreturn]] void on_stack_overflow(wire::ThreadId id);
[[noreturn]] void on_crash(std::uint32_t program_counter, std::uint32_t status, std::uint32_t address);
extern "C" void alarm_handler();
[[noreturn]] void agent_main();

}  // namespace laxity::port
