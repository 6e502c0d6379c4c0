// Occupies the processor for a given amount of its own time. It counts loop turns and reads no clock,
// so time lost to others is never counted, and the kernel's accounting has no say in it.
#pragma once

#include "wire/ticks.hpp"

namespace laxity::port {

void spin(std::uint32_t turns);
// Times the loop against the timer, with interrupts masked. False if the timer stands still.
[[nodiscard]] bool measure_burn_rate();
void burn(wire::ShortTicks time);

}  // namespace laxity::port
