#pragma once

#include <cstdint>
#include <cstring>
#include <vector>

#include "bench/emulator/registers.hpp"

namespace laxity::emulator {

constexpr Address flash_start = 0x08000000;
constexpr std::uint32_t flash_bytes = 512 << 10;
constexpr Address ram_start = 0x20000000;
constexpr std::uint8_t erased = 0xFF;

// Zeroed pages of the host's, which Unicorn can map.
class Pages {
 public:
  explicit Pages(std::uint32_t bytes) : pages_(bytes / sizeof(Page)) {}
  std::uint8_t* data() { return reinterpret_cast<std::uint8_t*>(pages_.data()); }
  std::uint32_t size() const { return static_cast<std::uint32_t>(pages_.size() * sizeof(Page)); }
  void fill(std::uint8_t value) { std::memset(data(), value, size()); }
  // Null unless all of the range lies inside.
  std::uint8_t* at(std::uint32_t offset, std::uint32_t bytes) {
    return offset < size() && bytes <= size() - offset ? data() + offset : nullptr;
  }

 private:
  struct alignas(4096) Page {
    std::uint8_t bytes[4096];
  };
  std::vector<Page> pages_;
};

struct Memory {
  explicit Memory(std::uint32_t ram_bytes) : ram(ram_bytes) {
    flash.fill(erased);
    ram.fill(0xA5);  // so that firmware cannot lean on zeros that silicon does not give
  }

  std::uint8_t* in_ram(Address address, std::uint32_t bytes) { return ram.at(address - ram_start, bytes); }
  // The flash is also mapped at address zero.
  std::uint8_t* in_flash(Address address, std::uint32_t bytes) {
    return flash.at(address & ~flash_start, bytes);
  }
  std::uint8_t* anywhere(Address address, std::uint32_t bytes) {
    return address < ram_start ? in_flash(address, bytes) : in_ram(address, bytes);
  }
  // All ones where there is no memory.
  std::uint32_t word(Address address) {
    std::uint32_t value = ~0U;
    if (const std::uint8_t* bytes = anywhere(address, 4)) std::memcpy(&value, bytes, 4);
    return value;
  }

  Pages flash{flash_bytes};
  Pages ram;
  // Set by whoever may have changed code behind the core's back.
  bool code_changed = false;
};

}  // namespace laxity::emulator
