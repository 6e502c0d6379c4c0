#pragma once

#include <cstdint>
#include <initializer_list>
#include <random>

#include "support/base/assert.hpp"
#include "support/base/time.hpp"

namespace laxity::plan {

// The standard fixes an engine's output but not a distribution's, so ranges are drawn here.
// Two draws must not share an expression: compilers order them differently.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}

  // Both ends are included.
  std::int64_t between(std::int64_t least, std::int64_t most) {
    LAXITY_ASSERT(least <= most);
    return least + static_cast<std::int64_t>(engine_() % static_cast<std::uint64_t>(most - least + 1));
  }
  // In whole microseconds from `least`.
  Duration between(Duration least, Duration most) {
    constexpr std::chrono::microseconds step{1};
    return most <= least ? least : least + between(0, (most - least) / step) * step;
  }
  std::uint32_t below(std::size_t count) {
    LAXITY_ASSERT(count > 0);
    return static_cast<std::uint32_t>(engine_() % count);
  }
  bool percent(unsigned chance) { return below(100) < chance; }
  template <typename Value>
  Value one_of(std::initializer_list<Value> values) {
    return values.begin()[below(values.size())];
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace laxity::plan
