// The kernel's one priority queue. Every entry has a fixed place, and each inner node holds the
// smallest key below it. An update takes the same few instructions for each level whatever the keys
// are, so the measured cost is also the worst one.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "kernel/assert.hpp"
#include "wire/scenario.hpp"

namespace laxity::kernel {

// Ordered by level, then time, then place; so the winning key also says whose it is.
enum class Key : std::uint64_t {};

constexpr Key make_key(wire::Level level, wire::Time time, std::uint8_t place) {
  return Key{static_cast<std::uint64_t>(level) << 56 |
             static_cast<std::uint64_t>(time.time_since_epoch().count()) << 8 | place};
}
constexpr std::uint8_t place_of(Key key) { return static_cast<std::uint8_t>(key); }

// A time to add to keys, shifted beforehand.
enum class Stride : std::uint64_t {};
constexpr Stride make_stride(wire::Ticks ticks) {
  return Stride{static_cast<std::uint64_t>(ticks.count()) << 8};
}
constexpr Key operator+(Key key, Stride stride) {
  return Key{static_cast<std::uint64_t>(key) + static_cast<std::uint64_t>(stride)};
}

template <std::size_t MaxDepth>
class Tournament {
 public:
  void reset(std::size_t depth, Key vacant) {
    KERNEL_ASSERT(depth > 0);  // set() starts below the root
    leaves_ = std::size_t{1} << std::min(depth, MaxDepth);
    std::fill_n(nodes_.begin(), 2 * leaves_, vacant);
  }

  Key best() const { return nodes_[1]; }

  void set(std::size_t place, Key key) {
    KERNEL_ASSERT(place < leaves_);
    // Node n's sibling is n ^ 1 and its parent n / 2. Done on addresses, that saves the Cortex-M4 a
    // fifth of the instructions in each level.
    const auto address_of = [](const Key& node) { return reinterpret_cast<std::uintptr_t>(&node); };
    const std::uintptr_t half_base = address_of(nodes_[0]) / 2;
    std::uintptr_t node = address_of(nodes_[leaves_ + place]);
    do {
      *reinterpret_cast<Key*>(node) = key;
      key = std::min(key, *reinterpret_cast<const Key*>(node ^ sizeof(Key)));
      node = (half_base + node / 2) & ~(sizeof(Key) - 1);
    } while (node != address_of(nodes_[1]));
    nodes_[1] = key;
  }

 private:
  std::size_t leaves_ = 0;
  alignas(2 * sizeof(Key)) std::array<Key, 2 << MaxDepth> nodes_{};
};

}  // namespace laxity::kernel
