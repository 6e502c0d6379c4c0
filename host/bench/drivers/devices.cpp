#include "bench/drivers/devices.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "support/base/errors.hpp"
#include "support/text/words.hpp"

namespace laxity::bench {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> sorted_entries(const fs::path& folder) {
  std::error_code ignored;
  std::vector<fs::path> entries(fs::directory_iterator(folder, ignored), {});
  std::ranges::sort(entries);
  return entries;
}

std::string attribute(const fs::path& device, const char* name) {
  std::string line;
  std::getline(std::ifstream(device / name), line);
  return line;
}

bool is_st_link(const fs::path& device) {
  constexpr std::array products{"3748", "374b", "374d", "374e", "374f", "3752", "3753", "3754"};
  return attribute(device, "idVendor") == "0483" &&
         std::ranges::count(products, attribute(device, "idProduct")) > 0;
}

const StLink* with_serial(const std::vector<StLink>& attached, const std::string& serial) {
  const auto found = std::ranges::find_if(
      attached, [&](const StLink& probe) { return text::fold(probe.serial) == text::fold(serial); });
  return found == attached.end() ? nullptr : &*found;
}

// fs::equivalent does not compare devices.
const StLink* with_port(const std::vector<StLink>& attached, const fs::path& port) {
  std::error_code ignored;
  const fs::path device = fs::canonical(port, ignored);
  const auto found = std::ranges::find_if(attached, [&](const StLink& probe) {
    return !device.empty() && fs::canonical(probe.serial_port, ignored) == device;
  });
  return found == attached.end() ? nullptr : &*found;
}

std::string missing_probe(const Fixture& fixture) {
  return fmt::format(
      "no ST-LINK{} is attached. Plug the board in; `laxity doctor` lists what this host has.",
      fixture.probe_serial.empty() ? "" : " with the serial number " + text::quote(fixture.probe_serial));
}

}  // namespace

std::vector<fs::path> find_serial_ports(const fs::path& root) {
  return sorted_entries(root / "dev/serial/by-id");
}

std::vector<StLink> find_st_links(const fs::path& root) {
  std::vector<StLink> probes;
  for (const fs::path& device : sorted_entries(root / "sys/bus/usb/devices")) {
    if (!is_st_link(device)) continue;
    const fs::path node = root / fmt::format("dev/bus/usb/{:0>3}/{:0>3}", attribute(device, "busnum"),
                                             attribute(device, "devnum"));
    StLink probe{attribute(device, "serial"), "usb/" + device.filename().string(),
                 access(node.c_str(), R_OK | W_OK) == 0};
    for (const fs::path& port : find_serial_ports(root)) {
      if (port.string().ends_with(fmt::format("_{}-if02", probe.serial))) probe.serial_port = port;
    }
    probes.push_back(std::move(probe));
  }
  return probes;
}

Fixture with_devices(Fixture fixture, const std::vector<StLink>& attached) {
  if (fixture.bitbang_port != 0) return fixture;
  const StLink* const port_owner = with_port(attached, fixture.serial_port);
  const StLink* probe =
      fixture.probe_serial.empty() ? port_owner : with_serial(attached, fixture.probe_serial);
  if (!probe && fixture.probe_serial.empty() && !attached.empty()) {
    if (attached.size() > 1) {
      throw BenchError(
          fmt::format("{} ST-LINKs are attached. Name one in the fixture, as in 'probe: {{serial: {}}}'; "
                      "`laxity doctor` lists them.",
                      attached.size(), attached.front().serial));
    }
    probe = &attached.front();
  }
  if (probe && port_owner && probe != port_owner) {
    throw BenchError(
        fmt::format("the fixture's serial port is that of the ST-LINK {}, but its probe is {}. Leave the "
                    "port out, and it is found from the probe.",
                    port_owner->serial, probe->serial));
  }
  // A container may pass a probe through and hide /sys, so OpenOCD has the last word if the port is given.
  if (!probe && fixture.serial_port.empty()) throw BenchError(missing_probe(fixture));
  if (!probe) return fixture;

  fixture.probe_serial = probe->serial;
  if (!probe->serial_port.empty() && (port_owner || fixture.serial_port.empty()))
    fixture.serial_port = probe->serial_port;
  if (fixture.serial_port.empty()) {
    throw BenchError(
        fmt::format("the ST-LINK {} has no port in /dev/serial/by-id. Load the cdc_acm module, or give "
                    "'serial: {{port: ...}}' in the fixture.",
                    probe->serial));
  }
  return fixture;
}

std::string probe_remedy(const Fixture& fixture, const std::vector<StLink>& attached) {
  if (fixture.bitbang_port != 0) {
    return fmt::format("Check that `laxity board` runs, with its JTAG on port {}.", fixture.bitbang_port);
  }
  const StLink* const probe = with_serial(attached, fixture.probe_serial);
  if (!probe) return "It seems that " + missing_probe(fixture);
  if (!probe->accessible) return fmt::format("This user has no permission for the ST-LINK. {}", udev_remedy);
  return "Close any other debugger, and check that both CN2 jumpers are on. A wedged ST-LINK must be "
         "replugged.";
}

}  // namespace laxity::bench
