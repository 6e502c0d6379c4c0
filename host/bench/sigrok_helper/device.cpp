#include "bench/sigrok_helper/device.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <sstream>

#include "evidence/capture/live.hpp"
#include "evidence/capture/sample_scanner.hpp"
#include "support/base/errors.hpp"
#include "support/text/quantity.hpp"
#include "support/text/words.hpp"

namespace laxity::sigrok {
namespace {

std::string last_error;

int note_error(void* /*unused*/, int level, const char* format, va_list values) {
  if (level > SR_LOG_ERR) return SR_OK;
  std::array<char, 160> line{};
  std::vsnprintf(line.data(), line.size(), format, values);
  last_error = line.data();
  return SR_OK;
}

template <typename Item>
std::vector<Item*> items(const GSList* list) {
  std::vector<Item*> all;
  for (; list; list = list->next) all.push_back(static_cast<Item*>(list->data));
  return all;
}

bool contains(const GArray* keys, std::uint32_t key) {
  return keys && std::ranges::count(std::span(reinterpret_cast<const std::uint32_t*>(keys->data), keys->len),
                                    key) > 0;
}

std::string or_empty(const char* text) { return text ? text : ""; }

std::vector<sr_dev_driver*> all_drivers(sr_context* context) {
  std::vector<sr_dev_driver*> drivers;
  for (sr_dev_driver** driver = sr_driver_list(context); *driver; ++driver) drivers.push_back(*driver);
  return drivers;
}

std::vector<sr_channel*> logic_channels(const sr_dev_inst* device) {
  std::vector<sr_channel*> channels = items<sr_channel>(sr_dev_inst_channels_get(device));
  std::erase_if(channels, [](const sr_channel* channel) { return channel->type != SR_CHANNEL_LOGIC; });
  return channels;
}

sr_dev_driver* find_driver(sr_context* context, const std::string& name) {
  std::vector<std::string_view> names;
  for (sr_dev_driver* driver : all_drivers(context)) {
    if (text::fold(driver->name) == text::fold(name) && sr_driver_init(context, driver) == SR_OK)
      return driver;
    names.emplace_back(driver->name);
  }
  throw BenchError(
      fmt::format("libsigrok has no driver {}; {}", text::quote(name), text::suggest(name, names)));
}

sr_config read_option(const std::string& option) try {
  const std::size_t equals = option.find('=');
  const sr_key_info* const key = sr_key_info_name_get(SR_KEY_CONFIG, option.substr(0, equals).c_str());
  if (!key || equals == option.npos) throw InputError("libsigrok has no such option");
  const std::string value = option.substr(equals + 1);
  switch (key->datatype) {
    case SR_T_STRING:
      return {key->key, g_variant_new_string(value.c_str())};
    case SR_T_INT32:
      return {key->key, g_variant_new_int32(static_cast<std::int32_t>(text::parse_integer(value)))};
    case SR_T_UINT64:
      return {key->key, g_variant_new_uint64(text::parse_whole(value))};
    case SR_T_BOOL:
      return {key->key, g_variant_new_boolean(sr_parse_boolstring(value.c_str()))};
    default:
      throw InputError("only text, whole numbers and flags can be given");
  }
} catch (const InputError& error) {
  throw BenchError(fmt::format("the analyzer's option {}: {}. Correct the fixture's driver.",
                               text::quote(option), error.what()));
}

sr_dev_inst* pick(std::vector<sr_dev_inst*> devices, const std::string& driver, const std::string& usb_port) {
  if (!usb_port.empty()) {
    std::erase_if(devices, [&](const sr_dev_inst* device) {
      return or_empty(sr_dev_inst_connid_get(device)) != usb_port;
    });
  }
  if (devices.size() > 1) {
    throw BenchError(fmt::format("{} analyzers are attached. Name one in the fixture, as in 'usb_port: {}'.",
                                 devices.size(), or_empty(sr_dev_inst_connid_get(devices[0]))));
  }
  if (!devices.empty()) return devices[0];
  if (driver.find("conn=tcp") != driver.npos) {
    throw BenchError(fmt::format("no analyzer answers as {}{}. Start `laxity board`, or check the port.",
                                 text::quote(driver), complaint()));
  }
  throw BenchError(fmt::format(
      "no {} analyzer was found{}{}. Plug it in; `laxity doctor` lists what this host has. If it is in: {}",
      text::quote(driver), usb_port.empty() ? "" : " at " + text::quote(usb_port), complaint(),
      capture::udev_remedy));
}

}  // namespace

sr_context* start_library() {
  sr_log_callback_set(note_error, nullptr);
  sr_context* context = nullptr;
  if (sr_init(&context) != SR_OK) {
    throw BenchError(
        fmt::format("libsigrok does not start{}. In a container, pass /dev/bus/usb through.", complaint()));
  }
  return context;
}

std::string complaint() { return last_error.empty() ? "" : fmt::format(" (libsigrok: {})", last_error); }

std::string list_analyzers(sr_context* context) {
  std::string lines;
  for (sr_dev_driver* driver : all_drivers(context)) {
    if (driver->name == std::string_view("demo") || sr_driver_init(context, driver) != SR_OK) continue;
    if (!contains(sr_dev_options(driver, nullptr, nullptr), SR_CONF_LOGIC_ANALYZER)) continue;
    for (const sr_dev_inst* device : items<sr_dev_inst>(sr_driver_scan(driver, nullptr))) {
      lines += fmt::format("{}\t{} {}\t{}", driver->name, or_empty(sr_dev_inst_vendor_get(device)),
                           or_empty(sr_dev_inst_model_get(device)), or_empty(sr_dev_inst_connid_get(device)));
      for (const sr_channel* channel : logic_channels(device)) lines += fmt::format("\t{}", channel->name);
      lines += '\n';
    }
  }
  return lines;
}

sr_dev_inst* open_device(sr_context* context, const std::string& driver, const std::string& usb_port) {
  std::istringstream parts(driver);
  std::string part;
  std::getline(parts, part, ':');
  sr_dev_driver* const found = find_driver(context, part);

  GSList* scan_options = nullptr;
  std::vector<std::pair<std::string, sr_config>> settings;
  while (std::getline(parts, part, ':')) {
    const sr_config option = read_option(part);
    if (contains(sr_driver_scan_options_list(found), option.key)) {
      scan_options = g_slist_append(scan_options, g_memdup2(&option, sizeof option));
    } else {
      settings.emplace_back(part, option);
    }
  }
  sr_dev_inst* const device = pick(items<sr_dev_inst>(sr_driver_scan(found, scan_options)), driver, usb_port);
  if (sr_dev_open(device) != SR_OK) {
    throw BenchError(
        fmt::format("the analyzer cannot be opened{}. Close PulseView, and install sigrok-firmware-fx2lafw. "
                    "Without permission: {}",
                    complaint(), capture::udev_remedy));
  }
  for (const auto& [option, setting] : settings) {
    if (sr_config_set(device, nullptr, setting.key, setting.data) != SR_OK) {
      throw BenchError(fmt::format("the analyzer refuses {}{}. Correct the fixture's driver.",
                                   text::quote(option), complaint()));
    }
  }
  return device;
}

std::array<unsigned, 8> choose_channels(sr_dev_inst* device, std::span<const std::string> names) {
  const std::vector<sr_channel*> channels = logic_channels(device);
  std::array<unsigned, 8> bits{};
  if (channels.size() < bits.size())
    throw BenchError(fmt::format("the analyzer has {} channels. Use one with 8 or more.", channels.size()));
  std::vector<std::string_view> known;
  for (const sr_channel* channel : channels) known.emplace_back(channel->name);

  // Any other channel may widen the samples, and halve the top rate.
  for (sr_channel* channel : items<sr_channel>(sr_dev_inst_channels_get(device)))
    sr_dev_channel_enable(channel, FALSE);
  for (std::size_t pin = 0; pin < bits.size(); ++pin) {
    const std::string_view name = names.empty() ? known[pin] : std::string_view(names[pin]);
    const auto channel = std::ranges::find_if(
        channels, [&](const sr_channel* each) { return text::fold(each->name) == text::fold(name); });
    if (channel == channels.end() ||
        (*channel)->index >= static_cast<int>(8 * capture::SampleScanner::widest_sample)) {
      throw BenchError(fmt::format("the analyzer has no channel {} for PC{}; {}", text::quote(name), pin,
                                   text::suggest(name, known)));
    }
    sr_dev_channel_enable(*channel, TRUE);
    bits[pin] = static_cast<unsigned>((*channel)->index);
  }
  return bits;
}

// Some drivers take any rate, and then use the nearest that they have.
void set_sample_rate(sr_dev_inst* device, std::uint64_t rate_hz) {
  const sr_dev_driver* const driver = sr_dev_inst_driver_get(device);
  GVariant* taken = nullptr;
  if (sr_config_set(device, nullptr, SR_CONF_SAMPLERATE, g_variant_new_uint64(rate_hz)) != SR_OK ||
      sr_config_get(driver, device, nullptr, SR_CONF_SAMPLERATE, &taken) != SR_OK ||
      g_variant_get_uint64(taken) != rate_hz) {
    throw BenchError(
        fmt::format("the analyzer cannot sample at {}{}. Give the fixture a rate that `sigrok-cli --driver "
                    "{} --show` lists.",
                    sr_samplerate_string(rate_hz), complaint(), driver->name));
  }
}

}  // namespace laxity::sigrok
