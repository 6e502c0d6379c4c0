// The kernel's one priority queue. Every entry has a fixed place, and each inner node holds the
// smallest key below it. An update takes the same few instructions for each level whatever the keys
// are, so the measured cost is also the worst one.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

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
    leaves_ = std::size_t{1} << std::min(depth, MaxDepth);
    std::fill_n(nodes_.begin(), 2 * leaves_, vacant);
  }

  Key best() const { return nodes_[1]; }

  void set(std::size_t place, Key key) {
    // Byte offsets save the Cortex-M4 a shift in each access.
    char* const base = reinterpret_cast<char*>(nodes_.data());
    std::size_t offset = (leaves_ + place) * sizeof(Key);
    do {
      *reinterpret_cast<Key*>(base + offset) = key;
      key = std::min(key, *reinterpret_cast<const Key*>(base + (offset ^ sizeof(Key))));
      offset = offset / 2 & ~(sizeof(Key) - 1);
    } while (offset != sizeof(Key));
    nodes_[1] = key;
  }

 private:
  std::size_t leaves_ = 0;
  std::array<Key, 2 << MaxDepth> nodes_{};
};

}  // namespace laxity::kernel
