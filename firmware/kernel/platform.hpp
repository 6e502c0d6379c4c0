// All that the kernel asks of the machine. The port defines these for the STM32, and the unit tests
// for a simulated one.
#pragma once

#include "wire/records.hpp"

namespace laxity::kernel::platform {

// Whether nothing can start another episode now. Only assertions ask.
bool interrupts_masked();
// The free-running 32-bit timer.
std::uint32_t counter();
// Kernel::on_alarm runs once the counter reaches this value, at once if it is up to 2^31 ticks past it.
void set_alarm(std::uint32_t counter_value);
// The same, and withdraws an alarm that has fired but was not yet taken.
void move_alarm(std::uint32_t counter_value);
void record(wire::Record record);
// The thread's next instruction will be the first of a new job.
void restart(wire::ThreadId thread);
// Occupies the processor, as an interrupt source's handler does.
void burn(wire::ShortTicks time);

}  // namespace laxity::kernel::platform
