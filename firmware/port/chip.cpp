#include "port/chip.hpp"

namespace laxity::port {
namespace {

bool start_external_clock() {
  RCC::CR.set(RCC::HSEBYP);
  RCC::CR.set(RCC::HSEON);
  for (int tries = 100'000; tries > 0; --tries) {
    if (RCC::CR.get(RCC::HSERDY)) return true;
  }
  RCC::CR.set(RCC::HSEON, 0);
  return false;
}

}  // namespace

bool start_clocks() {
  using namespace RCC;
  const bool external = start_external_clock();
  // 1 MHz into the PLL, times 336, divided by 4. The other bits hold the F446's PLLR.
  const std::uint32_t kept =
      PLLCFGR.read() & ~(PLLM.mask() | PLLN.mask() | PLLP.mask() | PLLSRC.mask() | PLLQ.mask());
  PLLCFGR.write(kept | PLLM(external ? 8 : 16) | PLLN(336) | PLLP(1) | PLLSRC(external) | PLLQ(7));
  CR.set(PLLON);
  while (!CR.get(PLLRDY)) {
  }
  FLASH::ACR.write(FLASH::LATENCY(2) | FLASH::PRFTEN() | FLASH::ICEN() | FLASH::DCEN());
  while (FLASH::ACR.get(FLASH::LATENCY) != 2) {
  }
  constexpr std::uint32_t halved = 4;  // APB1 at 42 MHz, and so its timers at 84
  constexpr std::uint32_t pll = 2;
  CFGR.set(PPRE1, halved);
  CFGR.set(SW, pll);
  while (CFGR.get(SWS) != pll) {
  }

  AHB1ENR.write(AHB1ENR.read() | GPIOAEN() | GPIOCEN() | CRCEN() | DMA1EN());
  APB1ENR.write(APB1ENR.read() | TIM2EN() | USART2EN());
  APB1ENR.read();  // a peripheral needs two bus cycles after its clock starts
  // A debugger leaves this set, so set it always: a flashed board and a power-cycled one then run alike.
  DBG::DBGMCU_CR.write(DBG::DBG_SLEEP());
  return external;
}

void start_pins() {
  show(0);
  GPIOC::OSPEEDR.write(GPIOC::OSPEEDR.read() | 0xAAAA);  // fast
  GPIOC::MODER.write(GPIOC::MODER.read() | 0x5555);      // outputs
}

void start_timer() {
  TIM2::ARR.write(UINT32_MAX);
  TIM2::DIER.write(TIM2::CC1IE());
  TIM2::CR1.write(TIM2::CEN());
  // The alarm and the switch share the lowest priority, so neither interrupts the other; and when both
  // are pending the switch, with the lower number, goes first.
  NVIC::IPR7.write(0xF0);
  SCB::SHPR3.set(SCB::PRI_14, 0xF0);
  NVIC::ISER0.write(1U << tim2_irq);
}

void stop_timer() {
  TIM2::CR1.write(0);
  clear_alarm();
}

void pause(wire::ShortTicks time) {
  const std::uint32_t end = counter() + time.count();
  move_alarm(end);
  while (static_cast<std::int32_t>(end - counter()) > 0) sleep();
  clear_alarm();
}

}  // namespace laxity::port
