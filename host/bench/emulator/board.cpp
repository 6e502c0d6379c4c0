#include "bench/emulator/board.hpp"

#include <fmt/core.h>

#include "bench/emulator/crc.hpp"
#include "bench/emulator/debug_unit.hpp"
#include "bench/emulator/flash_interface.hpp"
#include "bench/emulator/timers.hpp"
#include "bench/emulator/usart.hpp"
#include "support/base/assert.hpp"
#include "support/base/errors.hpp"
#include "support/base/time.hpp"

namespace laxity::emulator {
namespace {

constexpr Address peripherals_start = 0x40000000;
constexpr Address unique_id_address = 0x1FFF7A10;
constexpr Address flash_size_word = 0x1FFF7A20;  // in KB, in its upper half
constexpr Address bit_band_offset = 0x02000000;

constexpr std::uint32_t lanes_of(unsigned bytes) { return bytes == 4 ? ~0U : (1U << 8 * bytes) - 1; }

// A word of a bit-band alias stands for one bit of the RAM or of a peripheral.
constexpr bool in_bit_band(Address address) {
  const Address region = address & 0xFE000000;
  return region == ram_start + bit_band_offset || region == peripherals_start + bit_band_offset;
}
constexpr Address banded_word(Address alias) {
  return (alias & 0xF0000000) + (alias % bit_band_offset / 32 & ~3U);
}
constexpr unsigned banded_bit(Address alias) { return alias / 4 % 32; }

// The factory's words about the chip.
class Signature final : public Peripheral {
 public:
  void reset() override {}
  std::uint32_t read(Address address) override {
    if (address == flash_size_word) return (flash_bytes >> 10) << 16 | 0xFFFF;
    if (address - unique_id_address >= unique_id.size()) throw UnmodelledRegister();
    std::uint32_t word = 0;
    std::memcpy(&word, unique_id.data() + (address - unique_id_address), sizeof word);
    return word;
  }
  void write(Address, Store) override { throw Complaint("the system memory is read-only"); }
};

}  // namespace

class Board::Parts final : public Bus {
 public:
  Parts(const Chip& part, const BoardOptions& options)
      : chip(part),
        usart(clock, nvic, dma, port_a, options.baud),
        core(clock, memory, nvic, *this, options.fast_forward) {
    attach("RCC", rcc::CR, rcc);
    attach("FLASH", flash::ACR, flash_interface);
    attach("EXTI", exti::IMR, exti);
    attach("GPIOA", gpioa::MODER, port_a, rcc::AHB1ENR, rcc::AHB1ENR_GPIOAEN);
    attach("GPIOB", gpiob::MODER, port_b, rcc::AHB1ENR, rcc::AHB1ENR_GPIOBEN);
    attach("GPIOC", gpioc::MODER, port_c, rcc::AHB1ENR, rcc::AHB1ENR_GPIOCEN);
    attach("GPIOD", gpiod::MODER, port_d, rcc::AHB1ENR, rcc::AHB1ENR_GPIODEN);
    attach("GPIOH", gpioh::MODER, port_h, rcc::AHB1ENR, rcc::AHB1ENR_GPIOHEN);
    attach("CRC", crc::DR, crc, rcc::AHB1ENR, rcc::AHB1ENR_CRCEN);
    attach("DMA1", dma1::LISR, dma, rcc::AHB1ENR, rcc::AHB1ENR_DMA1EN);
    attach("TIM2", tim2::CR1, tim2, rcc::APB1ENR, rcc::APB1ENR_TIM2EN);
    attach("TIM5", tim5::CR1, tim5, rcc::APB1ENR, rcc::APB1ENR_TIM5EN);
    attach("USART2", usart2::SR, usart, rcc::APB1ENR, rcc::APB1ENR_USART2EN);
    attach("PWR", pwr::CR, pwr, rcc::APB1ENR, rcc::APB1ENR_PWREN);
    attach("SYSCFG", syscfg::MEMRM, syscfg, rcc::APB2ENR, rcc::APB2ENR_SYSCFGEN);
    rcc.note_reset(rcc::CSR_PORRSTF);
    reset();
  }

  void reset() {
    rcc.reset();
    for (const Slot& slot : slots_) {
      if (slot.peripheral) slot.peripheral->reset();
    }
    sys_tick.reset();
    nvic.reset();
    core.reset();
    debug.reset();
  }

  void reset_if_requested() {
    if (!nvic.shared.reset_requested) return;
    rcc.note_reset(rcc::CSR_SFTRSTF);
    reset();
  }

  void freeze_timers() {
    const std::pair causes(core.halted(), timers_stopped);
    if (std::exchange(frozen_for_, causes) == causes) return;
    tim2.freeze(timers_stopped ||
                (core.halted() && debug.stops_while_halted(dbg::DBGMCU_APB1_FZ_DBG_TIM2_STOP)));
    tim5.freeze(timers_stopped ||
                (core.halted() && debug.stops_while_halted(dbg::DBGMCU_APB1_FZ_DBG_TIM5_STOP)));
    sys_tick.freeze(timers_stopped || core.halted());
    debug.freeze_cycle_counter(timers_stopped || core.halted());
  }

  std::uint32_t load(Address address, unsigned bytes) override {
    if (address < peripherals_start) {
      if (const std::uint8_t* place = memory.anywhere(address, bytes)) {
        std::uint32_t value = 0;
        std::memcpy(&value, place, bytes);
        return value;
      }
    }
    if (in_bit_band(address)) return load(banded_word(address), 4) >> banded_bit(address) & 1;
    const Slot slot = slot_at(address);
    try {
      return reach(slot, address, bytes).read(address & ~3U) >> address % 4 * 8 & lanes_of(bytes);
    } catch (const Complaint& complaint) {
      throw Complaint(fmt::format("reading {} at {:#010x}: {}", slot.name, address, complaint.what()));
    }
  }

  void store(Address address, unsigned bytes, std::uint32_t value) override {
    if (std::uint8_t* place = memory.in_ram(address, bytes)) {
      std::memcpy(place, &value, bytes);
      return;
    }
    if (in_bit_band(address)) {
      const std::uint32_t others = load(banded_word(address), 4) & ~(1U << banded_bit(address));
      return store(banded_word(address), 4, others | (value & 1) << banded_bit(address));
    }
    const Slot slot = slot_at(address);
    try {
      if (address - flash_start < flash_bytes) return flash_interface.program(address, bytes, value);
      const unsigned shift = address % 4 * 8;
      reach(slot, address, bytes)
          .write(address & ~3U, {(value & lanes_of(bytes)) << shift, lanes_of(bytes) << shift});
    } catch (const Complaint& complaint) {
      throw Complaint(
          fmt::format("writing {:#x} to {} at {:#010x}: {}", value, slot.name, address, complaint.what()));
    }
  }

  const Chip& chip;
  Clock clock;
  Memory memory{chip.ram_bytes};
  Nvic nvic{clock};
  Rcc rcc{chip, clock};
  Pwr pwr{chip, rcc};
  FlashInterface flash_interface{memory, rcc};
  Syscfg syscfg;
  Exti exti{syscfg, nvic};
  Gpio port_a = port('A');
  Gpio port_b = port('B');
  Gpio port_c = port('C');
  Gpio port_d = port('D');
  Gpio port_h = port('H');
  Crc crc;
  Timer tim2{clock, nvic, irq::TIM2};
  Timer tim5{clock, nvic, irq::TIM5};
  SysTick sys_tick{clock, nvic};
  Dma dma{memory, nvic, [this] { usart.serve(clock.now); }};
  Usart usart;
  Core core;
  DebugUnit debug{chip, clock, core};
  Signature signature;

  std::vector<PinLevels> pin_output;
  std::uint8_t pins = 0;
  Cycles counted_from = 0;
  bool timers_stopped = false;

 private:
  struct Slot {
    const char* name = "memory";
    Peripheral* peripheral = nullptr;
  };

  Gpio port(char letter) {
    return {letter, [this, letter](std::uint32_t before, std::uint32_t after) {
              exti.pins_changed(static_cast<unsigned>(letter - 'A'), before, after);
              if (letter != 'C' || static_cast<std::uint8_t>(after) == pins) return;
              pins = static_cast<std::uint8_t>(after);
              pin_output.push_back({clock.time(), pins});
            }};
  }

  void attach(const char* name, Address start, Peripheral& peripheral) {
    LAXITY_ASSERT(!slots_.at((start - peripherals_start) / peripheral_span).peripheral);
    slots_.at((start - peripherals_start) / peripheral_span) = {name, &peripheral};
  }
  void attach(const char* name, Address start, Peripheral& peripheral, Address enable_register, Field bit) {
    attach(name, start, peripheral);
    rcc.add({&peripheral, enable_register, bit});
  }

  Slot slot_at(Address address) {
    if (const std::size_t index = (address - peripherals_start) / peripheral_span; index < slots_.size())
      return slots_[index];
    if (address < ram_start)
      return address < flash_start + flash_bytes ? Slot{"the flash"} : Slot{"the system memory", &signature};
    if (address < dwt::CTRL) return {};
    if (address >= stk::CTRL && address < stk::CALIB + 4) return {"SysTick", &sys_tick};
    const bool for_debug =
        (address >= dcb::DHCSR && address < dcb::DEMCR + 4) || (address & ~3U) == scb::DFSR;
    if (!for_debug && address >> 12 == nvic::ISER0 >> 12) return {"the system control space", &nvic};
    return {"the debug unit", &debug};
  }

  static Peripheral& reach(const Slot& slot, Address address, unsigned bytes) {
    require(slot.peripheral != nullptr, "no modelled peripheral is there");
    require(slot.peripheral->clocked, "its clock is off");
    require((address & (bytes - 1)) == 0, "the access is not aligned");
    return *slot.peripheral;
  }

  std::array<Slot, (dma1::LISR - peripherals_start) / peripheral_span + 1> slots_;
  std::pair<bool, bool> frozen_for_;
};

Board::Board(const Chip& chip, const BoardOptions& options)
    : parts_(std::make_unique<Parts>(chip, options)) {}
Board::~Board() = default;

void Board::flash(std::span<const std::uint8_t> image) {
  Memory& memory = parts_->memory;
  if (image.size() > flash_bytes) throw BenchError("the image is larger than the flash");
  memory.flash.fill(erased);
  std::copy(image.begin(), image.end(), memory.flash.data());
  memory.code_changed = true;
  reset();
}

bool Board::holds(std::span<const std::uint8_t> image) const {
  return image.size() <= flash_bytes && std::equal(image.begin(), image.end(), parts_->memory.flash.data());
}

void Board::reset() {
  parts_->rcc.note_reset(rcc::CSR_PADRSTF);
  parts_->timers_stopped = false;
  parts_->usart.clear_line();
  parts_->reset();
}

void Board::run_until(BoardTime time) {
  Parts& parts = *parts_;
  do {
    parts.reset_if_requested();
    parts.freeze_timers();
    parts.clock.set_deadline(time);
    parts.core.run();
    if (parts.core.complaint()) {
      throw BenchError(fmt::format("the virtual board stopped at {}: {}",
                                   to_text(std::chrono::round<Duration>(now())), *parts.core.complaint()));
    }
  } while (parts.nvic.shared.reset_requested);
  // Callers take the pins and the UART's output to be complete up to that time.
  LAXITY_ASSERT(parts.clock.now >= parts.clock.deadline());
}

BoardTime Board::now() const { return parts_->clock.time(); }
void Board::send(std::span<const std::uint8_t> bytes) { parts_->usart.send_from_host(bytes); }
std::size_t Board::bytes_to_send() const { return parts_->usart.bytes_from_host_waiting(); }
std::vector<std::uint8_t>& Board::uart_output() { return parts_->usart.to_host; }
std::vector<PinLevels>& Board::pin_output() { return parts_->pin_output; }
std::uint8_t Board::pins() const { return parts_->pins; }

std::optional<std::uint32_t> Board::debug_load(std::uint32_t address, unsigned bytes) {
  try {
    return parts_->load(address, bytes);
  } catch (const Complaint&) {
    return std::nullopt;
  }
}

bool Board::debug_store(std::uint32_t address, unsigned bytes, std::uint32_t value) {
  Parts& parts = *parts_;
  try {
    parts.store(address, bytes, value);
  } catch (const Complaint&) {
    return false;
  }
  if (parts.core.halted() && parts.memory.in_ram(address, bytes)) parts.memory.code_changed = true;
  parts.reset_if_requested();
  if (parts.debug.take_step()) {
    parts.clock.set_deadline(now() + BoardTime(1));
    parts.core.run();
    parts.debug.halt();
  }
  return true;
}

void Board::halt() { parts_->debug.halt(); }
bool Board::halted() const { return parts_->core.halted(); }
bool Board::locked_up() const { return parts_->core.state() == Core::State::locked_up; }

std::string Board::describe_core() {
  Core& core = parts_->core;
  const Nvic::Shared& shared = parts_->nvic.shared;
  return fmt::format(
      "{}pc {:#010x}, lr {:#010x}, sp {:#010x}, xPSR {:#010x}, CFSR {:#010x}, HFSR {:#010x}, MMFAR {:#010x}, "
      "BFAR {:#010x}",
      locked_up() ? "locked up: " : "", core.read(CoreRegister::pc), core.read(CoreRegister::lr),
      core.read(CoreRegister::sp), core.read(CoreRegister::xpsr), shared.cfsr, shared.hfsr, shared.mmfar,
      shared.bfar);
}

Counters Board::counters() const {
  Counters counters = parts_->core.counters();
  counters.cycles = parts_->clock.now - parts_->counted_from;
  return counters;
}

void Board::restart_counters() {
  parts_->core.counters() = {};
  parts_->counted_from = parts_->clock.now;
}

void Board::remove_external_clock() { parts_->rcc.remove_external_clock(); }

void Board::stop_timers() { parts_->timers_stopped = true; }

void Board::hang() { parts_->core.hang(); }
void Board::stall_uart_until(BoardTime time) { parts_->usart.stall_until(time); }

}  // namespace laxity::emulator
