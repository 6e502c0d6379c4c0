#include "evidence/laxity_kernel/cross_check/pin_walk.hpp"

#include <gtest/gtest.h>

using namespace laxity;

namespace {

std::vector<capture::PinChange> walk_through(std::uint8_t (*wires)(std::uint8_t)) {
  std::vector<capture::PinChange> changes;
  for (const std::uint8_t code : {0, 1, 2, 4, 8, 16, 32, 64, 128, 255, 0}) {
    if (changes.empty() || changes.back().code != wires(code)) changes.push_back({{}, wires(code)});
  }
  return changes;
}

}  // namespace

TEST(PinWalk, NamesTheWire) {
  using cross_check::wiring_faults;
  EXPECT_TRUE(wiring_faults(walk_through([](std::uint8_t code) { return code; })).empty());
  EXPECT_TRUE(wiring_faults(walk_through([](std::uint8_t code) -> std::uint8_t { return code & ~8; }))
                  .at(0)
                  .starts_with("pin PC3 is stuck low"));
  EXPECT_TRUE(wiring_faults(walk_through([](std::uint8_t code) -> std::uint8_t { return code | 1; }))
                  .at(0)
                  .starts_with("pin PC0 is stuck high"));
  const auto swapped = wiring_faults(walk_through([](std::uint8_t code) -> std::uint8_t {
    return code == 2 ? 4 : code == 4 ? 2 : code;
  }));
  ASSERT_EQ(swapped.size(), 2U);
  EXPECT_TRUE(swapped[0].starts_with("pin PC1 shows on the channel meant for PC2"));
}
