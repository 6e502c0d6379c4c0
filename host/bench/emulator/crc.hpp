#pragma once

#include <array>

#include "bench/emulator/peripheral.hpp"

namespace laxity::emulator {

// CRC-32/MPEG-2 over whole words, top bit first.
class Crc final : public Peripheral {
 public:
  void reset() override {
    sum_ = ~0U;
    scratch_ = 0;
  }

  std::uint32_t read(Address address) override {
    if (address > crc::CR) throw UnmodelledRegister();
    return address == crc::DR ? sum_ : address == crc::IDR ? scratch_ : 0;
  }

  void write(Address address, Store store) override {
    switch (address) {
      case crc::DR:
        require(store.lanes == ~0U, "the CRC unit takes whole words only");
        sum_ ^= store.bits;
        for (int byte = 0; byte < 4; ++byte) sum_ = sum_ << 8 ^ remainders[sum_ >> 24];
        break;
      case crc::IDR:
        scratch_ = store.onto(scratch_) & 0xFF;
        break;
      case crc::CR:
        if (crc::CR_CR.in(store.bits)) sum_ = ~0U;
        break;
      default:
        throw UnmodelledRegister();
    }
  }

 private:
  static constexpr auto remainders = [] {
    std::array<std::uint32_t, 256> table{};
    for (std::uint32_t byte = 0; byte < table.size(); ++byte) {
      std::uint32_t remainder = byte << 24;
      for (int bit = 0; bit < 8; ++bit) remainder = remainder << 1 ^ (remainder >> 31 ? 0x04C11DB7 : 0);
      table[byte] = remainder;
    }
    return table;
  }();

  std::uint32_t sum_ = ~0U;
  std::uint32_t scratch_ = 0;
};

}  // namespace laxity::emulator
