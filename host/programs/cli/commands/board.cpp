#include "bench/emulator/board.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "bench/board_server/server.hpp"
#include "bench/drivers/fixture.hpp"
#include "bench/emulator/image.hpp"
#include "evidence/capture/pins.hpp"
#include "programs/cli/command.hpp"
#include "support/base/files.hpp"
#include "support/text/quantity.hpp"

namespace laxity::cli {
namespace {

using namespace std::chrono_literals;
using emulator::BoardTime;

constexpr Duration longest_run = 24h * 100;
constexpr double most_drift_ppm = 100'000;

// The files of --uart and --pins. The pins keep their exact times: no analyzer stands between.
class SavedOutput {
 public:
  explicit SavedOutput(const Arguments& arguments) {
    if (const auto path = arguments.text("--uart")) uart_.emplace(*path);
    if (const auto path = arguments.text("--pins")) pins_ = capture::create_pin_file(*path);
    add({});
  }

  void take_from(emulator::Board& board) {
    std::vector<std::uint8_t>& bytes = board.uart_output();
    if (uart_) uart_->write({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
    bytes.clear();
    for (const emulator::PinLevels& levels : board.pin_output()) add(levels);
    board.pin_output().clear();
  }

  void finish(BoardTime end) {
    if (uart_) uart_->commit();
    if (pins_) pins_->finish(rounded(end));
  }

 private:
  static capture::SampleTime rounded(BoardTime time) {
    return capture::SampleTime(std::chrono::round<Duration>(time));
  }
  void add(emulator::PinLevels levels) {
    const capture::PinChange change{rounded(levels.time), levels.code};
    if (pins_) pins_->write({&change, 1});
  }

  std::optional<AtomicFile> uart_;
  std::unique_ptr<capture::PinSink> pins_;
};

std::optional<std::uint64_t> number_within(const Arguments& arguments, const std::string& option,
                                           std::uint64_t least, std::uint64_t most) {
  const auto number = arguments.whole_number(option);
  if (number && (*number < least || *number > most))
    throw InputError(fmt::format("{} must be from {} to {}", option, least, most));
  return number;
}

BoardTime end_of_run(const Arguments& arguments) {
  const auto given = arguments.text("--for");
  if (!given) return longest_run;
  const Duration time = text::located({"--for"}, "the time", [&] { return text::parse_time(*given); });
  if (time <= 0ns || time > longest_run) throw InputError("--for must be above zero and at most 100 days");
  return time;
}

std::optional<board_server::Endpoints> endpoints_wanted(const Arguments& arguments) {
  const auto jtag_port = number_within(arguments, "--jtag-port", 0, 65535);
  const auto logic_port = number_within(arguments, "--logic-port", 0, 65535);
  const auto tty = arguments.text("--tty");
  if (arguments.has("--for") && !jtag_port && !logic_port && !tty) return std::nullopt;
  const board_server::Endpoints usual;
  return board_server::Endpoints{static_cast<std::uint16_t>(jtag_port.value_or(usual.jtag_port)),
                                 static_cast<std::uint16_t>(logic_port.value_or(usual.logic_port)),
                                 tty.value_or(usual.tty)};
}

// Returns whether the model had no complaint. A served board outlives one, and can be flashed anew.
bool run_served(emulator::Board& board, board_server::Server& server, BoardTime end, SavedOutput& output) {
  bool sound = true;
  BoardTime quiet_until{};
  while (board.now() < end && !interrupted()) {
    try {
      board.run_until(std::min(server.serve(), end));
    } catch (const BenchError& complaint) {
      if (board.now() >= quiet_until) fmt::print(stderr, "laxity: {}\n", complaint.what());
      quiet_until = board.now() + 100ms;
      board.hang();
      sound = false;
    }
    server.deliver();
    output.take_from(board);
  }
  return sound;
}

bool run_alone(emulator::Board& board, BoardTime end, SavedOutput& output) {
  try {
    while (board.now() < end && !interrupted() && !board.locked_up()) {
      board.run_until(std::min<BoardTime>(board.now() + 10ms, end));
      output.take_from(board);
    }
    if (board.locked_up()) throw BenchError("the core has " + board.describe_core());
    return true;
  } catch (const BenchError& complaint) {
    fmt::print(stderr, "laxity: {}\n", complaint.what());
    output.take_from(board);
    return false;
  }
}

void print_counts(const emulator::Board& board, bool as_json) {
  const emulator::Counters counters = board.counters();
  const Duration time = std::chrono::round<Duration>(board.now());
  if (as_json) {
    fmt::print("{{\"format\": 1, \"time_us\": {:.3f}, \"instructions\": {}, \"cycles\": {}}}\n", to_us(time),
               counters.instructions, counters.cycles);
  } else {
    fmt::print("{} instructions and {} cycles in {}\n", counters.instructions, counters.cycles,
               to_text(time));
  }
}

ExitCode serve_board(const Arguments& arguments) {
  const emulator::Chip& chip = emulator::chip_on(arguments.text("--board").value_or(bench::Fixture{}.board));
  const BoardTime end = end_of_run(arguments);
  const std::optional<board_server::Endpoints> wanted = endpoints_wanted(arguments);
  const double drift_ppm = arguments.number("--drift").value_or(0);
  if (!(std::abs(drift_ppm) <= most_drift_ppm))
    throw InputError(fmt::format("--drift must be within {} ppm", most_drift_ppm));
  if (!wanted && !arguments.has("--elf"))
    throw InputError("--for needs an image to run: give --elf, or a port to flash it through");

  emulator::Board board(chip, {.baud = number_within(arguments, "--baud", 1, 20'000'000),
                               .fast_forward = !arguments.has("--no-fast-forward")});
  if (const auto elf = arguments.text("--elf")) board.flash(emulator::read_flash_image(*elf));
  SavedOutput output(arguments);
  interrupted();
  bool sound = false;
  if (wanted) {
    board_server::Server server(board, chip, *wanted, drift_ppm);
    const board_server::Endpoints open = server.endpoints();
    std::FILE* stream = arguments.has("--json") ? stderr : stdout;
    fmt::print(stream, "{}: jtag 127.0.0.1:{} logic 127.0.0.1:{} tty {}\n", chip.board, open.jtag_port,
               open.logic_port, open.tty.string());
    std::fflush(stream);
    sound = run_served(board, server, end, output);
  } else {
    sound = run_alone(board, end, output);
  }
  output.finish(board.now());
  print_counts(board, arguments.has("--json"));
  return sound ? ExitCode::pass : ExitCode::inconclusive;
}

const Registration board_command({
    .name = "board",
    .summary = "Serve a virtual board to OpenOCD, sigrok and a terminal, or run an image on it",
    .example = "laxity board --elf blinky.elf --for 2s --uart uart.bin --pins pins.vcd",
    .parameters =
        {
            {"--board", "NAME", "nucleo-f446re (the default), nucleo-f401re or nucleo-f411re"},
            {"--elf", "FILE", "The image in the flash; without it the flash is blank"},
            {"--for", "TIME", "Stop after this much virtual time; serve only if a port or --tty is given"},
            {"--uart", "FILE", "Save the bytes that USART2 sends"},
            {"--pins", "FILE", "Save PC0 to PC7 as a VCD"},
            {"--jtag-port", "N",
             "The TCP port for OpenOCD's remote_bitbang: 9824 by default, 0 for any free one"},
            {"--logic-port", "N",
             "The TCP port for sigrok's beaglelogic: 5555 by default, 0 for any free one"},
            {"--tty", "PATH", "The link to the UART's terminal: /tmp/laxity-board.tty by default"},
            {"--baud", "N", "The host's baud rate, which the firmware must match; by default any will do"},
            {"--drift", "PPM", "How fast the analyzer's clock runs against the board's"},
            {"--no-fast-forward", "", "Execute every turn of a countdown loop"},
            {"--json", "", "Print the counts as JSON"},
        },
    .run = serve_board,
});

}  // namespace
}  // namespace laxity::cli
