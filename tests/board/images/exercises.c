// Small programs that each try one part of the chip, at the 16 MHz of the reset.
#include "exercises.h"

#include "chip.h"

#define exchange (*(volatile struct Exchange*)EXCHANGE_ADDRESS)

static volatile uint32_t ticks;
static Handler volatile on_tick;

static void report(uint32_t value) { exchange.results[exchange.result_count++] = value; }

__attribute__((noreturn)) static void finish(void) {
  exchange.done = 1;
  __asm volatile("cpsid i");
  REG(0xE000E010) = 0;
  for (;;) __asm volatile("wfi");
}

static uint32_t ipsr(void) {
  uint32_t value;
  __asm volatile("mrs %0, ipsr" : "=r"(value));
  return value;
}

static void pend(unsigned irq) {
  REG(0xE000E200) = 1U << irq;
  __asm volatile("isb" ::: "memory");
}

static void replay(void) {
  for (volatile uint32_t* pair = exchange.arguments; pair[0] != 0; pair += 2) {
    REG(pair[0]) = pair[1];
    burn(1000);
    report(REG(pair[0]));
  }
}

// The cycles between two reads of the counter, less those of the first read.
#define TIME(code)                                                       \
  ({                                                                     \
    uint32_t before, after;                                              \
    __asm volatile("nop; ldr %0, [%2]; nop\n" code "\nnop; ldr %1, [%2]" \
                   : "=&r"(before), "=r"(after)                          \
                   : "r"(&CYCCNT)                                        \
                   : "r0", "r1", "r2", "s0", "cc", "memory");            \
    after - before - 4;                                                  \
  })

static void time_them(void) {
  report(TIME("adds r0, r1; mul r0, r1, r2"));
  report(TIME("ldr r0, [sp]; ldr r1, [sp]; ldr r2, [sp]"));
  report(TIME("push {r0-r2}; pop {r0-r2}"));
  report(TIME("cmp r0, r0; ite ne; ldrne r0, [sp]; moveq r1, #0"));
  report(TIME("movs r0, #100; 1: subs r0, #1; bne 1b"));
  report(TIME("vdiv.f32 s0, s0, s0; vadd.f32 s0, s0, s0; vfma.f32 s0, s0, s0"));
}

// 2 + 1 + 1 + 1 + 1 cycles.
__attribute__((naked)) static void count_tick(void) {
  __asm volatile("ldr r0, =ticks; ldr r1, [r0]; adds r1, #1; str r1, [r0]; bx lr");
}

static void spoil_registers(void) {
  ++ticks;
  __asm volatile(
      "vmov.f32 s0, #3.0; vmov.f32 s14, #5.0; vmov.f32 s15, #7.0; vcmp.f32 s0, s15; movs r0, #0; uadd8 r0, "
      "r0, r0" ::
          : "r0", "s0", "s14", "s15", "cc");
}

static void do_churn(void) {
  if (exchange.arguments[0] != 0) start_systick(exchange.arguments[0]);
  uint32_t sum = 1;
  float level = 1;
  for (uint32_t i = 0; i < 3000; ++i) {
    __asm volatile(
        "tst %0, #4; itete eq; addeq %0, %1; eorne %0, %0, %0, lsl #7; ldreq r0, [%2]; movne r0, #9; add %0, "
        "r0\n"
        "uadd8 r0, %0, %0; ror %0, #3; sel r0, %0, %1; add %0, r0; cmp %0, #0; itt lt; addlt %0, #77; blt "
        "1f; add %0, #5; 1:"
        : "+r"(sum)
        : "r"(i), "r"(0x08000000)
        : "r0", "cc");
    level = level > 100 ? level / 3 : level * 1.25F + (float)(sum & 7);
  }
  report(sum);
  report((uint32_t)(level * 65536));
  report(ticks);
}

static void numbered(void) {
  const uint32_t irq = ipsr() - 16;
  if (irq == 1) pend(0), pend(2);
  report(irq);
}

static void nest(void) {
  for (unsigned irq = 0; irq < 3; ++irq) {
    REG8(0xE000E400 + irq) = (uint8_t)(0x40 * (irq + 1));
    enable_irq(irq);
  }
  pend(1);
  __asm volatile("msr basepri, %0" ::"r"(0xC0) : "memory");
  pend(2), pend(0), report(100);
  __asm volatile("msr basepri, %0" ::"r"(0) : "memory");
  __asm volatile("cpsid i" ::: "memory");
  pend(2), pend(0), report(101);
  __asm volatile("cpsie i" ::: "memory");
  report(102);
}

__attribute__((used)) static void describe_fault(const uint32_t* frame) {
  if (exchange.arguments[0] == fault_twice) __asm volatile("udf 0");
  report(ipsr()), report(SCB(0x28)), report(SCB(0x2C)), report(SCB(0x38));
  report(exchange.arguments[0] == load_from_nowhere ? *(const uint16_t*)frame[6] : 0);
  finish();
}

__attribute__((naked)) static void on_fault(void) { __asm volatile("mov r0, sp; b describe_fault"); }
__attribute__((naked)) static void spoil_return(void) { __asm volatile("mvn lr, #14; bx lr"); }

static void use_process_stack(uint32_t top, uint32_t control) {
  __asm volatile("msr psp, %0; msr control, %1; isb" ::"r"(top), "r"(control) : "memory");
}

static void misbehave(void) {
  switch ((enum Misdeed)exchange.arguments[0]) {
    case load_from_nowhere:
      __asm volatile("mov r0, #0x30000000; ldr r1, [r0, #4]" ::: "r0", "r1");
      break;
    case undefined_code:
      SCB(0x24) = 1 << 18;  // fall through
    case fault_twice:
      __asm volatile("udf 0");
      break;
    case leave_thumb:
      __asm volatile("bx %0" ::"r"(0x08000100));
      break;
    case float_while_off:
      SCB(0x88) = 0;
      __asm volatile("vmov s0, r0" ::: "s0");
      break;
    case divide_by_zero:
      SCB(0x14) |= 1 << 4;
      __asm volatile("udiv r0, r0, %0" ::"r"(0) : "r0");
      break;
    case run_registers:
      __asm volatile("bx %0" ::"r"(0x40000001));
      break;
    case run_nowhere:
      __asm volatile("bx %0" ::"r"(0x30000001));
      break;
    case return_from_thread:
      __asm volatile("bx %0" ::"r"(0xFFFFFFF9));
      break;
    case lose_stack:
      use_process_stack(0x20000000, 2);
      __asm volatile("svc 0");
      break;
    case return_badly:
      on_tick = spoil_return;
      SCB(4) = 1 << 26;
      __asm volatile("isb");
      break;
  }
}

static void on_compare(void) {
  const uint32_t count = TIM5(0x24);
  report(count), report(TIM5(0x10));
  TIM5(0x10) = 0;
}

static void sleep_until_compare(void) {
  RCC(0x40) = 1 << 3;
  TIM5(0x28) = 99, TIM5(0x14) = 1, TIM5(0x10) = 0;
  TIM5(0x24) = 0xFFFFFFF0, TIM5(0x34) = 0x10, TIM5(0x0C) = 2;
  TIM5(0x38) = TIM5(0x3C) = TIM5(0x40) = 0x1000;
  enable_irq(50);
  const uint32_t start = CYCCNT;
  TIM5(0) = 1;
  __asm volatile("wfi" ::: "memory");
  report((CYCCNT - start) / 100);
}

static void on_call(void) {
  uint32_t stack;
  __asm volatile("mrs %0, psp" : "=r"(stack));
  report((uint32_t)__builtin_return_address(0)), report(stack);
}

static void unprivileged(void) {
  uint32_t control, stack;
  use_process_stack(0x20008004, 3);
  __asm volatile("cpsid i; svc 0; vmov s0, r0; svc 0; mrs %0, control; mov %1, sp"
                 : "=r"(control), "=r"(stack)::"s0", "memory");
  report(control), report(stack);
  SCB(4) = 1 << 28;
}

static void on_edge(void) {
  report(EXTI(0x14));
  EXTI(0x14) = 1 << 6;
}

static void loop_back(void) {
  RCC(0x30) = 4, RCC(0x44) = 1 << 14;
  REG(0x4001380C) = 2 << 8;
  EXTI(0) = EXTI(0xC) = 1 << 6;
  enable_irq(23);
  GPIOC(0) = 1 << 12;
  REG(0x42000000 + 0x20814 * 32 + 6 * 4) = 1;  // through the bit band
  report(GPIOC(0x10));
  GPIOC(0x18) = 1 << 22;
  __asm volatile("isb" ::: "memory");
}

static void reserve(void) {
  static uint32_t word;
  for (uint32_t pend_tick = 0; pend_tick < 2; ++pend_tick) {
    uint32_t failed;
    __asm volatile("ldrex %0, [%1]; str %2, [%3]; isb; strex %0, %2, [%1]"
                   : "=&r"(failed)
                   : "r"(&word), "r"(pend_tick << 26), "r"(&SCB(4))
                   : "memory");
    report(failed);
  }
}

static void rewrite(void) {
  static volatile uint32_t code;
  code = 0, code = 1;  // the page first serves for data
  for (uint32_t value = 1; value < 4; ++value) {
    code = 0x47702000 | value;  // movs r0, #value; bx lr
    __asm volatile("dsb; isb");
    report(((uint32_t(*)(void))((uint32_t)&code | 1))());
  }
}

static void reset_once(void) {
  report(RCC(0x74) >> 28 & 1);
  if (exchange.result_count == 1) SCB(0xC) = 0x05FA0004;
  burn(10);
}

void reset(void) {
  clear_bss();
  SCB(0x88) = 0xF << 20;
  SCB(0xFC) = 1 << 24, REG(0xE0001000) = 1;
  on_tick = exchange.exercise == churn ? spoil_registers : count_tick;
  switch ((enum Exercise)exchange.exercise) {
    case replay_stores:
      replay();
      break;
    case time_sequences:
      time_them();
      break;
    case burn_under_ticks: {
      const uint32_t turns = exchange.arguments[0];
      start_systick(exchange.arguments[1]);
      const uint32_t start = CYCCNT;
      burn(turns);
      __asm volatile("cpsid i" ::: "memory");
      report(CYCCNT - start), report(ticks);
      break;
    }
    case churn:
      do_churn();
      break;
    case nest_interrupts:
      nest();
      break;
    case commit_fault:
      misbehave();
      break;
    case sleep_over_wrap:
      sleep_until_compare();
      break;
    case run_unprivileged:
      unprivileged();
      break;
    case loop_pin_back:
      loop_back();
      break;
    case lose_reservation:
      reserve();
      break;
    case rewrite_code:
      rewrite();
      break;
    case request_reset:
      reset_once();
      break;
  }
  finish();
}

// 2 + 1 + 1 + 2 cycles.
__attribute__((naked)) static void tick(void) { __asm volatile("ldr r0, =on_tick; ldr r0, [r0]; bx r0"); }

__attribute__((section(".vectors"), used)) static const Handler vectors[] = {
    (Handler)STACK_TOP, reset,    [3] = on_fault, [6] = on_fault,      [11] = on_call,        [15] = tick,
    numbered,           numbered, numbered,       [16 + 23] = on_edge, [16 + 50] = on_compare};
