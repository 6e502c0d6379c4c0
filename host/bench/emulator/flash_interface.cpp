#include "bench/emulator/flash_interface.hpp"

namespace laxity::emulator {
namespace {

constexpr std::uint32_t first_key = 0x45670123;
constexpr std::uint32_t second_key = 0xCDEF89AB;
constexpr std::uint32_t unprotected_options = 0x0FFFAAED;
constexpr std::array<std::uint32_t, 9> sector_starts_kb = {0, 16, 32, 48, 64, 128, 256, 384, 512};

}  // namespace

std::uint32_t FlashInterface::read(Address address) {
  switch (address) {
    case flash::ACR:
      return state_.acr;
    case flash::SR:
      return 0;
    case flash::CR:
      return state_.cr;
    case flash::OPTCR:
      return unprotected_options;
    default:
      throw UnmodelledRegister();
  }
}

void FlashInterface::write(Address address, Store store) {
  switch (address) {
    case flash::ACR:
      state_.acr = store.onto(state_.acr);
      rcc_.supply.wait_states = flash::ACR_LATENCY.in(state_.acr);
      rcc_.check_limits();
      break;
    case flash::KEYR:
      require(store.bits == (state_.first_key_written ? second_key : first_key),
              "that is not the flash's key");
      if (state_.first_key_written) state_.cr &= ~flash::CR_LOCK.mask();
      state_.first_key_written = !state_.first_key_written;
      break;
    case flash::SR:
      break;
    case flash::CR:
      if (flash::CR_LOCK.in(state_.cr)) break;
      state_.cr = store.onto(state_.cr) & ~flash::CR_STRT.mask();
      if (flash::CR_STRT.in(store.bits)) erase();
      break;
    default:
      throw UnmodelledRegister();
  }
}

void FlashInterface::erase() {
  memory_.code_changed = true;
  if (flash::CR_MER.in(state_.cr)) return memory_.flash.fill(erased);
  const std::size_t sector = flash::CR_SNB.in(state_.cr);
  require(flash::CR_SER.in(state_.cr) && sector + 1 < sector_starts_kb.size(),
          "an erase names no sector of the flash");
  std::fill(memory_.flash.data() + (sector_starts_kb[sector] << 10),
            memory_.flash.data() + (sector_starts_kb[sector + 1] << 10), erased);
}

void FlashInterface::program(Address address, unsigned bytes, std::uint32_t value) {
  std::uint8_t* cells = memory_.in_flash(address, bytes);
  require(cells && flash::CR_PG.in(state_.cr) && !flash::CR_LOCK.in(state_.cr),
          "the flash is not set up for programming");
  for (unsigned i = 0; i < bytes; ++i) cells[i] &= static_cast<std::uint8_t>(value >> 8 * i);
  memory_.code_changed = true;
}

}  // namespace laxity::emulator
