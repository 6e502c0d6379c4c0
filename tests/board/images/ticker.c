// Firmware that is not ours, at 84 MHz. It greets, counts SysTick's milliseconds on PC0 to PC7 through a
// supervisor call, and echoes the UART by interrupt and DMA. Its greeting names the clock's source.
#include "chip.h"

static volatile uint32_t milliseconds;
static volatile uint8_t queue[256];
static volatile uint8_t head, tail;

static void send_next(void) {
  if (DMA1(0xA0) & 1) return;
  DMA1(0xC) = 0x3D << 16;
  if (head == tail) return;
  DMA1(0xA4) = 1, DMA1(0xAC) = (uint32_t)&queue[tail++];
  DMA1(0xA0) = 4 << 25 | 1 << 6 | 1 << 4 | 1;
}

static void on_byte(void) {
  queue[head++] = (uint8_t)USART2(4);
  send_next();
}

static void on_tick(void) { ++milliseconds; }
static void on_call(void) { GPIOC(0x18) = 0xFF0000 | (milliseconds & 0xFF); }

static int start_clock(void) {
  RCC(0) |= 1 << 18;
  RCC(0) |= 1 << 16;
  burn(100);
  const int external = RCC(0) >> 17 & 1;
  RCC(4) = 2 << 28 | 7 << 24 | 1 << 16 | 336 << 6 | (external ? 1 << 22 | 8 : 16);
  RCC(0) |= 1 << 24;
  while (!(RCC(0) & 1 << 25)) continue;
  REG(0x40023C00) = 2;
  RCC(8) = 4 << 10 | 2;
  return external;
}

void reset(void) {
  clear_bss();
  const int external = start_clock();
  RCC(0x30) = 1 << 21 | 5, RCC(0x40) = 1 << 17;
  GPIOC(0) = 0x5555;
  GPIOA(0x20) = 0x7700, GPIOA(0) |= 0xA0;
  USART2(8) = 42, USART2(0x14) = 1 << 7, USART2(0xC) = 0x202C;  // 1 Mbaud
  DMA1(0xA8) = (uint32_t)&USART2(4);
  for (const char* letter = external ? "HSE\n" : "HSI\n"; *letter; ++letter) {
    while (!(USART2(0) & 0x80)) continue;
    USART2(4) = (uint8_t)*letter;
  }
  enable_irq(17), enable_irq(38);
  start_systick(84000);
  for (;;) {
    __asm volatile("wfi; svc 0" ::: "memory");
    burn(10000);
  }
}

__attribute__((section(".vectors"), used)) static const Handler vectors[] = {
    (Handler)STACK_TOP, reset, [11] = on_call, [15] = on_tick, [16 + 17] = send_next, [16 + 38] = on_byte};
