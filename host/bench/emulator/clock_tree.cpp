#include "bench/emulator/clock_tree.hpp"

#include <fmt/core.h>

namespace laxity::emulator {
namespace {

constexpr std::int64_t mhz = 1'000'000;
constexpr std::int64_t external_clock_hz = 8 * mhz;  // from the ST-LINK
constexpr std::int64_t pll_locks_per_second = 10'000;

enum Source : std::uint32_t { hsi, hse, pll_p, pll_r };

std::int64_t ahb_divider(std::uint32_t code) {
  return code < 8 ? 1 : code < 12 ? 2 << (code - 8) : 4 << (code - 8);
}
std::int64_t apb_divider(std::uint32_t code) { return code < 4 ? 1 : 2 << (code - 4); }

void require_within(const char* what, std::int64_t hz, std::int64_t least_mhz, std::int64_t most_mhz) {
  if (hz >= least_mhz * mhz && hz <= most_mhz * mhz) return;
  const bool fast = hz > most_mhz * mhz;
  throw Complaint(fmt::format("{} MHz is too {} for {}: the limit is {} MHz", static_cast<double>(hz) / mhz,
                              fast ? "fast" : "slow", what, fast ? most_mhz : least_mhz));
}

}  // namespace

void Rcc::reset() {
  state_ = {};
  supply = {.voltage_scale = chip_.reset_voltage_scale};
  clock_.set_hz(internal_oscillator_hz);  // also if it is the same, so that no rounding carries over
  distribute();
}

bool Rcc::external_clock_ready() const { return external_clock_fitted_ && rcc::CR_HSEON.in(state_.cr); }

std::int64_t Rcc::pll_input_hz() const {
  return rcc::PLLCFGR_PLLSRC.in(state_.pllcfgr) ? external_clock_hz : internal_oscillator_hz;
}

std::int64_t Rcc::vco_hz() const {
  return pll_input_hz() * rcc::PLLCFGR_PLLN.in(state_.pllcfgr) / rcc::PLLCFGR_PLLM.in(state_.pllcfgr);
}

std::int64_t Rcc::core_hz() const {
  const std::int64_t divider = ahb_divider(rcc::CFGR_HPRE.in(state_.cfgr));
  switch (rcc::CFGR_SW.in(state_.cfgr)) {
    case hsi:
      return internal_oscillator_hz / divider;
    case hse:
      return external_clock_hz / divider;
    case pll_p:
      return vco_hz() / (2 * rcc::PLLCFGR_PLLP.in(state_.pllcfgr) + 2) / divider;
    default:
      return vco_hz() / rcc::PLLCFGR_PLLR.in(state_.pllcfgr) / divider;
  }
}

void Rcc::check_pll() const {
  const std::uint32_t setting = state_.pllcfgr;
  const std::uint32_t n = rcc::PLLCFGR_PLLN.in(setting);
  require(rcc::PLLCFGR_PLLM.in(setting) >= 2, "the PLL's M must be at least 2");
  require(n >= 50 && n <= 432, "the PLL's N must be from 50 to 432");
  require(rcc::PLLCFGR_PLLQ.in(setting) >= 2, "the PLL's Q must be at least 2");
  require(!chip_.has_over_drive || rcc::PLLCFGR_PLLR.in(setting) >= 2, "the PLL's R must be at least 2");
  require_within("the PLL's input", pll_input_hz() / rcc::PLLCFGR_PLLM.in(setting), 1, 2);
  require_within("the PLL's oscillator", vco_hz(), chip_.min_vco, 432);
}

void Rcc::check_limits() const {
  const std::int64_t hz = core_hz();
  unsigned regulator_limit = chip_.max_by_voltage_scale[supply.voltage_scale];
  if (supply.over_drive && supply.voltage_scale >= 2) regulator_limit = supply.voltage_scale == 2 ? 168 : 180;
  require_within("the regulator's setting", hz, 0, regulator_limit);
  require_within("so few flash wait states", hz, 0,
                 chip_.max_by_wait_states[std::min(supply.wait_states, 5U)]);
  require_within("APB1", hz / apb_divider(rcc::CFGR_PPRE1.in(state_.cfgr)), 0, chip_.max_apb1);
  require_within("APB2", hz / apb_divider(rcc::CFGR_PPRE2.in(state_.cfgr)), 0, chip_.max_apb2);
}

void Rcc::distribute() {
  if (core_hz() != clock_.hz()) clock_.set_hz(core_hz());
  clock_.apb1_divider = apb_divider(rcc::CFGR_PPRE1.in(state_.cfgr));
  clock_.timer_divider =
      std::max<Cycles>(1, clock_.apb1_divider / (rcc::DCKCFGR_TIMPRE.in(state_.dckcfgr) ? 4 : 2));
  for (const Gate& gate : gates_) {
    gate.peripheral->clocked = gate.bit.in(gate_register(gate.enable_register)) != 0;
    gate.peripheral->clocks_changed();
  }
}

std::uint32_t& Rcc::gate_register(Address address) {
  const std::size_t index = (address - rcc::AHB1RSTR) / 4;
  if (index >= state_.resets_and_enables.size()) throw UnmodelledRegister();
  return state_.resets_and_enables[index];
}

std::uint32_t Rcc::read(Address address) {
  switch (address) {
    case rcc::CR:
      return state_.cr | rcc::CR_HSIRDY.holding(rcc::CR_HSION.in(state_.cr)) |
             rcc::CR_HSERDY.holding(external_clock_ready()) | rcc::CR_PLLRDY.holding(pll_ready());
    case rcc::PLLCFGR:
      return state_.pllcfgr;
    case rcc::CFGR:
      return state_.cfgr | rcc::CFGR_SWS.holding(rcc::CFGR_SW.in(state_.cfgr));
    case rcc::CIR:
      return 0;
    case rcc::CSR:
      return reset_causes_;
    case rcc::DCKCFGR:
      return state_.dckcfgr;
    default:
      return gate_register(address);
  }
}

void Rcc::write_control(std::uint32_t value) {
  value &= ~(rcc::CR_HSIRDY.mask() | rcc::CR_HSERDY.mask() | rcc::CR_PLLRDY.mask());
  // What drives the system clock cannot be turned off.
  const std::uint32_t source = rcc::CFGR_SW.in(state_.cfgr);
  const bool pll_on_hse = rcc::PLLCFGR_PLLSRC.in(state_.pllcfgr) != 0;
  if (source >= pll_p) value |= rcc::CR_PLLON.mask();
  const bool on_hse = source == hse || (source >= pll_p && pll_on_hse);
  value |= on_hse ? rcc::CR_HSEON.mask() | rcc::CR_HSEBYP.mask() : rcc::CR_HSION.mask();
  require(!rcc::CR_HSEON.in(value) || rcc::CR_HSEBYP.in(value),
          "the board has no crystal: set HSEBYP before HSEON");
  require(!rcc::CR_PLLI2SON.in(value), "the I2S PLL is not modelled");

  const bool starts_pll = rcc::CR_PLLON.in(value & ~state_.cr) != 0;
  state_.cr = value;
  if (!rcc::CR_PLLON.in(value)) state_.pll_ready_at = never;
  if (!starts_pll) return;
  check_pll();
  require(pll_on_hse ? external_clock_ready() : rcc::CR_HSION.in(value),
          "the PLL is started before its source is ready");
  state_.pll_ready_at = clock_.now + clock_.hz() / pll_locks_per_second;
}

void Rcc::write_configuration(std::uint32_t value) {
  const std::uint32_t source = rcc::CFGR_SW.in(value);
  require(source != pll_r || chip_.has_over_drive, "this chip's PLL has no R output");
  require(source == hsi   ? rcc::CR_HSION.in(state_.cr) || rcc::CFGR_SW.in(state_.cfgr) == hsi
          : source == hse ? external_clock_ready()
                          : pll_ready(),
          "the system clock is switched to a source that is not ready");
  state_.cfgr = value & ~rcc::CFGR_SWS.mask();
  check_limits();
}

void Rcc::write(Address address, Store store) {
  const std::uint32_t value = store.onto(read(address));
  switch (address) {
    case rcc::CR:
      return write_control(value);
    case rcc::PLLCFGR:
      require(!rcc::CR_PLLON.in(state_.cr) || value == state_.pllcfgr, "the PLL is set up while it runs");
      state_.pllcfgr = value;
      return;
    case rcc::CIR:
      return require((value & 0xFF00) == 0, "clock interrupts are not modelled");
    case rcc::CSR:
      require((value & 1) == 0, "the LSI oscillator is not modelled");
      if (rcc::CSR_RMVF.in(value)) reset_causes_ = 0;
      return;
    case rcc::CFGR:
      write_configuration(value);
      break;
    case rcc::DCKCFGR:
      state_.dckcfgr = value;
      break;
    default:
      gate_register(address) = value;
      for (const Gate& gate : gates_) {
        const Address reset_register = gate.enable_register - (rcc::AHB1ENR - rcc::AHB1RSTR);
        if (address == reset_register && gate.bit.in(value)) gate.peripheral->reset();
      }
  }
  distribute();
}

void Pwr::reset() { write(pwr::CR, {pwr::CR_VOS.holding(chip_.reset_voltage_scale)}); }

std::uint32_t Pwr::read(Address address) {
  if (address == pwr::CR) return cr_;
  if (address != pwr::CSR) throw UnmodelledRegister();
  return pwr::CSR_VOSRDY.holding(rcc_.pll_ready()) | pwr::CSR_ODRDY.holding(pwr::CR_ODEN.in(cr_)) |
         pwr::CSR_ODSWRDY.holding(rcc_.supply.over_drive);
}

void Pwr::write(Address address, Store store) {
  if (address != pwr::CR) throw UnmodelledRegister();
  cr_ = store.onto(cr_);
  require(chip_.has_over_drive || !pwr::CR_ODEN.in(cr_), "this chip has no over-drive");
  rcc_.supply.voltage_scale = pwr::CR_VOS.in(cr_);
  rcc_.supply.over_drive = pwr::CR_ODEN.in(cr_) && pwr::CR_ODSWEN.in(cr_);
  rcc_.check_limits();
}

}  // namespace laxity::emulator
