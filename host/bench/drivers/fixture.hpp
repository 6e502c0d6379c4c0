#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/base/time.hpp"

namespace laxity::bench {

// A fault that the virtual bench acts out. `at` counts from the analyzer's start.
struct Fault {
  enum class Kind {
    drop_bytes,    // count
    flip_byte,     //
    repeat_bytes,  // count
    stall_uart,    // length: the transmitter stands still, so the trace buffer overflows
    stale_bytes,   // an earlier run's bytes are still in the port
    modem_probe,   // AT commands are written into the port
    lose_samples,  // count, with no marker
    end_capture,   // the analyzer stops early, as if normally
    stick_pin,     // pin, high
    swap_pins,     // pin, other_pin
    reset_target,  //
    hang_target,   //
    stop_clock,    // the target's timers stand still
    no_crystal,    // the external clock never gets ready
  };
  Kind kind = Kind::drop_bytes;
  Duration at{};
  Duration length{};
  std::uint64_t count = 1;
  std::uint8_t pin = 0;
  std::uint8_t other_pin = 0;
  bool high = false;
};

struct Fixture {
  enum class Drivers { in_process, hardware };

  std::string name = "virtual";
  std::string board = "nucleo-f446re";
  std::vector<std::string> tags;
  Drivers drivers = Drivers::in_process;
  std::filesystem::path firmware;  // empty: the image shipped for the board
  std::uint32_t baud = 921'600;
  std::uint64_t sample_rate_hz = 24'000'000;

  // In process.
  double analyzer_drift_ppm = 0;
  bool fast_forward = true;
  std::vector<Fault> faults;

  // Hardware.
  std::string probe_serial;
  std::uint16_t bitbang_port = 0;  // not 0: instead of an ST-LINK, `laxity board` on this loopback port
  std::string serial_port;
  std::string sigrok_driver;      // with its options, as "fx2lafw" or "beaglelogic:conn=tcp/127.0.0.1/5555"
  std::string analyzer_usb_port;  // picks one of several analyzers, as "usb/1-2.3"
  std::array<std::string, 8> channels;  // of PC0 to PC7; all empty: the first eight
  std::vector<std::string> power_cycle;

  std::filesystem::path image() const;
};

struct Board {
  std::string_view name;
  std::uint32_t device_id = 0;  // DEV_ID, the low 12 bits of DBGMCU_IDCODE
};
inline constexpr std::array<Board, 3> boards{
    {{"nucleo-f446re", 0x421}, {"nucleo-f401re", 0x433}, {"nucleo-f411re", 0x431}}};

// A file's path, or the name of a shipped fixture. Throws InputError.
Fixture read_fixture(const std::string& path_or_name);
Fixture parse_fixture(std::string_view bytes, const std::filesystem::path& file);
std::string to_yaml(const Fixture& fixture);

}  // namespace laxity::bench
