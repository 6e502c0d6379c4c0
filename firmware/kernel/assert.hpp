// KERNEL_ASSERT states an invariant or a precondition of the firmware. Only a checked build evaluates it:
// an image built with CHECKED, and the kernel of the unit tests.
#pragma once

#if !defined(LAXITY_CHECKED)

#define KERNEL_ASSERT(condition) static_cast<void>(sizeof(!(condition)))

#elif defined(__ARM_ARCH_7EM__)

// The fault handler reports the address of the undefined instruction. The operand keeps the compiler from
// merging those of different assertions.
#define KERNEL_ASSERT(condition)                 \
  do {                                           \
    if (!(condition)) [[unlikely]] {             \
      asm volatile("udf #0" ::"i"(__COUNTER__)); \
      __builtin_unreachable();                   \
    }                                            \
  } while (false)

#else

#include <cstdio>
#include <cstdlib>

#define KERNEL_ASSERT(condition)                                                             \
  do {                                                                                       \
    if (!(condition)) [[unlikely]] {                                                         \
      std::fprintf(stderr, "%s:%d: assertion failed: %s\n", __FILE__, __LINE__, #condition); \
      std::abort();                                                                          \
    }                                                                                        \
  } while (false)

#endif
