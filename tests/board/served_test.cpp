// `laxity board`, alone and under the real OpenOCD and sigrok-cli.
#include <fcntl.h>
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <unistd.h>

#include <thread>

#include "bench/board_server/server.hpp"
#include "bench/emulator/image.hpp"
#include "evidence/capture/pins.hpp"
#include "support/base/errors.hpp"
#include "support/base/files.hpp"
#include "support/testing/programs.hpp"

namespace laxity::board_server {
namespace {

using namespace std::chrono_literals;
using ::testing::HasSubstr;
using testing::run_laxity;
using testing::run_program;

const std::string ticker = TEST_IMAGES "/ticker.elf";

class ServedBoard : public ::testing::Test {
 protected:
  void start() {
    thread_ = std::jthread([this](const std::stop_token& stop) {
      while (!stop.stop_requested()) {
        board_.run_until(server_.serve());
        server_.deliver();
        board_.uart_output().clear();
        board_.pin_output().clear();
      }
    });
  }

  testing::Finished openocd(const std::string& commands) {
    return run_program(
        {"timeout", "120", "openocd", "-c",
         fmt::format("adapter driver remote_bitbang; remote_bitbang host 127.0.0.1; remote_bitbang port {}; "
                     "gdb_port disabled; telnet_port disabled; tcl_port disabled",
                     server_.endpoints().jtag_port),
         "-f", "target/stm32f4x.cfg", "-c",
         "stm32f4x.cpu configure -event reset-start {}; stm32f4x.cpu configure -event reset-init {}", "-c",
         commands});
  }

  const emulator::Chip& chip_ = emulator::chip_on("nucleo-f446re");
  ScratchFolder folder_;
  emulator::Board board_{chip_, {}};
  Server server_{board_, chip_, {0, 0, folder_ / "tty"}, 0};
  std::jthread thread_;
};

TEST_F(ServedBoard, OpenOcdFlashesItBlankAndTheImageAnswersOnTheTerminal) {
  Descriptor terminal;
  terminal.reset(open((folder_ / "tty").c_str(), O_RDWR | O_NOCTTY));
  start();
  const auto flashed = openocd("program " + ticker + " verify reset exit");
  ASSERT_EQ(flashed.exit_code, 0) << flashed.err;
  EXPECT_THAT(flashed.err, AllOf(HasSubstr("Verified OK"), Not(HasSubstr("Failed"))));

  const auto read_text = [&](std::size_t length) {
    std::string text;
    pollfd input{.fd = terminal.get(), .events = POLLIN};
    for (char byte = 0; text.size() < length && poll(&input, 1, 60'000) > 0 && read(input.fd, &byte, 1) == 1;)
      text += byte;
    return text;
  };
  EXPECT_EQ(read_text(4), "HSE\n");
  ASSERT_EQ(write(terminal.get(), "a\r\n\3", 4), 4);
  EXPECT_EQ(read_text(4), "a\r\n\3");

  const auto inspected = openocd(
      "init; halt; echo [read_memory 0x1FFF7A10 8 2]; reset halt; echo [get_reg sp]; step; "
      "echo [catch {read_memory 0x30000000 32 1}]:[read_memory 0x08000000 32 1]; shutdown");
  EXPECT_THAT(inspected.err, AllOf(HasSubstr("0x4c 0x41"), HasSubstr("sp 0x20010000"),
                                   HasSubstr("single-step"), HasSubstr("1:0x20010000")));
}

TEST_F(ServedBoard, SigrokCapturesEverySample) {
  board_.flash(emulator::read_flash_image(ticker));
  board_.run_until(5ms);
  board_.pin_output().clear();
  start();
  const auto captured = run_program(
      {"timeout", "120", "sigrok-cli", "-d",
       fmt::format("beaglelogic:conn=tcp/127.0.0.1/{}:logic_channels=8", server_.endpoints().logic_port),
       "-c", "samplerate=24m", "--samples", "1200000", "-O", "binary"});
  ASSERT_EQ(captured.out.size(), 1'200'000) << captured.err;
  for (std::size_t i = 24'000; i < captured.out.size(); ++i) {
    ASSERT_EQ(static_cast<char>(captured.out[i - 24'000] + 1), captured.out[i]) << i;
  }
}

TEST_F(ServedBoard, ABusyPortOrAFileInTheLinksPlaceIsRefused) {
  const auto busy = run_laxity({"board", "--jtag-port", std::to_string(server_.endpoints().jtag_port)});
  EXPECT_EQ(busy.exit_code, 3);
  EXPECT_THAT(busy.err, HasSubstr("--jtag-port"));
  write_file(folder_ / "notes", "mine");
  EXPECT_THROW(Terminal(folder_ / "notes"), BenchError);
  EXPECT_EQ(read_file(folder_ / "notes", 10), "mine");
}

TEST(BoardCommand, RunsAnImageAndSavesWhatItPutsOut) {
  const ScratchFolder folder;
  const auto run = run_laxity(
      {"board", "--elf", ticker, "--for", "10ms", "--uart", folder / "uart", "--pins", folder / "pins.vcd"});
  ASSERT_EQ(run.exit_code, 0) << run.err;
  EXPECT_THAT(run.out, ::testing::MatchesRegex("[0-9]+ instructions and 8[23][0-9]{4} cycles in 10 ms\n"));
  EXPECT_EQ(read_file(folder / "uart", 100), "HSE\n");
  EXPECT_EQ(capture::open_pin_file(folder / "pins.vcd")->next().size(), 10);
  EXPECT_EQ(run_laxity({"board", "--elf", ticker, "--for", "10ms", "--no-fast-forward"}).out, run.out);
}

TEST(BoardCommand, NamesItsEndpointsAndRemovesItsLink) {
  const ScratchFolder folder;
  const auto run =
      run_laxity({"board", "--for", "5ms", "--jtag-port", "0", "--logic-port", "0", "--tty", folder / "tty"});
  EXPECT_EQ(run.exit_code, 0) << run.err;
  EXPECT_THAT(run.out,
              ::testing::ContainsRegex("jtag 127.0.0.1:[1-9][0-9]+ logic 127.0.0.1:[1-9][0-9]+ tty /"));
  EXPECT_FALSE(std::filesystem::is_symlink(folder / "tty"));
}

TEST(BoardCommand, AComplaintIsInconclusiveAndBadUsageIsRefused) {
  const auto wrong_baud = run_laxity({"board", "--elf", ticker, "--for", "1s", "--baud", "9600"});
  EXPECT_EQ(wrong_baud.exit_code, 3);
  EXPECT_THAT(wrong_baud.err, HasSubstr("the host at 9600"));
  EXPECT_EQ(run_laxity({"board", "--elf", ticker, "--for", "10"}).exit_code, 2);
  EXPECT_EQ(run_laxity({"board", "--for", "1s"}).exit_code, 2);
  EXPECT_EQ(run_laxity({"board", "--elf", "CMakeLists.txt", "--for", "1s"}).exit_code, 2);
  EXPECT_EQ(run_laxity({"board", "--jtag-port", "70000"}).exit_code, 2);
}

}  // namespace
}  // namespace laxity::board_server
