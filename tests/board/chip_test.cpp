// The model against the Arm and ST manuals, through images/exercises.c.
#include <gmock/gmock.h>

#include <cstddef>

#include "bench/emulator/board.hpp"
#include "bench/emulator/image.hpp"
#include "images/exercises.h"
#include "support/base/errors.hpp"
#include "support/base/files.hpp"

namespace laxity::emulator {
namespace {

using namespace std::chrono_literals;
using ::testing::_;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;
using Words = std::vector<std::uint32_t>;

class Trial {
 public:
  Trial(Exercise exercise, Words arguments, std::string_view board_name = "nucleo-f446re",
        bool fast_forward = true)
      : board(chip_on(board_name), {.baud = 115'200, .fast_forward = fast_forward}) {
    board.flash(read_flash_image(TEST_IMAGES "/exercises.elf"));
    arguments.insert(arguments.begin(), exercise);
    arguments.resize(sizeof(Exchange) / 4);
    for (std::uint32_t i = 0; i < arguments.size(); ++i)
      board.debug_store(EXCHANGE_ADDRESS + 4 * i, 4, arguments[i]);
  }

  Words results(BoardTime slice = 1s) {
    for (BoardTime time = slice; time <= 1s && !word(offsetof(Exchange, done)); time += slice)
      board.run_until(time);
    EXPECT_TRUE(word(offsetof(Exchange, done))) << board.describe_core();
    Words results;
    while (results.size() < word(offsetof(Exchange, result_count))) {
      results.push_back(word(offsetof(Exchange, results) + 4 * results.size()));
    }
    return results;
  }

  Board board;

 private:
  std::uint32_t word(std::size_t offset) {
    return board.debug_load(static_cast<std::uint32_t>(EXCHANGE_ADDRESS + offset), 4).value();
  }
};

Words results_of(Exercise exercise, Words arguments = {}) {
  return Trial(exercise, std::move(arguments)).results();
}

TEST(Core, InstructionsCostWhatTheManualSays) {
  EXPECT_THAT(results_of(time_sequences),
              ElementsAre(1 + 1, 2 + 1 + 1, 4 + 4, 1 + 1 + 1 + 1, 1 + 99 * 3 + 2, 14 + 1 + 3));
}

TEST(Core, ABurnLoopCostsTheSameHoweverItIsInterrupted) {
  constexpr std::uint32_t interrupt = 12 + 6 + 6 + 10;
  const std::uint32_t undisturbed = results_of(burn_under_ticks, {100'000, 1 << 24})[0];
  EXPECT_NEAR(undisturbed, 300'000, 6);
  for (const std::uint32_t period : {100, 101, 102, 7919}) {
    const Words results = results_of(burn_under_ticks, {100'000, period});
    EXPECT_EQ(results[0], undisturbed + results[1] * interrupt) << period;
    EXPECT_NEAR(results[1], static_cast<double>(results[0]) / period, 1);
  }
}

TEST(Core, NeitherFastForwardNorSlicingChangesACount) {
  Trial fast(burn_under_ticks, {100'000, 997});
  Trial slow(burn_under_ticks, {100'000, 997}, "nucleo-f446re", false);
  Trial sliced(burn_under_ticks, {100'000, 997});
  const Words results = fast.results();
  EXPECT_EQ(slow.results(), results);
  EXPECT_EQ(sliced.results(3333ns), results);
  sliced.board.run_until(1s);
  EXPECT_EQ(slow.board.counters(), fast.board.counters());
  EXPECT_EQ(sliced.board.counters(), fast.board.counters());
  EXPECT_EQ(fast.board.counters().countdown_turns, 100'000);
}

TEST(Core, InterruptsAndStopsLeaveFlagsAndFloatingPointRegistersAlone) {
  const Words quiet = results_of(churn, {0});
  for (const std::uint32_t period : {131, 197, 1009}) {
    const Words results = results_of(churn, {period});
    EXPECT_THAT(results, ElementsAre(quiet[0], quiet[1], ::testing::Gt(80)));
    EXPECT_EQ(Trial(churn, {period}).results(1900ns), results);
  }
}

TEST(Core, InterruptsNestByPriorityAndWaitForTheMasks) {
  EXPECT_THAT(results_of(nest_interrupts), ElementsAre(0, 1, 2, 0, 100, 2, 101, 0, 2, 102));
}

TEST(Core, FaultsReachTheirHandlerWithTheirCause) {
  constexpr std::uint32_t forced = 1 << 30;
  constexpr std::uint32_t faulting_load = 0x6841;
  EXPECT_THAT(results_of(commit_fault, {load_from_nowhere}),
              ElementsAre(3, 0x8200, forced, 0x30000004, faulting_load));
  EXPECT_THAT(results_of(commit_fault, {undefined_code}), ElementsAre(6, 1 << 16, 0, _, _));
  for (const auto& [misdeed, status] : {std::pair{leave_thumb, 1 << 17},
                                        {float_while_off, 1 << 19},
                                        {divide_by_zero, 1 << 25},
                                        {run_registers, 1},
                                        {return_from_thread, 1},
                                        {run_nowhere, 1 << 8},
                                        {lose_stack, 1 << 12},
                                        {return_badly, 1 << 18}}) {
    EXPECT_THAT(results_of(commit_fault, {misdeed}), ElementsAre(3, status, forced, _, _)) << misdeed;
  }
}

TEST(Core, AFaultInTheHardFaultHandlerLocksUp) {
  Trial trial(commit_fault, {fault_twice});
  trial.board.run_until(1ms);
  EXPECT_THAT(trial.board.describe_core(), HasSubstr("locked up"));
}

TEST(Core, ErasedVectorsLockUp) {
  Trial trial(replay_stores, {0xE000ED08, 0x08040000, 0xE000ED04, 1 << 28});
  trial.board.run_until(1ms);
  EXPECT_TRUE(trial.board.locked_up());
}

TEST(Core, AnUnprivilegedThreadCallsFromItsOwnStackAndCannotReachTheNvic) {
  EXPECT_THAT(results_of(run_unprivileged, {undefined_code}),
              ElementsAre(0xFFFFFFFD, 0x20008000 - 32, 0xFFFFFFED, 0x20008000 - 104, 7, 0x20008004, 3, 0x8200,
                          _, 0xE000ED04, _));
}

TEST(Core, AnExceptionClearsTheExclusiveMonitor) {
  EXPECT_THAT(results_of(lose_reservation), ElementsAre(0, 1));
}
TEST(Core, CodeInRamCanBeRewritten) { EXPECT_THAT(results_of(rewrite_code), ElementsAre(1, 2, 3)); }
TEST(Core, ASoftwareResetIsRecorded) { EXPECT_THAT(results_of(request_reset), ElementsAre(0, 1)); }

TEST(Peripherals, ACompareBeyondTheWrapEndsTheSleep) {
  EXPECT_THAT(results_of(sleep_over_wrap), ElementsAre(0x10, 3, 0x20));
}
TEST(Peripherals, AFallingOutputInterruptsThroughExti) {
  EXPECT_THAT(results_of(loop_pin_back), ElementsAre(0x40, 0x40));
}

constexpr std::uint32_t rcc_cr = 0x40023800, pllcfgr = rcc_cr + 4, cfgr = rcc_cr + 8, ahb1enr = rcc_cr + 0x30,
                        apb1enr = rcc_cr + 0x40;
constexpr std::uint32_t flash_acr = 0x40023C00, usart = 0x40004400, port_a = 0x40020000,
                        port_c_odr = 0x40020814;

TEST(Peripherals, TheCrcUnitComputesCrc32Mpeg2) {
  EXPECT_THAT(results_of(replay_stores, {ahb1enr, 1 << 12, 0x40023000, 0x12345678}),
              ElementsAre(_, 0xDF8A8A2B));
}

constexpr std::uint32_t pll(std::uint32_t m, std::uint32_t n, std::uint32_t p) {
  return 0x27000000 | (p / 2 - 1) << 16 | n << 6 | m;
}

TEST(Strictness, WhatSiliconMightLetPassStopsTheRun) {
  const std::vector<std::pair<Words, std::string>> cases = {
      {{0x40000000, 1}, "TIM2 at 0x40000000: its clock is off"},
      {{0x40013000, 1}, "no modelled peripheral"},
      {{apb1enr, 1, 0x40000048, 1}, "not modelled"},
      {{rcc_cr, 0x10001}, "HSEBYP"},
      {{pllcfgr, pll(4, 100, 4), rcc_cr, 0x1000001}, "4 MHz is too fast for the PLL's input"},
      {{pllcfgr, pll(16, 336, 4), cfgr, 2}, "not ready"},
      {{pllcfgr, pll(16, 336, 4), rcc_cr, 0x1000001, flash_acr, 1, cfgr, 0x1002}, "wait states"},
      {{pllcfgr, pll(16, 336, 4), rcc_cr, 0x1000001, flash_acr, 2, cfgr, 2}, "84 MHz is too fast for APB1"},
      {{ahb1enr, 4, port_c_odr, 8, port_c_odr, 0}, "PC3 is toggled, but it is not an output"},
      {{apb1enr, 1 << 17, usart + 8, 139, usart + 12, 0x2008, usart + 4, 'x'},
       "PA2 is not in alternate function 7"},
      {{apb1enr, 1 << 17, ahb1enr, 1, port_a, 0x20, port_a + 0x20, 0x700, usart + 8, 160, usart + 12, 0x2008,
        usart + 4, 'x'},
       "100000 baud, but the host at 115200"},
      {{ahb1enr, 1 << 21, 0x400260A0, 1}, "channel 4"},
      {{0x08004000, 0}, "not set up for programming"},
      {{0xE000ED94, 1}, "MPU"},
  };
  for (const auto& [stores, complaint] : cases) {
    Trial trial(replay_stores, stores);
    EXPECT_THAT([&] { trial.board.run_until(1s); },
                ThrowsMessage<BenchError>(AllOf(HasSubstr(complaint), HasSubstr("(pc 0x0800"))));
  }
}

TEST(Strictness, EachChipHasItsOwnLimits) {
  const Words to_100_mhz = {apb1enr, 1 << 28,   0x40007000, 0xC000, pllcfgr, pll(16, 400, 4),
                            rcc_cr,  0x1000001, flash_acr,  3,      cfgr,    0x1002};
  EXPECT_EQ(Trial(replay_stores, to_100_mhz, "nucleo-f411re").results().back(), 0x100A);
  EXPECT_THROW(Trial(replay_stores, to_100_mhz, "nucleo-f401re").results(), BenchError);
  EXPECT_THROW(Trial(replay_stores, to_100_mhz, "nucleo-f446re").results(), BenchError);  // APB1 at 50 MHz
  EXPECT_FALSE(Board(chip_on("nucleo-f401re"), {}).debug_load(0x20018000, 4));
  EXPECT_THAT([] { chip_on("nucleo"); }, ThrowsMessage<InputError>(HasSubstr("nucleo-f411re")));
}

TEST(Image, AnythingButAWholeArmElfIsRefused) {
  const ScratchFolder folder;
  const std::string elf = read_file(TEST_IMAGES "/exercises.elf", 1 << 20);
  for (const std::size_t length : {0, 10, 60, 4200}) {
    write_file(folder / "cut.elf", elf.substr(0, length));
    EXPECT_THROW(read_flash_image(folder / "cut.elf"), InputError) << length;
  }
}

}  // namespace
}  // namespace laxity::emulator
