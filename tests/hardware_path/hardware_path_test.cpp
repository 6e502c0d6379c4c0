// The hardware drivers from end to end: the real OpenOCD, libsigrok and a pty, on `laxity board`.
#include <fcntl.h>
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <fstream>
#include <sstream>
#include <thread>

#include "bench/board_server/channels.hpp"
#include "bench/drivers/bench.hpp"
#include "bench/drivers/child.hpp"
#include "evidence/capture/pins.hpp"
#include "support/base/errors.hpp"
#include "support/base/files.hpp"
#include "support/base/install.hpp"
#include "support/testing/programs.hpp"

namespace laxity {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;
using bench::after;
using bench::Child;
using ::testing::HasSubstr;
using testing::run_laxity;

// Only a failing test waits this long.
constexpr Duration ample = 300s;

constexpr char plan_text[] = R"(
scheduler: rm
protocol: pip
tasks:
  - {name: high, period: 10ms, offset: 1ms, body: [{run: 500us}, {lock: bus, body: [{run: 1ms}]}]}
  - {name: middle, period: 20ms, offset: 2ms, wcet: 4ms}
  - {name: low, period: 40ms, body: [{lock: bus, body: [{run: 3ms}]}, {run: 6ms}]}
)";

std::string contents(const fs::path& path) { return read_file(path, 1 << 28); }

std::vector<std::string> split(const std::string& text, char delimiter) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, delimiter);) parts.push_back(part);
  return parts;
}

template <typename Condition>
bool eventually(Condition condition) {
  for (const auto deadline = after(ample); !bench::passed(deadline); std::this_thread::sleep_for(10ms)) {
    if (condition()) return true;
  }
  return false;
}

// The living processes, by name, that have `mark` in their environment: a run and all that it started.
std::map<std::string, pid_t> processes_marked(const std::string& mark) {
  std::map<std::string, pid_t> found;
  for (const fs::path& process : fs::directory_iterator("/proc")) {
    std::ifstream environment(process / "environ");
    for (std::string entry; std::getline(environment, entry, '\0');) {
      std::string name;
      if (entry == mark && std::getline(std::ifstream(process / "comm"), name))
        found[name] = std::atoi(process.filename().c_str());
    }
  }
  return found;
}

// Stands between libsigrok and the board, and can lose samples with no marker, as USB does.
class LossyCable {
 public:
  explicit LossyCable(std::uint16_t board_port)
      : board_port_(board_port), thread_([this](const std::stop_token& stop) {
          while (!stop.stop_requested()) relay();
        }) {}

  std::uint16_t port() const { return port_.number(); }
  void lose(std::size_t samples) { to_lose_ = samples; }

 private:
  void relay() {
    std::array interests{port_.interest(), pollfd{board_.get(), POLLIN}};
    poll(interests.data(), port_.outbox.empty() ? 2 : 1, 5);
    if (port_.accept()) connect_board();
    const std::string_view request = port_.receive();
    send(board_.get(), request.data(), request.size(), MSG_NOSIGNAL);
    if (!port_.connected()) return board_.reset(-1);
    if (port_.outbox.empty()) {
      const auto count = static_cast<std::size_t>(
          std::max<ssize_t>(0, recv(board_.get(), block_.data(), block_.size(), MSG_DONTWAIT)));
      const std::size_t lost = std::min<std::size_t>(count, to_lose_);
      to_lose_ -= lost;
      port_.outbox.assign(block_.data() + lost, count - lost);
    }
    port_.flush();
  }

  void connect_board() {
    const sockaddr_in address{AF_INET, htons(board_port_), {htonl(INADDR_LOOPBACK)}};
    board_.reset(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
    EXPECT_EQ(connect(board_.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address), 0);
  }

  std::uint16_t board_port_;
  board_server::Port port_{0, ""};
  Descriptor board_;
  std::array<char, 1 << 16> block_{};
  std::atomic<std::size_t> to_lose_ = 0;
  std::jthread thread_;
};

// One board for all the tests, and one calibration of it.
class HardwarePath : public ::testing::Test {
 protected:
  struct Board {
    Board()
        : process(programs_folder() / "laxity",
                  {"board", "--jtag-port", "0", "--logic-port", "0", "--tty", folder / "tty"}, {}) {
      std::string line;
      while (!line.ends_with('\n') && process.receive(line, after(ample)) == Child::Received::some) {
      }
      EXPECT_EQ(
          std::sscanf(line.c_str(), "%*s jtag 127.0.0.1:%hu logic 127.0.0.1:%hu", &jtag_port, &logic_port), 2)
          << process.log();
    }

    ScratchFolder folder;
    Child process;
    std::uint16_t jtag_port = 0;
    std::uint16_t logic_port = 0;
  };

  static void SetUpTestSuite() {
    board = std::make_unique<Board>();
    setenv("XDG_CACHE_HOME", (board->folder / "cache").c_str(), 1);
  }
  static void TearDownTestSuite() { board.reset(); }

  HardwarePath() {
    fixture.bitbang_port = board->jtag_port;
    fixture.serial_port = board->folder / "tty";
    use_logic_port(board->logic_port);
  }

  void use_logic_port(std::uint16_t port) {
    fixture.sigrok_driver.replace(fixture.sigrok_driver.rfind('/') + 1, std::string::npos,
                                  fmt::format("{}:logic_channels=8", port));
  }

  std::string fixture_file() const {
    write_file(folder / "bench.yaml", bench::to_yaml(fixture));
    return folder / "bench.yaml";
  }

  std::string plan_file(const std::string& duration) const {
    write_file(folder / "plan.yaml", fmt::format("duration: {}{}", duration, plan_text));
    return folder / "plan.yaml";
  }

  std::vector<std::string> run_command(const std::string& duration, const std::string& setting) const {
    return {"env",
            setting,
            programs_folder() / "laxity",
            "run",
            plan_file(duration),
            "--fixture",
            fixture_file(),
            "--out",
            out};
  }

  // Starts a run, and returns once it has stored some of its evidence.
  std::unique_ptr<Child> start_run(const std::string& duration) const {
    const std::vector<std::string> command = run_command(duration, mark);
    auto run = std::make_unique<Child>("/usr/bin/env", std::vector(command.begin() + 1, command.end()),
                                       Child::Options{Child::Output::log});
    EXPECT_TRUE(eventually([&] {
      std::error_code ignored;
      return std::ranges::any_of(fs::directory_iterator(out, ignored), [&](const fs::path& file) {
        std::string first_line;
        return !std::getline(std::ifstream(file), first_line).fail() &&
               file.filename().string().starts_with(".laxity-draft") && !first_line.starts_with('{');
      });
    })) << run->log();
    return run;
  }

  testing::Finished run_with_openocd(const std::string& script) const {
    testing::write_script(folder / "openocd", script);
    return testing::run_program(run_command("40ms", "PATH=" + folder.path().string()));
  }

  static inline std::unique_ptr<Board> board;
  ScratchFolder folder;
  fs::path out = folder / "run";
  std::string mark = "LAXITY_TEST_RUN=" + folder.path().string();
  bench::Fixture fixture = bench::read_fixture("served-board");
};

TEST_F(HardwarePath, ABlankBoardIsFlashedAndItsJobsMatchTheRunInProcess) {
  const Board blank;
  fixture.bitbang_port = blank.jtag_port;
  fixture.serial_port = blank.folder / "tty";
  use_logic_port(blank.logic_port);
  const auto served = testing::run_program(run_command("200ms", mark));
  ASSERT_EQ(served.exit_code, 0) << served.out << served.err;
  EXPECT_THAT(contents(out / "probe.log"), HasSubstr("flashed and verified"));
  EXPECT_THAT(contents(out / "report.json"), HasSubstr(R"("bench": "virtual")"));
  EXPECT_THAT(processes_marked(mark), ::testing::IsEmpty());
  ASSERT_EQ(run_laxity({"run", plan_file("200ms"), "--out", folder / "in-process"}).exit_code, 0);

  const auto rows = split(contents(out / "jobs.csv"), '\n');
  const auto expected_rows = split(contents(folder / "in-process/jobs.csv"), '\n');
  ASSERT_EQ(rows.size(), 1 + 20 + 10 + 5);
  ASSERT_EQ(rows.size(), expected_rows.size());
  // A time lies between two edges, each of which either capture may see up to a sample late.
  constexpr double uncertainty_us = 2.0 / 24 + 0.002;
  for (std::size_t row = 1; row < rows.size(); ++row) {
    const auto cells = split(rows[row], ',');
    const auto expected = split(expected_rows[row], ',');
    for (const std::size_t word : {0, 1, 5}) EXPECT_EQ(cells.at(word), expected.at(word));
    for (const std::size_t time : {2, 3, 4})
      EXPECT_NEAR(std::stod(cells.at(time)), std::stod(expected.at(time)), uncertainty_us) << rows[row];
  }
}

TEST_F(HardwarePath, TheProbeChecksTheChipSkipsAnImageThatIsThereAndReadsFaults) {
  bench::open_bench(fixture)->probe().flash(fixture.image());
  {
    const auto bench = bench::open_bench(fixture);
    bench->probe().flash(fixture.image());
    EXPECT_THAT(bench->probe().log(),
                AllOf(HasSubstr("already in the flash"), Not(HasSubstr("flashed and"))));
    EXPECT_EQ(bench->probe().unique_id(), "4c4158495459564952545541");  // "LAXITYVIRTUA"
    bench->probe().reset();
    EXPECT_THAT(bench->probe().post_mortem(), AllOf(HasSubstr("pc 0x0800"), HasSubstr("CFSR 0x00000000")));

    const auto second_user =
        run_laxity({"run", plan_file("40ms"), "--fixture", fixture_file(), "--out", out});
    EXPECT_EQ(second_user.exit_code, 3);
    EXPECT_THAT(second_user.out + second_user.err, HasSubstr("Another program has it"));
  }
  fixture.board = "nucleo-f401re";
  const auto wrong_chip = run_laxity({"doctor", fixture_file()});
  EXPECT_EQ(wrong_chip.exit_code, 3);
  EXPECT_THAT(wrong_chip.out, HasSubstr("Write 'board: nucleo-f446re'"));
}

TEST_F(HardwarePath, DoctorPassesASoundBenchAndFindsSwappedWires) {
  const auto sound = run_laxity({"doctor", "--fixture", fixture_file()});
  EXPECT_EQ(sound.exit_code, 0) << sound.out;
  EXPECT_THAT(sound.out, AllOf(HasSubstr("ok    wiring"), HasSubstr("ppm"), Not(HasSubstr("warn"))));

  fixture.channels = {"P8_45", "P8_46", "P8_42", "P8_44", "P8_41", "P8_43", "P8_39", "P8_40"};
  const auto swapped = run_laxity({"doctor", "--fixture", fixture_file()});
  EXPECT_EQ(swapped.exit_code, 3);
  EXPECT_THAT(swapped.out, AllOf(HasSubstr("FAIL  wiring"), HasSubstr("PC2"), HasSubstr("PC5")));
}

TEST_F(HardwarePath, CtrlCHaltsTheTargetKeepsTheEvidenceAndLeavesNoChild) {
  const auto run = start_run("600s");
  const auto processes = processes_marked(mark);
  ASSERT_TRUE(processes.contains("laxity") && processes.contains("openocd") &&
              processes.contains("laxity-sigrok"));
  kill(-processes.at("laxity"), SIGINT);  // to the whole group, as a terminal does
  EXPECT_EQ(run->finish(after(ample)), 3) << run->log();
  EXPECT_THAT(processes_marked(mark), ::testing::IsEmpty());
  EXPECT_THAT(contents(out / "report.json"), AllOf(HasSubstr("inconclusive"), HasSubstr("interrupted")));
  EXPECT_THAT(contents(out / "jobs.csv"), HasSubstr(",met"));

  const auto bench = bench::open_bench(fixture);
  std::vector<capture::PinChange> changes;
  bench->analyzer().start();
  bench->wait(100ms);
  bench->analyzer().read(changes);
  EXPECT_EQ(changes.size(), 1) << "the target still runs";
}

TEST_F(HardwarePath, AKilledRunLeavesNoChild) {
  const auto run = start_run("600s");
  const auto processes = processes_marked(mark);
  ASSERT_EQ(processes.size(), 3);
  // A stopped process would not notice that its input has closed.
  for (const char* child : {"openocd", "laxity-sigrok"}) kill(processes.at(child), SIGSTOP);
  kill(processes.at("laxity"), SIGKILL);
  EXPECT_TRUE(eventually([&] { return processes_marked(mark).empty(); }));
}

TEST_F(HardwarePath, ATransferDroppedWithNoMarkerMakesTheRunInconclusive) {
  LossyCable cable(board->logic_port);
  use_logic_port(cable.port());
  const auto run = start_run("5s");
  cable.lose(512);
  EXPECT_EQ(run->finish(after(ample)), 3) << run->log();
  EXPECT_THAT(contents(out / "report.json"), HasSubstr("evidence_lost"));
}

TEST_F(HardwarePath, AModemProberDoesNotDisturbARun) {
  const auto run = start_run("5s");
  const Descriptor port(open(fixture.serial_port.c_str(), O_WRONLY | O_NOCTTY));
  constexpr std::string_view commands = "AT\r\nATE0\r\nAT+GCAP\r\n";
  EXPECT_EQ(write(port.get(), commands.data(), commands.size()), commands.size());
  EXPECT_EQ(run->finish(after(ample)), 0) << run->log();
}

TEST_F(HardwarePath, AWedgedProbeIsTriedAFewTimesAndItsLogKept) {
  const auto run = run_with_openocd("echo 'Error: open failed' >&2; exit 1");
  EXPECT_EQ(run.exit_code, 3);
  EXPECT_THAT(run.out + run.err, HasSubstr("OpenOCD ended with status 1: open failed"));
  EXPECT_EQ(contents(out / "probe.log"), "Error: open failed\nError: open failed\nError: open failed\n");
}

TEST_F(HardwarePath, AMissingToolNamesTheRemedy) {
  const auto run = testing::run_program(run_command("40ms", "PATH=" + folder.path().string()));
  EXPECT_EQ(run.exit_code, 3);
  EXPECT_THAT(run.out + run.err, HasSubstr("apt install openocd"));
}

TEST(Doctor, MeasuresDriftFindsALooseWireAndWarnsOfTheRcOscillator) {
  const ScratchFolder folder;
  const auto doctor = [&](const std::string& yaml) {
    write_file(folder / "bench.yaml", yaml);
    return run_laxity({"doctor", "--fixture", folder / "bench.yaml"});
  };
  // An analyzer that runs fast makes the board seem slow.
  const auto drifting = doctor("analyzer: {drift_ppm: 120}");
  ASSERT_EQ(drifting.exit_code, 0) << drifting.out;
  EXPECT_NEAR(std::stod(drifting.out.substr(drifting.out.find("drift ") + 6)), -120, 1);

  const auto loose = doctor("faults: [{kind: stick_pin, pin: PC3}]");
  EXPECT_EQ(loose.exit_code, 3);
  EXPECT_THAT(loose.err, HasSubstr("PC3"));
  EXPECT_THAT(doctor("faults: [{kind: no_crystal}]").out, HasSubstr("RC oscillator"));
}

TEST(Doctor, DraftsAFixtureThatCanBeReadAndOverwritesNothing) {
  const ScratchFolder folder;
  EXPECT_EQ(bench::parse_fixture(run_laxity({"doctor"}).out, "draft.yaml").drivers,
            bench::Fixture::Drivers::hardware);
  write_file(folder / "mine.yaml", "mine");
  EXPECT_EQ(run_laxity({"doctor", "--out", folder / "mine.yaml"}).exit_code, 2);
  EXPECT_EQ(contents(folder / "mine.yaml"), "mine");
}

}  // namespace
}  // namespace laxity
