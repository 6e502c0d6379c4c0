// What is plugged into this host.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "bench/drivers/fixture.hpp"
#include "evidence/capture/live.hpp"

namespace laxity::bench {

using capture::udev_remedy;

struct StLink {
  std::string serial;
  std::string usb_port;
  bool accessible = false;
  std::filesystem::path serial_port;  // by stable id; empty if it has none
};

// `root` is where /sys and /dev are.
std::vector<StLink> find_st_links(const std::filesystem::path& root = "/");
std::vector<std::filesystem::path> find_serial_ports(const std::filesystem::path& root = "/");

// Fills in the probe's serial number and the serial port, where the fixture leaves them open, so that both
// are of one board. Throws BenchError if there is no such board, or more than one.
Fixture with_devices(Fixture fixture, const std::vector<StLink>& attached);

// What to do when OpenOCD cannot work the fixture's probe.
std::string probe_remedy(const Fixture& fixture, const std::vector<StLink>& attached = find_st_links());

struct FoundAnalyzer {
  std::string driver;
  std::string model;
  std::string usb_port;
  std::vector<std::string> channels;
};
// Asks every libsigrok driver for logic analyzers. Throws BenchError.
std::vector<FoundAnalyzer> find_analyzers();

}  // namespace laxity::bench
