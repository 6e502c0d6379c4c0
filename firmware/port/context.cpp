#include "port/context.hpp"

#include <algorithm>
#include <array>

#include "port/chip.hpp"

// The kernel is compiled without the FPU and passes no floating-point arguments. Saying so lets it link
// with users' hard-float code.
asm(".eabi_attribute 28, 3");

namespace laxity::port {

// The switch reads the first three members by their offsets.
struct Context {
  std::uint32_t* stack_pointer;
  std::uint32_t* canary;
  std::uint32_t pins;
  std::uint32_t* first_frame;
};

namespace {

// What PendSV and then the processor take off a stack to resume a thread that has not used the FPU.
struct FirstFrame {
  std::uint32_t r4_to_r11[8];
  std::uint32_t exception_return;
  std::uint32_t r0, r1, r2, r3, r12, lr, pc, xpsr;
};
constexpr std::size_t first_frame_words = sizeof(FirstFrame) / 4;

constexpr std::uint32_t canary_value = 0xC5C5'C5C5;
// Below the canary, so that a small overflow is caught before it reaches the neighbour.
constexpr std::size_t guard_words = 8;

std::array<Context, wire::max_actors + 1> contexts;
// Takes the state of a thread that will not be resumed.
Context discarded;

// Steps over the first frame, which so stays ready for a restart.
[[gnu::naked]] void enter_thread() { asm volatile("sub sp, #72\n bx r1"); }

}  // namespace

extern "C" {

struct Switch {
  Context* from;
  Context* to;
};
[[gnu::used]] Switch pending_switch;

[[gnu::used]] void report_overflow(const Context* context) {
  on_stack_overflow(static_cast<wire::ThreadId>((context->pins & 0xFF) - 1));
}

// Bit 4 of the exception return value is clear if the thread has used the FPU.
[[gnu::naked]] void switch_handler() {
  asm volatile(R"(
    .fpu    fpv4-sp-d16
    mrs     r2, psp
    ldr     r3, =pending_switch
    ldrd    r0, r1, [r3]
    str     r1, [r3]
    tst     lr, #16
    it      eq
    vstmdbeq r2!, {s16-s31}
    stmdb   r2!, {r4-r11, lr}
    str     r2, [r0]
    ldr     r4, [r0, #4]
    ldr     r3, =%c0
    ldr     r5, [r4]
    cmp     r2, r4
    bls     1f
    cmp     r5, #0xC5C5C5C5
    bne     1f
    ldr     r2, [r1]
    ldr     r1, [r1, #8]
    ldmia   r2!, {r4-r11, lr}
    tst     lr, #16
    it      eq
    vldmiaeq r2!, {s16-s31}
    str     r1, [r3]
    msr     psp, r2
    bx      lr
  1: b      report_overflow
    .ltorg
  )" ::"i"(GPIOC::BSRR.address));
}
}

void create_thread(wire::ThreadId id, std::span<std::uint32_t> stack, ThreadMain main) {
  constexpr std::uint32_t to_thread_on_its_own_stack = 0xFFFF'FFFD;
  constexpr std::uint32_t thumb_state = 1U << 24;
  std::uint32_t* const first_frame = stack.last(first_frame_words).data();
  *reinterpret_cast<FirstFrame*>(first_frame) = {.exception_return = to_thread_on_its_own_stack,
                                                 .r0 = static_cast<std::uint32_t>(id),
                                                 .r1 = reinterpret_cast<std::uintptr_t>(main),
                                                 .pc = reinterpret_cast<std::uintptr_t>(&enter_thread) & ~1U,
                                                 .xpsr = thumb_state};
  stack[guard_words] = canary_value;
  contexts[index(id)] = {first_frame, &stack[guard_words], pin_word(wire::pins::running(id)), first_frame};
}

void restart_thread(wire::ThreadId id) {
  Context& context = contexts[index(id)];
  context.stack_pointer = context.first_frame;
  if (pending_switch.from != &context) return;
  discarded = context;
  pending_switch.from = &discarded;
}

void switch_to(wire::ThreadId id) {
  pending_switch.to = &contexts[index(id)];
  SCB::ICSR.write(SCB::PENDSVSET());
}

void leave_main_stack() {
  alignas(8) static std::array<std::uint32_t, 32> scrap{canary_value};
  discarded = {.canary = scrap.data()};
  pending_switch.from = &discarded;
  asm volatile("msr psp, %0" ::"r"(scrap.data() + scrap.size()));
}

}  // namespace laxity::port
