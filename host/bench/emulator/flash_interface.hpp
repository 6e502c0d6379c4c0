#pragma once

#include "bench/emulator/clock_tree.hpp"
#include "bench/emulator/memory.hpp"

namespace laxity::emulator {

// Wait states, erasing and programming. The last two take no time.
class FlashInterface final : public Peripheral {
 public:
  FlashInterface(Memory& memory, Rcc& rcc) : memory_(memory), rcc_(rcc) {}

  void reset() override { state_ = {}; }
  std::uint32_t read(Address address) override;
  void write(Address address, Store store) override;
  // A store to the flash itself.
  void program(Address address, unsigned bytes, std::uint32_t value);

 private:
  struct State {
    std::uint32_t acr = 0;
    std::uint32_t cr = flash::CR_LOCK.mask();
    bool first_key_written = false;
  };

  void erase();

  Memory& memory_;
  Rcc& rcc_;
  State state_;
};

}  // namespace laxity::emulator
