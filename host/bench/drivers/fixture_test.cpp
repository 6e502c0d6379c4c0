#include "bench/drivers/fixture.hpp"

#include <gtest/gtest.h>

#include "support/base/errors.hpp"

namespace laxity::bench {
namespace {

using namespace std::chrono_literals;

Fixture parse(std::string_view yaml) { return parse_fixture(yaml, "/lab/bench.yaml"); }

std::string refusal(std::string_view yaml) {
  try {
    parse(yaml);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

TEST(Fixture, ReadsEveryHardwareKeyAndWritesItBack) {
  const Fixture first = parse(R"(
Board: NUCLEO-F401RE
tags: [lab 2, "x: y"]
firmware: images/own.elf
probe: {serial: 0670e123}
serial: {port: /dev/serial/by-id/usb-a-if02, baud: 115200}
analyzer:
  driver: fx2lafw
  usb port: usb/1-2
  rate: 12,5 MHz
  channels: {PC7: D0, PC6: D1, PC5: D2, PC4: D3, PC3: D4, PC2: D5, PC1: D6, PC0: D7}
power_cycle: uhubctl -a cycle
)");
  for (const Fixture& fixture : {first, parse(to_yaml(first))}) {
    EXPECT_EQ(fixture.name, "bench");
    EXPECT_EQ(fixture.board, "nucleo-f401re");
    EXPECT_EQ(fixture.tags, (std::vector<std::string>{"lab 2", "x: y"}));
    EXPECT_EQ(fixture.drivers, Fixture::Drivers::hardware);
    EXPECT_EQ(fixture.image(), "/lab/images/own.elf");
    EXPECT_EQ(fixture.probe_serial, "0670e123");
    EXPECT_EQ(fixture.serial_port, "/dev/serial/by-id/usb-a-if02");
    EXPECT_EQ(fixture.baud, 115'200);
    EXPECT_EQ(fixture.sigrok_driver, "fx2lafw");
    EXPECT_EQ(fixture.analyzer_usb_port, "usb/1-2");
    EXPECT_EQ(fixture.sample_rate_hz, 12'500'000);
    EXPECT_EQ(fixture.channels[0], "D7");
    EXPECT_EQ(fixture.power_cycle, (std::vector<std::string>{"sh", "-c", "uhubctl -a cycle"}));
  }
}

TEST(Fixture, ReadsFaultsAndWritesThemBack) {
  const Fixture first = parse(R"(
analyzer: {drift_ppm: -200.125}
fast_forward: false
faults:
  - {kind: lose_samples, at: 1.5ms, count: 4096}
  - {kind: stall_uart, length: 20ms}
  - {kind: stick_pin, pin: PC3, high: true}
  - {kind: swap_pins, pin: 1, other_pin: pc6}
)");
  for (const Fixture& fixture : {first, parse(to_yaml(first))}) {
    EXPECT_EQ(fixture.drivers, Fixture::Drivers::in_process);
    EXPECT_EQ(fixture.analyzer_drift_ppm, -200.125);
    EXPECT_FALSE(fixture.fast_forward);
    ASSERT_EQ(fixture.faults.size(), 4);
    EXPECT_EQ(fixture.faults[0].kind, Fault::Kind::lose_samples);
    EXPECT_EQ(fixture.faults[0].at, 1500us);
    EXPECT_EQ(fixture.faults[0].count, 4096);
    EXPECT_EQ(fixture.faults[1].length, 20ms);
    EXPECT_TRUE(fixture.faults[2].pin == 3 && fixture.faults[2].high);
    EXPECT_TRUE(fixture.faults[3].pin == 1 && fixture.faults[3].other_pin == 6);
  }
}

TEST(Fixture, EveryKindOfFaultSurvivesBeingStored) {
  for (int kind = 0; kind <= static_cast<int>(Fault::Kind::no_crystal); ++kind) {
    const Fixture fixture{.faults = {{.kind = static_cast<Fault::Kind>(kind), .other_pin = 1}}};
    EXPECT_EQ(parse(to_yaml(fixture)).faults.at(0).kind, fixture.faults[0].kind);
  }
}

TEST(Fixture, RefusalsNameTheLineAndTheCause) {
  for (const auto& [yaml, message] : std::vector<std::pair<std::string, std::string>>{
           {"name: x\nboard: nucleo-f446",
            "bench.yaml:2: board: unknown board 'nucleo-f446'; did you mean 'nucleo-f446re'?"},
           {"format: 2", "reads format 1"},
           {"analyzer: {rate: 24}", "no unit"},
           {"drivers: in_process\nserial: {port: /dev/x}", ":2: port: is for hardware drivers"},
           {"analyzer: {driver: fx2lafw}\nfaults: [{kind: flip_byte}]", ":2: faults: is for the in-process"},
           {"probe: {serial: a}", "driver: fx2lafw"},
           {"analyzer: {driver: a, channels: [0, 1, 2]}", "needs 8 channels"},
           {"analyzer: {driver: a, channels: [0, 1, 2, 3, 4, 5, 6, 0]}", "'0' is given to two pins"},
           {"faults: [{kind: flip_byte, pin: 2}]", "pin: means nothing to a fault of kind flip_byte"},
           {"faults: [{kind: stick_pin, pin: 8}]", "at most 7"}}) {
    EXPECT_NE(refusal(yaml).find(message), std::string::npos) << refusal(yaml);
  }
}

TEST(Fixture, ShippedOnesAreFoundByName) {
  EXPECT_EQ(to_yaml(read_fixture("virtual")), to_yaml(Fixture{}));
  for (const Board& board : boards) {
    const Fixture fixture = read_fixture(std::string(board.name));
    EXPECT_EQ(fixture.board, board.name);
    EXPECT_EQ(fixture.sigrok_driver, "fx2lafw");
  }
  EXPECT_EQ(read_fixture("Virtual-F401RE").board, "nucleo-f401re");
  EXPECT_EQ(read_fixture("virtual-f411re").board, "nucleo-f411re");
  EXPECT_NE(read_fixture("served-board").bitbang_port, 0);
  EXPECT_THROW(read_fixture("virtaul"), InputError);
}

}  // namespace
}  // namespace laxity::bench
