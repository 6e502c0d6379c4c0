#include "port/burn.hpp"

#include "port/chip.hpp"

namespace laxity::port {
namespace {

std::uint32_t turns_per_tick = 0;  // in units of 2^-32

[[gnu::noinline]] std::uint32_t ticks_for(std::uint32_t turns) {
  const std::uint32_t before = counter();
  spin(turns);
  return counter() - before;
}

}  // namespace

// One aligned copy, because a loop's speed depends on where it lies in flash.
[[gnu::naked, gnu::noinline, gnu::aligned(16)]] void spin(std::uint32_t /*turns*/) {
  asm volatile("1: subs r0, #1\n bne 1b\n bx lr");
}

bool measure_burn_rate() {
  constexpr std::uint32_t turns = 1 << 15;
  ticks_for(1);  // fills the flash cache
  const std::uint32_t ticks = ticks_for(turns + 1) - ticks_for(1);
  if (ticks <= turns) return false;
  turns_per_tick = static_cast<std::uint32_t>((std::uint64_t{turns} << 32) / ticks);
  return true;
}

void burn(wire::ShortTicks time) {
  const auto turns = static_cast<std::uint32_t>(std::uint64_t{time.count()} * turns_per_tick >> 32);
  if (turns > 0) spin(turns);
}

}  // namespace laxity::port
