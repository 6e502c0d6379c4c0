// The few registers that the firmware uses, named as in ST's register description.
#pragma once

#include <cstdint>

namespace laxity::port {

struct Field {
  std::uint32_t offset;
  std::uint32_t width;

  constexpr std::uint32_t mask() const { return ((1U << width) - 1) << offset; }
  constexpr std::uint32_t operator()(std::uint32_t value = 1) const { return value << offset; }
};

template <std::uint32_t Address>
struct Register {
  static constexpr std::uint32_t address = Address;

  static std::uint32_t read() { return *reinterpret_cast<volatile std::uint32_t*>(Address); }
  static void write(std::uint32_t value) { *reinterpret_cast<volatile std::uint32_t*>(Address) = value; }
  static std::uint32_t get(Field field) { return (read() & field.mask()) >> field.offset; }
  static void set(Field field, std::uint32_t value = 1) { write((read() & ~field.mask()) | field(value)); }
};

// clang-format off
namespace RCC {
inline constexpr Register<0x40023800> CR;
inline constexpr Field HSEON{16, 1}, HSERDY{17, 1}, HSEBYP{18, 1}, PLLON{24, 1}, PLLRDY{25, 1};
inline constexpr Register<0x40023804> PLLCFGR;
inline constexpr Field PLLM{0, 6}, PLLN{6, 9}, PLLP{16, 2}, PLLSRC{22, 1}, PLLQ{24, 4};
inline constexpr Register<0x40023808> CFGR;
inline constexpr Field SW{0, 2}, SWS{2, 2}, PPRE1{10, 3};
inline constexpr Register<0x40023830> AHB1ENR;
inline constexpr Field GPIOAEN{0, 1}, GPIOCEN{2, 1}, CRCEN{12, 1}, DMA1EN{21, 1};
inline constexpr Register<0x40023840> APB1ENR;
inline constexpr Field TIM2EN{0, 1}, USART2EN{17, 1};
}

namespace FLASH {
inline constexpr Register<0x40023C00> ACR;
inline constexpr Field LATENCY{0, 3}, PRFTEN{8, 1}, ICEN{9, 1}, DCEN{10, 1};
}

namespace GPIOA {
inline constexpr Register<0x40020000> MODER;
inline constexpr Field MODER2{4, 2}, MODER3{6, 2};
inline constexpr Register<0x4002000C> PUPDR;
inline constexpr Field PUPDR3{6, 2};
inline constexpr Register<0x40020020> AFRL;
inline constexpr Field AFRL2{8, 4}, AFRL3{12, 4};
}

namespace GPIOC {
inline constexpr Register<0x40020800> MODER;
inline constexpr Register<0x40020808> OSPEEDR;
inline constexpr Register<0x40020818> BSRR;
}

namespace TIM2 {
inline constexpr Register<0x40000000> CR1;
inline constexpr Field CEN{0, 1};
inline constexpr Register<0x4000000C> DIER;
inline constexpr Field CC1IE{1, 1};
inline constexpr Register<0x40000010> SR;
inline constexpr Register<0x40000014> EGR;
inline constexpr Field CC1G{1, 1};
inline constexpr Register<0x40000024> CNT;
inline constexpr Register<0x4000002C> ARR;
inline constexpr Register<0x40000034> CCR1;
}

namespace CRC {
inline constexpr Register<0x40023000> DR;
inline constexpr Register<0x40023008> CR;
}

namespace USART2 {
inline constexpr Register<0x40004404> DR;
inline constexpr Register<0x40004408> BRR;
inline constexpr Register<0x4000440C> CR1;
inline constexpr Field RE{2, 1}, TE{3, 1}, UE{13, 1};
inline constexpr Register<0x40004414> CR3;
inline constexpr Field DMAR{6, 1}, DMAT{7, 1};
}

namespace DMA1 {
inline constexpr Register<0x4002600C> HIFCR;
inline constexpr Field CFEIF6{16, 1}, CDMEIF6{18, 1}, CTEIF6{19, 1}, CHTIF6{20, 1}, CTCIF6{21, 1};
inline constexpr Register<0x40026088> S5CR;
inline constexpr Field EN{0, 1}, DIR{6, 2}, CIRC{8, 1}, MINC{10, 1}, CHSEL{25, 3};
inline constexpr Register<0x4002608C> S5NDTR;
inline constexpr Register<0x40026090> S5PAR;
inline constexpr Register<0x40026094> S5M0AR;
inline constexpr Register<0x400260A0> S6CR;
inline constexpr Register<0x400260A4> S6NDTR;
inline constexpr Register<0x400260A8> S6PAR;
inline constexpr Register<0x400260AC> S6M0AR;
}

namespace DBG {
inline constexpr Register<0xE0042004> DBGMCU_CR;
inline constexpr Field DBG_SLEEP{0, 1};
}

namespace NVIC {
inline constexpr Register<0xE000E100> ISER0;
inline constexpr Register<0xE000E280> ICPR0;
inline constexpr Register<0xE000E41C> IPR7;
}

namespace SCB {
inline constexpr Register<0xE000ED04> ICSR;
inline constexpr Field PENDSVSET{28, 1};
inline constexpr Register<0xE000ED20> SHPR3;
inline constexpr Field PRI_14{16, 8};
inline constexpr Register<0xE000ED28> CFSR_UFSR_BFSR_MMFSR;
inline constexpr Register<0xE000ED38> BFAR;
}

namespace FPU_CPACR {
inline constexpr Register<0xE000ED88> CPACR;
inline constexpr Field CP{20, 4};
}
// clang-format on

inline constexpr std::uint32_t tim2_irq = 28;

}  // namespace laxity::port
