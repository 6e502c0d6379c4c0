#include "programs/cli/running.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <sstream>
#include <utility>

#include "outputs/report/escape.hpp"
#include "outputs/report/formatting.hpp"
#include "outputs/report/guarantees.hpp"
#include "outputs/report/outputs.hpp"
#include "programs/cli/plan_arguments.hpp"
#include "run/engine/folder.hpp"

namespace laxity::cli {
namespace {

constexpr std::chrono::milliseconds redraw_interval{100};
constexpr std::string_view erase_line = "\r\x1b[K";

std::optional<bench::Fixture> named_fixture(const Arguments& arguments) {
  const std::optional<std::string> name = arguments.text("--fixture");
  return name ? std::optional(bench::read_fixture(*name)) : std::nullopt;
}

bench::Fixture with_firmware(bench::Fixture fixture, const Arguments& arguments) {
  if (const std::optional<std::string> image = arguments.text("--firmware")) {
    if (image->empty()) throw InputError("--firmware: the file's name is empty");
    fixture.firmware = *image;
  }
  return fixture;
}

}  // namespace

Parameter fixture_parameter(const std::string& otherwise) {
  return {"--fixture", "F",
          "The bench: a fixture file, or a shipped fixture's name (default: " + otherwise + ")"};
}

Parameter firmware_parameter() { return {"--firmware", "ELF", "Your own image, in place of the fixture's"}; }

Parameter out_parameter(const std::string& default_name) {
  return {"--out", "DIR", "The folder for the results (default: laxity-runs/" + default_name + ")"};
}

Parameter json_parameter() { return {"--json", "", "Print JSON, and nothing else"}; }

std::uint64_t positive_number(const Arguments& arguments, const std::string& name, std::uint64_t otherwise) {
  const std::uint64_t number = arguments.whole_number(name).value_or(otherwise);
  if (number == 0) throw InputError(name + ": must be at least 1");
  return number;
}

bench::Fixture chosen_fixture(const Arguments& arguments) {
  return with_firmware(named_fixture(arguments).value_or(bench::Fixture{}), arguments);
}

engine::InputFiles input_files(const Arguments& arguments, const bench::Fixture& fixture) {
  std::vector<std::filesystem::path> files = plan_files(arguments.all("PLAN"));
  for (const char* option : {"--fixture", "--firmware", "--capture"})
    files.emplace_back(arguments.text(option).value_or(""));
  files.push_back(fixture.firmware);
  return engine::InputFiles(files);
}

std::filesystem::path chosen_folder(const Arguments& arguments, const std::string& name) {
  const std::optional<std::string> out = arguments.text("--out");
  return out ? std::filesystem::path(*out) : engine::default_folder(name);
}

ProgressLine::ProgressLine()
    : on_terminal_(isatty(STDERR_FILENO) == 1),
      next_draw_(std::chrono::steady_clock::now() + redraw_interval) {}

void ProgressLine::show(std::string_view stage, std::optional<double> fraction) {
  if (!on_terminal_) return;
  const auto now = std::chrono::steady_clock::now();
  // A stage with no fraction may be long, and is not shown again.
  if (fraction && now < next_draw_) return;
  next_draw_ = now + redraw_interval;
  std::string line = fmt::format("{}{}{}", subject_, subject_.empty() ? "" : ": ", stage);
  if (fraction) line += fmt::format(" {:.0f}%", *fraction * 100);
  // With wrapping off, a line longer than the terminal is still one line.
  fmt::print(stderr, "{}\x1b[?7l{}\x1b[?7h", erase_line, report::printable(line));
  drawn_ = true;
}

void ProgressLine::clear() {
  if (std::exchange(drawn_, false)) std::fwrite(erase_line.data(), 1, erase_line.size(), stderr);
}

void ProgressLine::warn(std::string_view message) {
  clear();
  fmt::print(stderr, "warning: {}\n", report::printable(message));
}

engine::RunOptions ProgressLine::run_options(engine::InputFiles inputs) {
  return {.progress =
              [this](std::string_view stage, double fraction) {
                show(stage, stage == "running" ? std::optional(fraction) : std::nullopt);
              },
          .warn = [this](std::string_view message) { warn(subject_ + ": " + std::string(message)); },
          .stop = &interrupted(),
          .inputs = std::move(inputs)};
}

bench::Fixture fixture_to_repeat(const engine::StoredRun& stored, const Arguments& arguments,
                                 ProgressLine& progress) {
  if (!arguments.has("--fixture") && !stored.ran_in_process()) {
    progress.warn("the run was made on another bench; using the virtual board, as no --fixture is given");
  }
  return with_firmware(stored.fixture(named_fixture(arguments)), arguments);
}

ExitCode show_run(const result::Report& report, const std::filesystem::path& folder, bool as_json) {
  if (as_json) {
    std::istringstream json(report::to_json(report));
    for (std::string line; std::getline(json >> std::ws, line);) fmt::print("{}", line);
    fmt::print("\n");
  } else {
    fmt::print("{}", report::to_terminal(report::summarize(report),
                                         folder.empty() ? folder : folder / "report.html"));
  }
  return report::exit_code(report.verdict);
}

void show_suite(const std::vector<report::Summary>& runs, const std::filesystem::path& folder) {
  fmt::print("\nIndex: {}\n{}: {}\n", report::printable((folder / "index.html").string()),
             report::to_capitals(report::overall_verdict(runs)),
             report::printable(report::conclusion_of(runs)));
}

}  // namespace laxity::cli
