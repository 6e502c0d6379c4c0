// Task code that uses what it may, and task code that goes wrong.
#include <laxity/task.h>

namespace {

volatile unsigned char table[10'000];  // must fit the smallest board

// Keeps values in a register that the processor saves and in one that the kernel must save.
void hold_in_fpu(float value, unsigned turns) {
  float low = 0;
  float high = 0;
  asm volatile(
      "vmov s1, %[value]\n vmov s20, %[value]\n"
      "1: subs %[turns], #1\n bne 1b\n"
      "vmov %[low], s1\n vmov %[high], s20"
      : [low] "=r"(low), [high] "=r"(high), [turns] "+l"(turns)
      : [value] "r"(value)
      : "s1", "s20", "cc");
  if (low != value || high != value) __builtin_trap();
}

[[gnu::noinline]] void descend(int depth) {
  volatile char frame[64] = {};
  if (depth > 0) descend(depth - 1);
  frame[0] = frame[1];
}

}  // namespace

// A turn is 3 cycles at 84 MHz: 1 ms, and 10 us.
LAXITY_FUNCTION(long_float) { hold_in_fpu(1.5F, 28'000); }
LAXITY_FUNCTION(short_float) { hold_in_fpu(-7.25F, 280); }

LAXITY_FUNCTION(use_table) { table[9'999] = 1; }
LAXITY_FUNCTION(crash) { __builtin_trap(); }
LAXITY_FUNCTION(overflow) { descend(20); }
LAXITY_FUNCTION(keep_lock) { laxity_lock(laxity_find_resource("bus")); }

LAXITY_FUNCTION(use_lock) {
  laxity_lock(laxity_find_resource("bus"));
  laxity_unlock(laxity_find_resource("bus"));
}
