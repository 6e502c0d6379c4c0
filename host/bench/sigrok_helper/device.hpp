// Finds and sets up libsigrok's devices. Failures throw a BenchError that names the remedy. Nothing is
// freed: the process serves one capture and ends.
#pragma once

#include <libsigrok/libsigrok.h>

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace laxity::sigrok {

sr_context* start_library();

// What libsigrok last complained of, as " (libsigrok: ...)", or nothing.
std::string complaint();

// A line for each logic analyzer: driver, model, USB port and channels, parted by tabs.
std::string list_analyzers(sr_context* context);

// `driver` is as sigrok-cli takes it: "name:option=value". An empty `usb_port` means the only one.
sr_dev_inst* open_device(sr_context* context, const std::string& driver, const std::string& usb_port);

// Enables only the named channels, or the first eight, and gives their bits in a sample.
std::array<unsigned, 8> choose_channels(sr_dev_inst* device, std::span<const std::string> names);

void set_sample_rate(sr_dev_inst* device, std::uint64_t rate_hz);

}  // namespace laxity::sigrok
