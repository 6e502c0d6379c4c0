// Addresses from the reference manuals, on purpose apart from the model's own.
#pragma once

#include <stdint.h>

#define REG(address) (*(volatile uint32_t*)(address))
#define REG8(address) (*(volatile uint8_t*)(address))

#define RCC(offset) REG(0x40023800 + (offset))
#define GPIOA(offset) REG(0x40020000 + (offset))
#define GPIOC(offset) REG(0x40020800 + (offset))
#define USART2(offset) REG(0x40004400 + (offset))
#define DMA1(offset) REG(0x40026000 + (offset))
#define TIM2(offset) REG(0x40000000 + (offset))
#define TIM5(offset) REG(0x40000C00 + (offset))
#define EXTI(offset) REG(0x40013C00 + (offset))
#define SCB(offset) REG(0xE000ED00 + (offset))
#define CYCCNT REG(0xE0001004)

#define STACK_TOP 0x20010000

typedef void (*Handler)(void);

static inline void clear_bss(void) {
  extern uint32_t bss_start[], bss_end[];
  for (volatile uint32_t* word = bss_start; word < bss_end; ++word) *word = 0;
}

static inline void enable_irq(unsigned irq) { REG(0xE000E100 + irq / 32 * 4) = 1U << irq % 32; }

static inline void start_systick(uint32_t period) {
  REG(0xE000E014) = period - 1;
  REG(0xE000E018) = 0;
  REG(0xE000E010) = 7;
}

static inline void burn(uint32_t turns) {
  __asm volatile("1: subs %0, #1; bne 1b" : "+l"(turns)::"cc", "memory");
}
