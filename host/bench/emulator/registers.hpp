// The registers that the model knows, named as in ST's SVD file, against which ci/check-registers tests
// them. A field's name is REGISTER_FIELD. Of several like peripherals, the first stands for all.
#pragma once

#include <cstdint>

namespace laxity::emulator {

using Address = std::uint32_t;

struct Field {
  unsigned offset;
  unsigned width;

  constexpr std::uint32_t mask() const { return ((1U << width) - 1) << offset; }
  constexpr std::uint32_t in(std::uint32_t word) const { return (word & mask()) >> offset; }
  constexpr std::uint32_t holding(std::uint32_t value) const { return value << offset & mask(); }
};

namespace rcc {
constexpr Address CR = 0x40023800;
constexpr Field CR_HSION{0, 1};
constexpr Field CR_HSIRDY{1, 1};
constexpr Field CR_HSEON{16, 1};
constexpr Field CR_HSERDY{17, 1};
constexpr Field CR_HSEBYP{18, 1};
constexpr Field CR_PLLON{24, 1};
constexpr Field CR_PLLRDY{25, 1};
constexpr Field CR_PLLI2SON{26, 1};
constexpr Address PLLCFGR = 0x40023804;
constexpr Field PLLCFGR_PLLM{0, 6};
constexpr Field PLLCFGR_PLLN{6, 9};
constexpr Field PLLCFGR_PLLP{16, 2};
constexpr Field PLLCFGR_PLLSRC{22, 1};
constexpr Field PLLCFGR_PLLQ{24, 4};
constexpr Field PLLCFGR_PLLR{28, 3};
constexpr Address CFGR = 0x40023808;
constexpr Field CFGR_SW{0, 2};
constexpr Field CFGR_SWS{2, 2};
constexpr Field CFGR_HPRE{4, 4};
constexpr Field CFGR_PPRE1{10, 3};
constexpr Field CFGR_PPRE2{13, 3};
constexpr Address CIR = 0x4002380C;
constexpr Address AHB1RSTR = 0x40023810;
constexpr Address APB1RSTR = 0x40023820;
constexpr Address APB2RSTR = 0x40023824;
constexpr Address AHB1ENR = 0x40023830;
constexpr Field AHB1ENR_GPIOAEN{0, 1};
constexpr Field AHB1ENR_GPIOBEN{1, 1};
constexpr Field AHB1ENR_GPIOCEN{2, 1};
constexpr Field AHB1ENR_GPIODEN{3, 1};
constexpr Field AHB1ENR_GPIOHEN{7, 1};
constexpr Field AHB1ENR_CRCEN{12, 1};
constexpr Field AHB1ENR_DMA1EN{21, 1};
constexpr Address APB1ENR = 0x40023840;
constexpr Field APB1ENR_TIM2EN{0, 1};
constexpr Field APB1ENR_TIM5EN{3, 1};
constexpr Field APB1ENR_USART2EN{17, 1};
constexpr Field APB1ENR_PWREN{28, 1};
constexpr Address APB2ENR = 0x40023844;
constexpr Field APB2ENR_SYSCFGEN{14, 1};
constexpr Address CSR = 0x40023874;
constexpr Field CSR_RMVF{24, 1};
constexpr Field CSR_PADRSTF{26, 1};
constexpr Field CSR_PORRSTF{27, 1};
constexpr Field CSR_SFTRSTF{28, 1};
constexpr Address DCKCFGR = 0x4002388C;
constexpr Field DCKCFGR_TIMPRE{24, 1};
}  // namespace rcc

namespace pwr {
constexpr Address CR = 0x40007000;
constexpr Field CR_VOS{14, 2};
constexpr Field CR_ODEN{16, 1};
constexpr Field CR_ODSWEN{17, 1};
constexpr Address CSR = 0x40007004;
constexpr Field CSR_VOSRDY{14, 1};
constexpr Field CSR_ODRDY{16, 1};
constexpr Field CSR_ODSWRDY{17, 1};
}  // namespace pwr

namespace flash {
constexpr Address ACR = 0x40023C00;
constexpr Field ACR_LATENCY{0, 4};
constexpr Address KEYR = 0x40023C04;
constexpr Address SR = 0x40023C0C;
constexpr Address CR = 0x40023C10;
constexpr Field CR_PG{0, 1};
constexpr Field CR_SER{1, 1};
constexpr Field CR_MER{2, 1};
constexpr Field CR_SNB{3, 4};
constexpr Field CR_STRT{16, 1};
constexpr Field CR_LOCK{31, 1};
constexpr Address OPTCR = 0x40023C14;
}  // namespace flash

namespace gpioa {
constexpr Address MODER = 0x40020000;
constexpr Address OTYPER = 0x40020004;
constexpr Address OSPEEDR = 0x40020008;
constexpr Address PUPDR = 0x4002000C;
constexpr Address IDR = 0x40020010;
constexpr Address ODR = 0x40020014;
constexpr Address BSRR = 0x40020018;
constexpr Address AFRL = 0x40020020;
constexpr Address AFRH = 0x40020024;
}  // namespace gpioa

namespace gpiob {
constexpr Address MODER = 0x40020400;
}  // namespace gpiob

namespace gpioc {
constexpr Address MODER = 0x40020800;
}  // namespace gpioc

namespace gpiod {
constexpr Address MODER = 0x40020C00;
}  // namespace gpiod

namespace gpioh {
constexpr Address MODER = 0x40021C00;
}  // namespace gpioh

namespace syscfg {
constexpr Address MEMRM = 0x40013800;
constexpr Address EXTICR1 = 0x40013808;
constexpr Address EXTICR2 = 0x4001380C;
constexpr Address EXTICR3 = 0x40013810;
constexpr Address EXTICR4 = 0x40013814;
}  // namespace syscfg

namespace exti {
constexpr Address IMR = 0x40013C00;
constexpr Address EMR = 0x40013C04;
constexpr Address RTSR = 0x40013C08;
constexpr Address FTSR = 0x40013C0C;
constexpr Address SWIER = 0x40013C10;
constexpr Address PR = 0x40013C14;
}  // namespace exti

namespace tim2 {
constexpr Address CR1 = 0x40000000;
constexpr Field CR1_CEN{0, 1};
constexpr Field CR1_UDIS{1, 1};
constexpr Field CR1_URS{2, 1};
constexpr Field CR1_OPM{3, 1};
constexpr Field CR1_DIR{4, 1};
constexpr Field CR1_CMS{5, 2};
constexpr Field CR1_ARPE{7, 1};
constexpr Address CR2 = 0x40000004;
constexpr Address SMCR = 0x40000008;
constexpr Address DIER = 0x4000000C;
constexpr Address SR = 0x40000010;
constexpr Field SR_UIF{0, 1};
constexpr Field SR_CC1IF{1, 1};
constexpr Address EGR = 0x40000014;
constexpr Field EGR_UG{0, 1};
constexpr Address CCMR1_Output = 0x40000018;
constexpr Field CCMR1_Output_CC1S{0, 2};
constexpr Field CCMR1_Output_OC1PE{3, 1};
constexpr Field CCMR1_Output_CC2S{8, 2};
constexpr Field CCMR1_Output_OC2PE{11, 1};
constexpr Address CCMR2_Output = 0x4000001C;
constexpr Address CCER = 0x40000020;
constexpr Address CNT = 0x40000024;
constexpr Address PSC = 0x40000028;
constexpr Address ARR = 0x4000002C;
constexpr Address CCR1 = 0x40000034;
constexpr Address CCR2 = 0x40000038;
constexpr Address CCR3 = 0x4000003C;
constexpr Address CCR4 = 0x40000040;
}  // namespace tim2

namespace tim5 {
constexpr Address CR1 = 0x40000C00;
}  // namespace tim5

namespace usart2 {
constexpr Address SR = 0x40004400;
constexpr Field SR_ORE{3, 1};
constexpr Field SR_IDLE{4, 1};
constexpr Field SR_RXNE{5, 1};
constexpr Field SR_TC{6, 1};
constexpr Field SR_TXE{7, 1};
constexpr Address DR = 0x40004404;
constexpr Address BRR = 0x40004408;
constexpr Field BRR_DIV_Fraction{0, 4};
constexpr Field BRR_DIV_Mantissa{4, 12};
constexpr Address CR1 = 0x4000440C;
constexpr Field CR1_RE{2, 1};
constexpr Field CR1_TE{3, 1};
constexpr Field CR1_IDLEIE{4, 1};
constexpr Field CR1_RXNEIE{5, 1};
constexpr Field CR1_TCIE{6, 1};
constexpr Field CR1_TXEIE{7, 1};
constexpr Field CR1_PCE{10, 1};
constexpr Field CR1_M{12, 1};
constexpr Field CR1_UE{13, 1};
constexpr Field CR1_OVER8{15, 1};
constexpr Address CR2 = 0x40004410;
constexpr Field CR2_STOP{12, 2};
constexpr Address CR3 = 0x40004414;
constexpr Field CR3_EIE{0, 1};
constexpr Field CR3_DMAR{6, 1};
constexpr Field CR3_DMAT{7, 1};
constexpr Field CR3_ONEBIT{11, 1};
constexpr Address GTPR = 0x40004418;
}  // namespace usart2

namespace dma1 {
constexpr Address LISR = 0x40026000;
constexpr Address HISR = 0x40026004;
constexpr Field HISR_HTIF5{10, 1};
constexpr Field HISR_TCIF5{11, 1};
constexpr Field HISR_HTIF6{20, 1};
constexpr Field HISR_TCIF6{21, 1};
constexpr Address LIFCR = 0x40026008;
constexpr Address HIFCR = 0x4002600C;
constexpr Address S0CR = 0x40026010;
constexpr Field S0CR_EN{0, 1};
constexpr Field S0CR_HTIE{3, 1};
constexpr Field S0CR_TCIE{4, 1};
constexpr Field S0CR_PFCTRL{5, 1};
constexpr Field S0CR_DIR{6, 2};
constexpr Field S0CR_CIRC{8, 1};
constexpr Field S0CR_PINC{9, 1};
constexpr Field S0CR_MINC{10, 1};
constexpr Field S0CR_PSIZE{11, 2};
constexpr Field S0CR_MSIZE{13, 2};
constexpr Field S0CR_DBM{18, 1};
constexpr Field S0CR_CHSEL{25, 3};
constexpr Address S0NDTR = 0x40026014;
constexpr Address S0PAR = 0x40026018;
constexpr Address S0M0AR = 0x4002601C;
constexpr Address S0M1AR = 0x40026020;
constexpr Address S0FCR = 0x40026024;
constexpr Address S1CR = 0x40026028;
}  // namespace dma1

namespace crc {
constexpr Address DR = 0x40023000;
constexpr Address IDR = 0x40023004;
constexpr Address CR = 0x40023008;
constexpr Field CR_CR{0, 1};
}  // namespace crc

namespace dbg {
constexpr Address DBGMCU_IDCODE = 0xE0042000;
constexpr Address DBGMCU_CR = 0xE0042004;
constexpr Address DBGMCU_APB1_FZ = 0xE0042008;
constexpr Field DBGMCU_APB1_FZ_DBG_TIM2_STOP{0, 1};
constexpr Field DBGMCU_APB1_FZ_DBG_TIM5_STOP{3, 1};
constexpr Address DBGMCU_APB2_FZ = 0xE004200C;
}  // namespace dbg

// The Cortex-M4's own.

namespace nvic {
constexpr Address ICTR = 0xE000E004;
constexpr Address ISER0 = 0xE000E100;
constexpr Address ICER0 = 0xE000E180;
constexpr Address ISPR0 = 0xE000E200;
constexpr Address ICPR0 = 0xE000E280;
constexpr Address IABR0 = 0xE000E300;
constexpr Address IPR0 = 0xE000E400;
constexpr Address STIR = 0xE000EF00;
}  // namespace nvic

namespace stk {
constexpr Address CTRL = 0xE000E010;
constexpr Field CTRL_ENABLE{0, 1};
constexpr Field CTRL_TICKINT{1, 1};
constexpr Field CTRL_CLKSOURCE{2, 1};
constexpr Field CTRL_COUNTFLAG{16, 1};
constexpr Address LOAD = 0xE000E014;
constexpr Field LOAD_RELOAD{0, 24};
constexpr Address VAL = 0xE000E018;
constexpr Address CALIB = 0xE000E01C;
}  // namespace stk

namespace scb {
constexpr Address CPUID = 0xE000ED00;
constexpr Address ICSR = 0xE000ED04;
constexpr Field ICSR_VECTACTIVE{0, 9};
constexpr Field ICSR_RETTOBASE{11, 1};
constexpr Field ICSR_VECTPENDING{12, 7};
constexpr Field ICSR_ISRPENDING{22, 1};
constexpr Field ICSR_PENDSTCLR{25, 1};
constexpr Field ICSR_PENDSTSET{26, 1};
constexpr Field ICSR_PENDSVCLR{27, 1};
constexpr Field ICSR_PENDSVSET{28, 1};
constexpr Field ICSR_NMIPENDSET{31, 1};
constexpr Address VTOR = 0xE000ED08;
constexpr Address AIRCR = 0xE000ED0C;
constexpr Field AIRCR_VECTRESET{0, 1};
constexpr Field AIRCR_SYSRESETREQ{2, 1};
constexpr Field AIRCR_PRIGROUP{8, 3};
constexpr Field AIRCR_VECTKEYSTAT{16, 16};
constexpr Address SCR = 0xE000ED10;
constexpr Field SCR_SLEEPONEXIT{1, 1};
constexpr Field SCR_SLEEPDEEP{2, 1};
constexpr Address CCR = 0xE000ED14;
constexpr Field CCR_UNALIGN_TRP{3, 1};
constexpr Field CCR_DIV_0_TRP{4, 1};
constexpr Field CCR_STKALIGN{9, 1};
constexpr Address SHPR1 = 0xE000ED18;
constexpr Address SHPR2 = 0xE000ED1C;
constexpr Address SHPR3 = 0xE000ED20;
constexpr Address SHCSR = 0xE000ED24;
constexpr Field SHCSR_MEMFAULTENA{16, 1};
constexpr Field SHCSR_BUSFAULTENA{17, 1};
constexpr Field SHCSR_USGFAULTENA{18, 1};
constexpr Address CFSR = 0xE000ED28;
constexpr Field CFSR_IACCVIOL{0, 1};
constexpr Field CFSR_IBUSERR{8, 1};
constexpr Field CFSR_PRECISERR{9, 1};
constexpr Field CFSR_UNSTKERR{11, 1};
constexpr Field CFSR_STKERR{12, 1};
constexpr Field CFSR_BFARVALID{15, 1};
constexpr Field CFSR_UNDEFINSTR{16, 1};
constexpr Field CFSR_INVSTATE{17, 1};
constexpr Field CFSR_INVPC{18, 1};
constexpr Field CFSR_NOCP{19, 1};
constexpr Field CFSR_UNALIGNED{24, 1};
constexpr Field CFSR_DIVBYZERO{25, 1};
constexpr Address HFSR = 0xE000ED2C;
constexpr Field HFSR_FORCED{30, 1};
constexpr Field HFSR_DEBUG_VT{31, 1};
constexpr Address DFSR = 0xE000ED30;
constexpr Field DFSR_HALTED{0, 1};
constexpr Field DFSR_BKPT{1, 1};
constexpr Field DFSR_VCATCH{3, 1};
constexpr Address MMFAR = 0xE000ED34;
constexpr Address BFAR = 0xE000ED38;
constexpr Address CPACR = 0xE000ED88;
constexpr Field CPACR_CP{20, 4};
}  // namespace scb

namespace mpu {
constexpr Address TYPER = 0xE000ED90;
constexpr Address CTRL = 0xE000ED94;
}  // namespace mpu

namespace fpu {
constexpr Address FPCCR = 0xE000EF34;
constexpr Field FPCCR_LSPACT{0, 1};
constexpr Field FPCCR_LSPEN{30, 1};
constexpr Field FPCCR_ASPEN{31, 1};
constexpr Address FPCAR = 0xE000EF38;
constexpr Address FPDSCR = 0xE000EF3C;
constexpr Address MVFR0 = 0xE000EF40;
constexpr Address MVFR1 = 0xE000EF44;
}  // namespace fpu

namespace dcb {
constexpr Address DHCSR = 0xE000EDF0;
constexpr Field DHCSR_C_DEBUGEN{0, 1};
constexpr Field DHCSR_C_HALT{1, 1};
constexpr Field DHCSR_C_STEP{2, 1};
constexpr Field DHCSR_S_REGRDY{16, 1};
constexpr Field DHCSR_S_HALT{17, 1};
constexpr Field DHCSR_S_SLEEP{18, 1};
constexpr Field DHCSR_S_LOCKUP{19, 1};
constexpr Field DHCSR_S_RESET_ST{25, 1};
constexpr Field DHCSR_DBGKEY{16, 16};
constexpr Address DCRSR = 0xE000EDF4;
constexpr Field DCRSR_REGSEL{0, 7};
constexpr Field DCRSR_REGWNR{16, 1};
constexpr Address DCRDR = 0xE000EDF8;
constexpr Address DEMCR = 0xE000EDFC;
constexpr Field DEMCR_VC_CORERESET{0, 1};
constexpr Field DEMCR_TRCENA{24, 1};
}  // namespace dcb

namespace dwt {
constexpr Address CTRL = 0xE0001000;
constexpr Field CTRL_CYCCNTENA{0, 1};
constexpr Address CYCCNT = 0xE0001004;
constexpr Address LAR = 0xE0001FB0;
}  // namespace dwt

namespace fpb {
constexpr Address CTRL = 0xE0002000;
constexpr Field CTRL_ENABLE{0, 1};
constexpr Field CTRL_KEY{1, 1};
}  // namespace fpb

namespace irq {
constexpr unsigned EXTI0 = 6;
constexpr unsigned DMA1_Stream5 = 16;
constexpr unsigned DMA1_Stream6 = 17;
constexpr unsigned EXTI9_5 = 23;
constexpr unsigned TIM2 = 28;
constexpr unsigned USART2 = 38;
constexpr unsigned EXTI15_10 = 40;
constexpr unsigned TIM5 = 50;
}  // namespace irq

}  // namespace laxity::emulator
