// The vector table, the way from reset to the agent, and the way from any fault to its report.
#include <algorithm>
#include <array>
#include <span>

#include "port/chip.hpp"
#include "port/context.hpp"

namespace laxity::port {

using Handler = void (*)();

extern "C" {

// From the linker script.
extern std::uint32_t data_image[], data_begin[], data_end[], bss_begin[], bss_end[], ram_begin[], ram_end[];
extern Handler constructors_begin[], constructors_end[];
void main_stack_top();

void switch_handler();

void reset_handler() {
  mask_interrupts();
  FPU_CPACR::CPACR.set(FPU_CPACR::CP, 0xF);
  asm volatile("dsb\n isb" ::: "memory");
  std::copy(data_image, data_image + (data_end - data_begin), data_begin);
  std::fill(bss_begin, bss_end, 0);
  for (const Handler constructor : std::span(constructors_begin, constructors_end)) constructor();
  agent_main();
}

[[gnu::used]] void report_fault(const std::uint32_t* frame) {
  constexpr std::size_t saved_pc = 6;
  const bool readable = frame >= ram_begin && frame + saved_pc < ram_end;
  on_crash(readable ? frame[saved_pc] : 0, SCB::CFSR_UFSR_BFSR_MMFSR.read(), SCB::BFAR.read());
}

[[gnu::naked]] void fault_handler() {
  asm volatile("tst lr, #4\n ite eq\n mrseq r0, msp\n mrsne r0, psp\n b report_fault");
}
}

[[gnu::used, gnu::section(".vectors")]] constexpr auto vectors = [] {
  constexpr std::size_t pend_sv = 14;
  constexpr std::size_t first_irq = 16;
  std::array<Handler, first_irq + 97> table{};
  table.fill(fault_handler);
  table[0] = main_stack_top;
  table[1] = reset_handler;
  table[pend_sv] = switch_handler;
  table[first_irq + tim2_irq] = alarm_handler;
  return table;
}();

}  // namespace laxity::port
