#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "bench/drivers/devices.hpp"
#include "bench/drivers/drivers.hpp"
#include "bench/drivers/openocd.hpp"
#include "bench/target/session.hpp"
#include "outputs/report/escape.hpp"
#include "programs/cli/command.hpp"
#include "support/base/files.hpp"

namespace laxity::cli {
namespace {

using bench::Fixture;

class Checklist {
 public:
  // With "# ", the list is a comment above a drafted fixture.
  explicit Checklist(std::string_view lead = "") : lead_(lead) {}

  void ok(std::string_view link, std::string_view text) const { print("ok", link, text); }
  void warn(std::string_view link, std::string_view text) const { print("warn", link, text); }
  void fail(std::string_view link, std::string_view text) {
    print("FAIL", link, text);
    if (first_failure_.empty()) first_failure_ = fmt::format("{}: {}", link, report::printable(text));
  }

  // Says whether `test` got through without a BenchError.
  bool attempt(std::string_view link, const std::function<void()>& test) {
    try {
      test();
      return true;
    } catch (const BenchError& error) {
      fail(link, error.what());
      return false;
    }
  }

  ExitCode conclude() const {
    if (!first_failure_.empty()) throw BenchError("the bench is not ready. Start with its " + first_failure_);
    return ExitCode::pass;
  }

 private:
  void print(std::string_view status, std::string_view link, std::string_view text) const {
    fmt::print("{}{:<5} {:<9} {}\n", lead_, status, link, report::printable(text));
    std::fflush(stdout);
  }

  std::string_view lead_;
  std::string first_failure_;
};

void list_probes(Checklist& list, Fixture& draft) {
  list.attempt("tools", [&] { list.ok("tools", bench::find_openocd().string()); });
  const std::vector<bench::StLink> probes = bench::find_st_links();
  if (probes.empty())
    list.fail("probe",
              "no ST-LINK is attached. Plug in a Nucleo with a USB data cable, or use the virtual board, "
              "which needs none.");
  for (const bench::StLink& probe : probes) {
    const std::string name = fmt::format("ST-LINK {} at {}", probe.serial, probe.usb_port);
    probe.accessible ? list.ok("probe", name)
                     : list.fail("probe", fmt::format("no permission for {}. {}", name, bench::udev_remedy));
  }
  const std::vector<std::filesystem::path> ports = bench::find_serial_ports();
  if (ports.empty())
    list.fail("port", "there is none in /dev/serial/by-id. A Nucleo's comes with its ST-LINK.");
  for (const std::filesystem::path& port : ports) {
    const bool accessible = access(port.c_str(), R_OK | W_OK) == 0;
    accessible
        ? list.ok("port", port.string())
        : list.warn("port", fmt::format("no permission for {}. {}", port.string(), bench::udev_remedy));
  }
  if (probes.empty()) return;
  draft.probe_serial = probes.front().serial;
  draft.serial_port = probes.front().serial_port;
}

void list_analyzers(Checklist& list, Fixture& draft) {
  const std::vector<bench::FoundAnalyzer> analyzers = bench::find_analyzers();
  for (const bench::FoundAnalyzer& found : analyzers) {
    list.ok("analyzer", fmt::format("{} ({}, {} channels) at {}", found.model, found.driver,
                                    found.channels.size(), found.usb_port));
  }
  const auto usable = std::ranges::find_if(analyzers, [&](const bench::FoundAnalyzer& found) {
    return found.channels.size() >= draft.channels.size();
  });
  if (usable == analyzers.end()) {
    throw BenchError(
        fmt::format("libsigrok finds none with 8 channels. Plug one in, and install sigrok-firmware-fx2lafw. "
                    "If it is in: {}",
                    bench::udev_remedy));
  }
  draft.sigrok_driver = usable->driver;
  if (analyzers.size() > 1) draft.analyzer_usb_port = usable->usb_port;
  std::copy_n(usable->channels.begin(), draft.channels.size(), draft.channels.begin());
}

ExitCode survey(const std::optional<std::string>& out) {
  if (out && is_there(*out)) {
    throw InputError({*out}, "exists already; give --out a new name");
  }
  Checklist list("# ");
  Fixture draft = bench::read_fixture(Fixture{}.board);
  draft.name = "bench";
  list_probes(list, draft);
  list.attempt("analyzer", [&] { list_analyzers(list, draft); });

  const std::string yaml =
      "# A draft. Check the board's type, then test it with `laxity doctor --fixture FILE`.\n" +
      bench::to_yaml(draft);
  if (out) write_file(*out, yaml);
  fmt::print("\n{}", out ? fmt::format("# The draft is in {}.\n", report::printable(*out)) : yaml);
  return list.conclude();
}

void report_checkup(Checklist& list, const target::Checkup& checkup) {
  list.ok("firmware", checkup.firmware + ", answers on the serial port");
  if (checkup.wiring_faults.empty()) list.ok("wiring", "PC0 to PC7 each reach their channel");
  for (const std::string& fault : checkup.wiring_faults) list.fail("wiring", fault);
  if (!checkup.external_clock) {
    list.warn("clock",
              "the board runs on its RC oscillator, which is good to 1% only and unfit for timing. Close "
              "SB16 and SB50, which bring it the ST-LINK's 8 MHz.");
  }
  if (checkup.drift_ppm)
    list.ok("drift",
            fmt::format("{:+.1f} ppm, the board's clock against the analyzer's", *checkup.drift_ppm));
}

// A broken link does not keep the others from being tested, unless they depend on it.
ExitCode examine(const Fixture& fixture) {
  Checklist list;
  std::unique_ptr<bench::Bench> bench;
  const bool opened = list.attempt("board", [&] {
    bench = bench::open_bench(fixture);
    const bool hardware = fixture.drivers == Fixture::Drivers::hardware;
    list.ok("board", fmt::format("{}, {} at {} baud", fixture.board,
                                 hardware ? "its port locked" : "in process", fixture.baud));
  });
  const bool flashed = opened && list.attempt("probe", [&] {
    bench::Probe& probe = bench->probe();
    probe.flash(fixture.image());
    list.ok("probe", fmt::format("{} {} holds {}", probe.is_virtual() ? "the virtual chip" : "the chip",
                                 probe.unique_id(), fixture.image().string()));
  });
  const bool captures = list.attempt("analyzer", [&] {
    const auto alone = opened ? nullptr : bench::open_analyzer(fixture);
    bench::Analyzer& analyzer = opened ? bench->analyzer() : *alone;
    analyzer.start();
    analyzer.stop();
    list.ok("analyzer",
            fmt::format("samples flow at {:g} MHz", static_cast<double>(fixture.sample_rate_hz) / 1e6));
  });
  if (flashed && captures) list.attempt("firmware", [&] { report_checkup(list, target::check_up(*bench)); });
  return list.conclude();
}

ExitCode diagnose(const Arguments& arguments) {
  if (arguments.has("FIXTURE") + arguments.has("--fixture") + arguments.has("--out") > 1) {
    throw InputError("give one fixture to test, or --out to draft one");
  }
  const auto fixture = arguments.text(arguments.has("FIXTURE") ? "FIXTURE" : "--fixture");
  return fixture ? examine(bench::read_fixture(*fixture)) : survey(arguments.text("--out"));
}

const Registration doctor_command({
    .name = "doctor",
    .summary = "List this host's probes, ports and analyzers and draft a fixture, or test a fixture's bench",
    .example = "laxity doctor --fixture virtual",
    .parameters = {{"FIXTURE", "", "The same as --fixture"},
                   {"--fixture", "F",
                    "A fixture's file, or a shipped one's name: flash it, and test each link and wire"},
                   {"--out", "FILE", "Write the drafted fixture to this new file"}},
    .run = diagnose,
});

}  // namespace
}  // namespace laxity::cli
