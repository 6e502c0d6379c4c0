#include "bench/drivers/fixture.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/base/enum_words.hpp"
#include "support/base/files.hpp"
#include "support/base/install.hpp"
#include "support/text/words.hpp"
#include "support/text/yaml.hpp"

namespace laxity::bench {
namespace {

namespace fs = std::filesystem;
using text::YamlMap;
using text::YamlValue;

constexpr std::size_t largest_file = 1 << 20;
constexpr std::uint64_t format = 1;
constexpr std::uint64_t slowest_sampling_hz = 1'000;
constexpr std::uint64_t fastest_sampling_hz = 1'000'000'000;

constexpr auto driver_names = enum_words<Fixture::Drivers>(
    {{Fixture::Drivers::in_process, "in_process"}, {Fixture::Drivers::hardware, "hardware"}});
constexpr std::array<std::string_view, 8> pin_names{"pc0", "pc1", "pc2", "pc3", "pc4", "pc5", "pc6", "pc7"};
constexpr auto fault_names = enum_words<Fault::Kind>({{Fault::Kind::drop_bytes, "drop_bytes"},
                                                      {Fault::Kind::flip_byte, "flip_byte"},
                                                      {Fault::Kind::repeat_bytes, "repeat_bytes"},
                                                      {Fault::Kind::stall_uart, "stall_uart"},
                                                      {Fault::Kind::stale_bytes, "stale_bytes"},
                                                      {Fault::Kind::modem_probe, "modem_probe"},
                                                      {Fault::Kind::lose_samples, "lose_samples"},
                                                      {Fault::Kind::end_capture, "end_capture"},
                                                      {Fault::Kind::stick_pin, "stick_pin"},
                                                      {Fault::Kind::swap_pins, "swap_pins"},
                                                      {Fault::Kind::reset_target, "reset_target"},
                                                      {Fault::Kind::hang_target, "hang_target"},
                                                      {Fault::Kind::stop_clock, "stop_clock"},
                                                      {Fault::Kind::no_crystal, "no_crystal"}});
static_assert(fault_names.size() == static_cast<std::size_t>(Fault::Kind::no_crystal) + 1);

bool takes(Fault::Kind kind, std::string_view key) {
  using enum Fault::Kind;
  if (key == "count") return kind == drop_bytes || kind == repeat_bytes || kind == lose_samples;
  if (key == "length") return kind == stall_uart;
  if (key == "pin") return kind == stick_pin || kind == swap_pins;
  return kind == (key == "high" ? stick_pin : swap_pins);
}

// "PC3" or "3".
std::uint8_t read_pin(const YamlValue& value) {
  const bool named = text::fold(value.text()).starts_with('p');
  return static_cast<std::uint8_t>(named ? value.choice(pin_names) : value.whole(0, pin_names.size() - 1));
}

Fault read_fault(const YamlValue& value) {
  const YamlMap keys = value.map({"kind", "at", "length", "count", "pin", "other_pin", "high"});
  Fault fault{keys.get("kind").keyword<Fault::Kind>(fault_names)};
  for (const std::string_view key : {"length", "count", "pin", "other_pin", "high"}) {
    if (!takes(fault.kind, key))
      keys.forbid(key, fmt::format("means nothing to a fault of kind {}",
                                   fault_names[static_cast<std::size_t>(fault.kind)]));
  }
  if (const auto at = keys.find("at")) fault.at = at->time();
  if (const auto count = keys.find("count")) fault.count = count->whole(1, UINT32_MAX);
  if (const auto high = keys.find("high")) fault.high = high->flag();
  if (takes(fault.kind, "length")) fault.length = keys.get("length").time();
  if (takes(fault.kind, "pin")) fault.pin = read_pin(keys.get("pin"));
  if (takes(fault.kind, "other_pin")) {
    fault.other_pin = read_pin(keys.get("other_pin"));
    if (fault.other_pin == fault.pin) keys.get("other_pin").fail("must differ from pin");
  }
  return fault;
}

std::string read_board(const YamlValue& value) {
  std::vector<std::string_view> names;
  for (const Board& board : boards) {
    if (text::fold(board.name) == text::fold(value.text())) return std::string(board.name);
    names.push_back(board.name);
  }
  value.fail(
      fmt::format("unknown board {}; {}", text::quote(value.text()), text::suggest(value.text(), names)));
}

// Text that is handed to the system, where a NUL would end it early.
std::string read_word(const YamlValue& value) {
  const std::string_view word = text::trim(value.text());
  if (word.empty() || word.find('\0') != word.npos)
    value.fail("must be text that is not empty and has no NUL");
  return std::string(word);
}

// A list in the order of the pins, or a map from each pin.
std::array<std::string, 8> read_channels(const YamlValue& value) {
  std::vector<YamlValue> given;
  if (value.is_map()) {
    const YamlMap pins = value.map(pin_names);
    for (const std::string_view pin : pin_names) given.push_back(pins.get(pin));
  } else {
    given = value.list();
  }
  std::array<std::string, 8> channels;
  if (given.size() != channels.size())
    value.fail(fmt::format("needs 8 channels, for PC0 to PC7, but has {}", given.size()));
  for (std::size_t pin = 0; pin < channels.size(); ++pin) {
    const std::string name = read_word(given[pin]);
    const auto same = [&](const std::string& other) { return text::fold(other) == text::fold(name); };
    if (std::ranges::any_of(channels, same))
      given[pin].fail(fmt::format("{} is given to two pins", text::quote(name)));
    channels[pin] = name;
  }
  return channels;
}

// Reads the sections, and notes which keys only one kind of drivers can honour.
class Reader {
 public:
  Reader(const YamlMap& top, const fs::path& file) {
    if (const auto stated = top.find("format"); stated && stated->whole() != format) {
      stated->fail(fmt::format("this release reads format {}; use a later one", format));
    }
    fixture.name = top.has("name") ? read_word(top.get("name")) : file.stem().string();
    if (const auto board = top.find("board")) fixture.board = read_board(*board);
    if (const auto tags = top.find("tags")) {
      for (const YamlValue& tag : tags->one_or_more()) fixture.tags.push_back(read_word(tag));
    }
    if (const auto image = top.find("firmware"))
      fixture.firmware = fs::absolute(file.parent_path() / read_word(*image));
    if (const auto probe = for_hardware(top, "probe")) read_probe(probe->map({"serial", "bitbang_port"}));
    if (const auto serial = top.find("serial")) read_serial(serial->map({"port", "baud"}));
    if (const auto analyzer = top.find("analyzer"))
      read_analyzer(analyzer->map({"driver", "usb_port", "rate", "channels", "drift_ppm"}));
    if (const auto command = for_hardware(top, "power_cycle")) read_power_cycle(*command);
    if (const auto fast = for_in_process(top, "fast_forward")) fixture.fast_forward = fast->flag();
    if (const auto faults = for_in_process(top, "faults")) {
      for (const YamlValue& fault : faults->list()) fixture.faults.push_back(read_fault(fault));
    }
    settle_drivers(top);
  }

  Fixture fixture;

 private:
  static std::optional<YamlValue> noted(std::optional<YamlValue> value, std::optional<YamlValue>& first) {
    if (!first) first = value;
    return value;
  }
  std::optional<YamlValue> for_hardware(const YamlMap& map, std::string_view key) {
    return noted(map.find(key), hardware_key_);
  }
  std::optional<YamlValue> for_in_process(const YamlMap& map, std::string_view key) {
    return noted(map.find(key), in_process_key_);
  }

  void read_probe(const YamlMap& keys) {
    if (const auto serial = keys.find("serial")) fixture.probe_serial = read_word(*serial);
    if (const auto port = keys.find("bitbang_port")) {
      keys.forbid("serial", "picks an ST-LINK, and cannot stand with bitbang_port");
      fixture.bitbang_port = static_cast<std::uint16_t>(port->whole(1, UINT16_MAX));
    }
  }

  void read_serial(const YamlMap& keys) {
    if (const auto port = for_hardware(keys, "port")) fixture.serial_port = read_word(*port);
    if (const auto baud = keys.find("baud"))
      fixture.baud = static_cast<std::uint32_t>(baud->whole(1200, 4'000'000));
  }

  void read_analyzer(const YamlMap& keys) {
    if (const auto driver = for_hardware(keys, "driver")) fixture.sigrok_driver = read_word(*driver);
    if (const auto port = for_hardware(keys, "usb_port")) fixture.analyzer_usb_port = read_word(*port);
    if (const auto channels = for_hardware(keys, "channels")) fixture.channels = read_channels(*channels);
    if (const auto drift = for_in_process(keys, "drift_ppm"))
      fixture.analyzer_drift_ppm = drift->number(-100'000, 100'000);
    if (const auto rate = keys.find("rate")) {
      fixture.sample_rate_hz = rate->hertz();
      if (fixture.sample_rate_hz < slowest_sampling_hz || fixture.sample_rate_hz > fastest_sampling_hz)
        rate->fail("must be within 1kHz and 1GHz");
    }
  }

  void read_power_cycle(const YamlValue& command) {
    if (!command.is_list()) fixture.power_cycle = {"sh", "-c"};
    for (const YamlValue& word : command.one_or_more()) fixture.power_cycle.push_back(read_word(word));
    if (!command.is_list() && fixture.power_cycle.size() == 2) command.fail("has no value");
  }

  void settle_drivers(const YamlMap& top) {
    using enum Fixture::Drivers;
    const auto stated = top.find("drivers");
    fixture.drivers = stated          ? stated->keyword<Fixture::Drivers>(driver_names)
                      : hardware_key_ ? hardware
                                      : in_process;
    if (fixture.drivers == in_process) {
      if (hardware_key_)
        hardware_key_->fail("is for hardware drivers, but the fixture says 'drivers: in_process'");
      return;
    }
    if (in_process_key_)
      in_process_key_->fail("is for the in-process virtual board, but the fixture has hardware drivers");
    if (fixture.sigrok_driver.empty())
      top.fail("hardware drivers need the analyzer's, as in 'analyzer: {driver: fx2lafw}'");
    if (fixture.bitbang_port != 0 && fixture.serial_port.empty()) {
      top.get("probe").fail(
          "a served board needs its serial port too, as in 'serial: {port: /tmp/laxity-board.tty}'");
    }
  }

  std::optional<YamlValue> hardware_key_;
  std::optional<YamlValue> in_process_key_;
};

std::string yaml_list(std::span<const std::string> words) {
  std::string list;
  for (const std::string& word : words) list += (list.empty() ? "" : ", ") + text::yaml_scalar(word);
  return '[' + list + ']';
}

std::string yaml_line(std::string_view key, const std::string& value) {
  return value.empty() ? "" : fmt::format("{}: {}\n", key, text::yaml_scalar(value));
}

std::string to_yaml(const Fault& fault) {
  std::string keys = fmt::format("kind: {}, at: {}", fault_names[static_cast<std::size_t>(fault.kind)],
                                 text::exact_text(fault.at));
  if (takes(fault.kind, "length")) keys += ", length: " + text::exact_text(fault.length);
  if (takes(fault.kind, "count")) keys += fmt::format(", count: {}", fault.count);
  if (takes(fault.kind, "pin")) keys += fmt::format(", pin: PC{}", fault.pin);
  if (takes(fault.kind, "other_pin")) keys += fmt::format(", other_pin: PC{}", fault.other_pin);
  if (takes(fault.kind, "high")) keys += fmt::format(", high: {}", fault.high);
  return "  - {" + keys + "}\n";
}

std::string hardware_yaml(const Fixture& fixture, const std::string& serial, const std::string& analyzer) {
  std::string yaml;
  if (fixture.bitbang_port != 0) yaml += fmt::format("probe:\n  bitbang_port: {}\n", fixture.bitbang_port);
  if (!fixture.probe_serial.empty()) yaml += "probe:\n" + yaml_line("  serial", fixture.probe_serial);
  yaml += serial + yaml_line("  port", fixture.serial_port);
  yaml += analyzer + yaml_line("  driver", fixture.sigrok_driver) +
          yaml_line("  usb_port", fixture.analyzer_usb_port);
  if (!fixture.channels[0].empty()) yaml += "  channels: " + yaml_list(fixture.channels) + '\n';
  if (!fixture.power_cycle.empty()) yaml += "power_cycle: " + yaml_list(fixture.power_cycle) + '\n';
  return yaml;
}

[[noreturn]] void refuse_name(const std::string& name, const fs::path& folder) {
  std::vector<std::string> shipped;
  std::error_code ignored;
  for (const fs::path& file : fs::directory_iterator(folder, ignored)) {
    if (file.extension() == ".yaml") shipped.push_back(file.stem());
  }
  std::ranges::sort(shipped);
  throw InputError(
      fmt::format("{} is neither a fixture file nor a shipped fixture; {}", text::quote(name),
                  text::suggest(name, std::vector<std::string_view>(shipped.begin(), shipped.end()))));
}

}  // namespace

fs::path Fixture::image() const {
  return firmware.empty() ? data_folder() / "firmware" / (board + ".elf") : firmware;
}

Fixture read_fixture(const std::string& path_or_name) {
  fs::path file = path_or_name;
  std::error_code ignored;
  if (!file.has_parent_path() && !fs::is_regular_file(file, ignored)) {
    const fs::path folder = data_folder() / "fixtures";
    std::string name = text::fold(file.extension() == ".yaml" ? file.stem().string() : path_or_name);
    std::ranges::replace(name, '_', '-');
    file = folder / (name + ".yaml");
    if (!fs::exists(file, ignored)) refuse_name(path_or_name, folder);
  }
  return parse_fixture(read_file(file, largest_file), file);
}

Fixture parse_fixture(std::string_view bytes, const fs::path& file) {
  const YamlMap top = text::parse_yaml(bytes, file.string())
                          .map({"board", "name", "format", "tags", "drivers", "firmware", "probe", "serial",
                                "analyzer", "power_cycle", "fast_forward", "faults"});
  return Reader(top, file).fixture;
}

std::string to_yaml(const Fixture& fixture) {
  std::string yaml = fmt::format("format: {}\n", format) + yaml_line("name", fixture.name) +
                     yaml_line("board", fixture.board);
  if (!fixture.tags.empty()) yaml += "tags: " + yaml_list(fixture.tags) + '\n';
  yaml += fmt::format("drivers: {}\n", driver_names[static_cast<std::size_t>(fixture.drivers)]);
  yaml += yaml_line("firmware", fixture.firmware.string());

  const std::uint64_t rate = fixture.sample_rate_hz;
  const std::string serial = fmt::format("serial:\n  baud: {}\n", fixture.baud);
  const std::string analyzer = rate % 1'000'000 == 0
                                   ? fmt::format("analyzer:\n  rate: {}MHz\n", rate / 1'000'000)
                                   : fmt::format("analyzer:\n  rate: {}Hz\n", rate);
  if (fixture.drivers == Fixture::Drivers::hardware) return yaml + hardware_yaml(fixture, serial, analyzer);

  yaml += serial + analyzer;
  if (fixture.analyzer_drift_ppm != 0) yaml += fmt::format("  drift_ppm: {}\n", fixture.analyzer_drift_ppm);
  if (!fixture.fast_forward) yaml += "fast_forward: false\n";
  if (!fixture.faults.empty()) yaml += "faults:\n";
  for (const Fault& fault : fixture.faults) yaml += to_yaml(fault);
  return yaml;
}

}  // namespace laxity::bench
