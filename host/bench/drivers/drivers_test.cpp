#include "bench/drivers/drivers.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <gtest/gtest.h>
#include <sys/wait.h>

#include <algorithm>
#include <csignal>
#include <fstream>
#include <list>

#include "bench/drivers/devices.hpp"
#include "bench/drivers/openocd.hpp"
#include "bench/drivers/scripted_analyzer.hpp"
#include "evidence/capture/live.hpp"
#include "support/base/errors.hpp"
#include "support/base/files.hpp"
#include "support/testing/programs.hpp"

namespace laxity::bench {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;
using capture::PinChange;
using capture::SampleTime;
using Bytes = std::vector<std::uint8_t>;

// Only a failing test waits this long.
constexpr Duration ample = 60s;

template <typename Condition>
bool eventually(Condition condition) {
  for (const Deadline deadline = after(ample); !passed(deadline); std::this_thread::sleep_for(2ms)) {
    if (condition()) return true;
  }
  return false;
}

template <typename Action>
::testing::AssertionResult fails_with(const std::string& words, Action action) {
  try {
    action();
  } catch (const BenchError& error) {
    if (std::string_view(error.what()).find(words) != std::string_view::npos)
      return ::testing::AssertionSuccess();
    return ::testing::AssertionFailure() << error.what();
  }
  return ::testing::AssertionFailure() << "no error";
}

bool is_running(pid_t pid) {
  std::string facts;
  std::getline(std::ifstream(fmt::format("/proc/{}/stat", pid)), facts);
  return !facts.empty() && facts[facts.rfind(')') + 2] != 'Z';
}

pid_t first_number(Child& child) {
  std::string line;
  while (!line.ends_with('\n') && child.receive(line, after(ample)) == Child::Received::some) {
  }
  return std::stoi(line);
}

TEST(Child, IsOutOfTheTerminalsReachAndTakesItsOwnChildrenWithIt) {
  pid_t grandchild = 0;
  {
    Child shell("/bin/sh", {"-c", "sleep 600 & echo $!; wait"}, {});
    grandchild = first_number(shell);
    EXPECT_NE(getsid(grandchild), getsid(0));
    EXPECT_FALSE(shell.finish(after(1ms)));
  }
  EXPECT_TRUE(eventually([&] { return !is_running(grandchild); }));
}

TEST(Child, OutlivesTheThreadThatStartedIt) {
  std::optional<Child> cat;
  std::thread([&] { cat.emplace("/bin/cat", std::vector<std::string>{}, Child::Options{}); }).join();
  cat->send("7\n", after(ample));
  EXPECT_EQ(first_number(*cat), 7);
  EXPECT_EQ(cat->finish(after(ample)), 0);
}

TEST(Child, DiesWithAKilledParent) {
  const ScratchFolder folder;
  const pid_t parent = fork();
  if (parent == 0) {
    Child sleeper("/bin/sh", {"-c", "echo $$; exec sleep 600"}, {});
    write_file(folder / "pid", std::to_string(first_number(sleeper)));
    raise(SIGKILL);
  }
  waitpid(parent, nullptr, 0);
  EXPECT_TRUE(eventually([&] { return !is_running(std::stoi(read_file(folder / "pid", 20))); }));
}

TEST(PowerCycle, RunsTheCommandAndReportsItsFailure) {
  const ScratchFolder folder;
  EXPECT_FALSE(power_cycle({}));
  EXPECT_TRUE(power_cycle({.power_cycle = {"touch", folder / "a; b"}}));
  EXPECT_TRUE(fs::exists(folder / "a; b"));
  EXPECT_TRUE(fails_with("status 4. Try it by hand. It said: no hub", [] {
    power_cycle({.power_cycle = {"sh", "-c", "echo no hub; exit 4"}});
  }));
  EXPECT_TRUE(fails_with("Install it", [&] { power_cycle({.power_cycle = {folder / "absent"}}); }));
}

TEST(OpenOcd, TextStaysTextAndFailuresShow) {
  OpenOcd openocd(find_openocd(), "adapter driver dummy; noinit");
  for (const std::string text : {"[shutdown] $x; \\",
                                 "} {\"\n\x1a"
                                 "1",
                                 "caf\u00e9 #"}) {
    const OpenOcd::Reply reply =
        openocd.run(fmt::format("join [lmap letter [split {} {{}}] {{format %02x [scan $letter %c]}}] {{}}",
                                tcl_word(text)),
                    ample);
    std::string digits;
    for (const char letter : text) digits += fmt::format("{:02x}", static_cast<unsigned char>(letter));
    EXPECT_EQ(reply.text, digits);
  }
  EXPECT_EQ(openocd.run("no_such_command", ample).status, OpenOcd::Reply::Status::failed);
}

TEST(Probe, AStallIsABoundedWaitWithItsLogKeptAndNoOrphan) {
  const ScratchFolder folder;
  testing::write_script(
      folder / "openocd",
      fmt::format("echo $$ >> '{}'\necho 'Info : claiming the probe' >&2\ntrap '' TERM\nexec sleep 600\n",
                  (folder / "starts").string()));
  const auto probe = open_probe({}, folder / "openocd", 1s);
  // On a busy host, the script may not have got far in the first attempt's time.
  ASSERT_TRUE(eventually([&] {
    EXPECT_TRUE(fails_with("did not answer within 1 s", [&] { probe->reset(); }));
    return probe->log().find("claiming the probe") != std::string::npos;
  }));
  EXPECT_FALSE(is_running(std::stoi(read_file(folder / "starts", 1000))));
}

class Port : public ::testing::Test {
 protected:
  static std::string receive(SerialLink& link, std::size_t count) {
    Bytes bytes;
    eventually([&] { return link.read(bytes), bytes.size() >= count; });
    return {bytes.begin(), bytes.end()};
  }

  std::string receive_at_board(std::size_t count) {
    std::string text;
    eventually([&] { return (text += board->receive()).size() >= count; });
    return text;
  }

  ScratchFolder folder;
  fs::path name = folder / "usb-STLink-if02";
  std::optional<board_server::Terminal> board{name};
};

TEST_F(Port, DropsTheLastRunsBytesAndNoneOfThisOnes) {
  const Descriptor earlier_user(open(name.c_str(), O_RDWR | O_NOCTTY));
  board->send("stale");
  pollfd waiting{earlier_user.get(), POLLIN};
  ASSERT_EQ(poll(&waiting, 1, 60'000), 1);

  const auto link = open_serial_port(name, 921'600);
  std::string every_byte;
  for (int count = 0; count < 2048; ++count) every_byte += static_cast<char>(count);
  board->send(every_byte);
  EXPECT_EQ(receive(*link, every_byte.size()), every_byte);
  link->write(Bytes(every_byte.begin(), every_byte.end()));
  EXPECT_EQ(receive_at_board(every_byte.size()), every_byte);
}

TEST_F(Port, IsFoundAgainWhenItComesBackUnderAnotherName) {
  const auto link = open_serial_port(name, 921'600);
  const fs::path first = fs::read_symlink(name);
  {
    const Descriptor keeps_the_number(open(name.c_str(), O_RDWR | O_NOCTTY));
    board.reset();
    board.emplace(name);
  }
  ASSERT_NE(fs::read_symlink(name), first);
  link->write(Bytes{'h', 'i'});
  EXPECT_EQ(receive_at_board(2), "hi");
  board->send("back");
  EXPECT_EQ(receive(*link, 4), "back");
}

TEST_F(Port, ThatStaysAwayIsAnError) {
  const auto link = open_serial_port(name, 921'600, 50ms);
  board.reset();
  EXPECT_TRUE(fails_with("went away", [&] { receive(*link, 1); }));
  EXPECT_TRUE(fails_with("went away", [&] { link->write(Bytes{1}); }));
}

TEST_F(Port, RefusalsNameTheRemedy) {
  auto link = open_serial_port(name, 115'200);
  EXPECT_TRUE(fails_with("Another program has it", [&] { open_serial_port(name, 115'200); }));
  link.reset();
  EXPECT_TRUE(fails_with("standard rate", [&] { open_serial_port(name, 123'456); }));
  EXPECT_TRUE(fails_with("Plug the board in", [&] { open_serial_port(folder / "absent", 115'200); }));
  write_file(folder / "notes", "");
  EXPECT_TRUE(fails_with("not a serial port", [&] { open_serial_port(folder / "notes", 115'200); }));
}

TEST(LiveEncoder, DropsOneSampleCodesWhereverAPacketEnds) {
  const Bytes samples{9, 1, 1, 3, 2, 2, 7, 2, 2, 5, 6, 4, 4, 4, 0};
  const std::vector<std::pair<std::uint64_t, std::uint64_t>> expected{{0, 1}, {4, 2}, {11, 4}};
  for (std::size_t cut = 0; cut <= samples.size(); ++cut) {
    capture::LiveEncoder encoder(1, {0, 1, 2, 3, 4, 5, 6, 7});
    std::vector<capture::LiveRecord> records;
    encoder.feed(std::span(samples).first(cut), records);
    encoder.feed(std::span(samples).subspan(cut), records);
    std::vector<std::pair<std::uint64_t, std::uint64_t>> changes;
    for (const capture::LiveRecord& record : records) {
      if (record.is_change) changes.emplace_back(record.sample, record.code);
    }
    EXPECT_EQ(changes, expected) << cut;
    EXPECT_TRUE(
        std::ranges::is_sorted(records, {}, [](capture::LiveRecord record) { return record.sample; }));
    EXPECT_EQ(records.back().sample, 14);
  }
}

TEST(Analyzer, CapturesThroughLibsigrokWithTheFixturesWiring) {
  const ScriptedAnalyzer device([](std::size_t packet) {
    return packet == 0 ? std::string(25, '\1') + '\3' + std::string(22, '\2') : std::string(24'000, '\x80');
  });
  Fixture fixture = device.fixture();
  fixture.channels = {"P8_46", "p8_45", "P8_43", "P8_44", "P8_41", "P8_42", "P8_39", "P8_40"};
  const auto analyzer = open_analyzer(fixture);
  for (int capture = 0; capture < 2; ++capture) {
    std::vector<PinChange> changes;
    analyzer->start();
    analyzer->follow(20ms);
    EXPECT_GE(analyzer->read(changes), SampleTime{20ms});
    // Samples 26 and 48 of 24 a microsecond.
    EXPECT_EQ(changes,
              (std::vector<PinChange>{{SampleTime{}, 2}, {SampleTime{1083ns}, 1}, {SampleTime{2us}, 0x80}}));
  }
}

TEST(Analyzer, ThatEndsAsIfNormallyIsCaught) {
  const ScriptedAnalyzer device([](std::size_t) { return std::string(1000, '\5'); });
  Fixture fixture = device.fixture();
  fixture.sigrok_driver += ":limit_samples=2400";
  const auto analyzer = open_analyzer(fixture);
  std::vector<PinChange> changes;
  analyzer->start();
  analyzer->follow(1s);
  EXPECT_EQ(analyzer->read(changes), SampleTime{100us});
  EXPECT_TRUE(fails_with("by itself after 2400 samples", [&] { analyzer->read(changes); }));
}

TEST(Analyzer, ThatHangsIsGivenUp) {
  const ScriptedAnalyzer device([](std::size_t packet) { return std::string(packet == 0 ? 2400 : 0, '\5'); });
  const auto analyzer = open_analyzer(device.fixture(), 1s);
  EXPECT_TRUE(fails_with("the analyzer stalled", [&] {
    std::vector<PinChange> changes;
    for (analyzer->start();; analyzer->read(changes)) analyzer->follow(1ms);
  }));
}

TEST(Analyzer, RefusalsNameTheRemedy) {
  const auto start = [](Fixture fixture) { return [fixture] { open_analyzer(fixture)->start(); }; };
  EXPECT_TRUE(fails_with("did you mean 'fx2lafw'?", start({.sigrok_driver = "fx2lafx"})));
  EXPECT_TRUE(fails_with("Plug it in", start({.sigrok_driver = "demo", .analyzer_usb_port = "usb/9-9"})));
  EXPECT_TRUE(fails_with("no channel 'D9' for PC0", start({.sigrok_driver = "demo", .channels = {"D9"}})));
  EXPECT_TRUE(fails_with("no such option", start({.sigrok_driver = "demo:speed=1"})));
}

TEST(Devices, ProbeAndPortAreOfOneBoard) {
  const ScratchFolder root;
  const auto put = [&](const std::string& path, const std::string& text) {
    fs::create_directories((root / path).parent_path());
    write_file(root / path, text + '\n');
  };
  std::list<board_server::Terminal> ports;
  const auto plug = [&](const std::string& place, const std::string& product, const std::string& serial) {
    for (const auto& [name, value] :
         std::vector<std::pair<std::string, std::string>>{{"idVendor", "0483"},
                                                          {"idProduct", product},
                                                          {"serial", serial},
                                                          {"busnum", "1"},
                                                          {"devnum", place.substr(2)}}) {
      put(fmt::format("sys/bus/usb/devices/{}/{}", place, name), value);
    }
    fs::create_directories(root / "dev/serial/by-id");
    ports.emplace_back(root / fmt::format("dev/serial/by-id/usb-ST_{}-if02", serial));
  };
  const auto resolved = [&](const Fixture& fixture) {
    return with_devices(fixture, find_st_links(root.path()));
  };
  const std::string port_a = root / "dev/serial/by-id/usb-ST_AA11-if02";

  plug("1-1", "5740", "other");
  EXPECT_TRUE(fails_with("Plug the board in", [&] { resolved({}); }));
  plug("1-2", "374b", "AA11");
  EXPECT_EQ(resolved({}).serial_port, port_a);
  plug("1-3", "374b", "BB22");
  EXPECT_TRUE(fails_with("2 ST-LINKs", [&] { resolved({}); }));
  EXPECT_EQ(resolved({.probe_serial = "aa11"}).serial_port, port_a);
  const Fixture by_passing_name = resolved({.serial_port = fs::canonical(port_a)});
  EXPECT_TRUE(by_passing_name.probe_serial == "AA11" && by_passing_name.serial_port == port_a);
  EXPECT_TRUE(
      fails_with("its probe is BB22", [&] { resolved({.probe_serial = "BB22", .serial_port = port_a}); }));

  put("dev/bus/usb/001/002", "");
  EXPECT_NE(probe_remedy({.probe_serial = "AA11"}, find_st_links(root.path())).find("replugged"),
            std::string::npos);
  EXPECT_NE(probe_remedy({.probe_serial = "BB22"}, find_st_links(root.path())).find("no permission"),
            std::string::npos);
}

}  // namespace
}  // namespace laxity::bench
