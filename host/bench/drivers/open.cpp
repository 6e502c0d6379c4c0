#include <fmt/core.h>

#include <thread>

#include "bench/drivers/devices.hpp"
#include "bench/drivers/drivers.hpp"
#include "bench/drivers/openocd.hpp"
#include "bench/drivers/virtual_bench.hpp"
#include "support/base/errors.hpp"
#include "support/process/spawn.hpp"
#include "support/text/words.hpp"

namespace laxity::bench {
namespace {

using namespace std::chrono_literals;

class HardwareBench final : public Bench {
 public:
  // The port's lock stands for the whole board: it is taken before the probe can reset another's run, and
  // released last.
  HardwareBench(const Fixture& fixture, const std::filesystem::path& openocd)
      : serial_(open_serial_port(fixture.serial_port, fixture.baud)),
        probe_(open_probe(fixture, openocd)),
        analyzer_(open_analyzer(fixture)) {}

  Probe& probe() override { return *probe_; }
  SerialLink& serial() override { return *serial_; }
  Analyzer& analyzer() override { return *analyzer_; }

  // A served board may run slower than real time, and its samples say by how much.
  void wait(Duration time) override {
    std::this_thread::sleep_for(time);
    analyzer_->follow(time);
  }

 private:
  std::unique_ptr<SerialLink> serial_;
  std::unique_ptr<Probe> probe_;
  std::unique_ptr<LiveAnalyzer> analyzer_;
};

bool is_attached(const Fixture& fixture) try {
  return access(with_devices(fixture, find_st_links()).serial_port.c_str(), R_OK | W_OK) == 0;
} catch (const BenchError&) {
  return false;
}

}  // namespace

std::unique_ptr<Bench> open_bench(const Fixture& fixture) {
  if (fixture.drivers == Fixture::Drivers::in_process) return open_virtual_bench(fixture);
  const std::filesystem::path openocd = find_openocd();
  return std::make_unique<HardwareBench>(with_devices(fixture, find_st_links()), openocd);
}

bool power_cycle(const Fixture& fixture) {
  if (fixture.power_cycle.empty()) return false;
  const std::string name = text::quote(fixture.power_cycle.front());
  const auto program = process::find_program(fixture.power_cycle.front());
  if (!program)
    throw BenchError(
        fmt::format("the power-cycle command {} was not found. Install it, or give its full path.", name));

  constexpr Duration longest = 4 * default_timeout;
  Child command(*program, {fixture.power_cycle.begin() + 1, fixture.power_cycle.end()},
                {.output = Child::Output::log});
  const std::optional<int> status = command.finish(after(longest));
  if (status != 0) {
    throw BenchError(fmt::format(
        "the power-cycle command {} {}. Try it by hand. It said: {}", name,
        status ? fmt::format("ended with status {}", *status) : "did not end within " + to_text(longest),
        command.last_words()));
  }
  // USB takes a moment. A board that stays away is for the next open_bench to report.
  const bool on_usb = fixture.drivers == Fixture::Drivers::hardware && fixture.bitbang_port == 0;
  for (const Deadline deadline = after(5s); on_usb && !is_attached(fixture) && !passed(deadline);)
    std::this_thread::sleep_for(100ms);
  return true;
}

}  // namespace laxity::bench
