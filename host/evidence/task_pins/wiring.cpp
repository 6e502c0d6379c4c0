#include "evidence/task_pins/wiring.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

namespace laxity::task_pins {
namespace {

bool same_but_for_case(const std::string& a, const std::string& b) {
  return std::ranges::equal(
      a, b, [](unsigned char x, unsigned char y) { return std::tolower(x) == std::tolower(y); });
}

// The name may have any number of its scopes in front. An exact name goes before one in another case.
std::vector<capture::ChannelId> matches(const capture::Recording& recording, const std::string& name) {
  const std::vector<std::string>& channels = recording.channels();
  std::vector<capture::ChannelId> found;
  const auto collect = [&](auto fits) {
    if (!found.empty()) return;
    for (std::uint32_t i = 0; i < channels.size(); ++i) {
      if (fits(channels[i], recording.scoped_name(capture::ChannelId{i})))
        found.push_back(capture::ChannelId{i});
    }
  };
  collect([&](const std::string&, const std::string& scoped) { return scoped == name; });
  collect([&](const std::string& bare, const std::string& scoped) {
    return bare == name || scoped.ends_with('.' + name);
  });
  collect([&](const std::string& bare, const std::string& scoped) {
    const std::string tail = scoped.substr(scoped.size() - std::min(scoped.size(), name.size() + 1));
    return same_but_for_case(bare, name) || same_but_for_case(scoped, name) ||
           same_but_for_case(tail, '.' + name);
  });
  return found;
}

std::string listed(const std::vector<std::string>& channels) {
  constexpr std::size_t most = 24;
  std::string list = channels.empty() ? "none" : "";
  for (std::size_t i = 0; i < std::min(channels.size(), most); ++i) {
    list += fmt::format("{}'{}'", i > 0 ? ", " : "", channels[i]);
  }
  return channels.size() > most ? fmt::format("{} and {} more", list, channels.size() - most) : list;
}

capture::ChannelId find_channel(const capture::Recording& recording, const Place& place, std::string_view key,
                                const std::string& name) {
  const std::vector<capture::ChannelId> found = matches(recording, name);
  if (found.size() == 1) return found.front();
  if (found.empty()) {
    throw InputError(place, fmt::format("{}: the recording has no channel named '{}'; its channels are {}",
                                        key, name, listed(recording.channels())));
  }
  std::vector<std::string> scoped;
  for (const capture::ChannelId channel : found) scoped.push_back(recording.scoped_name(channel));
  throw InputError(
      place, fmt::format("{}: the recording has several channels named '{}'; with their scopes they are {}",
                         key, name, listed(scoped)));
}

}  // namespace

Wiring wire(const plan::Plan& plan, const capture::Recording& recording) {
  Wiring wiring;
  for (const plan::Task& task : plan.tasks) {
    wiring.conventions.push_back(
        {task.pins.value_or(plan::PinConvention::job), task.active_low.value_or(false)});
    const Place place{plan.file, task.line};
    const auto connect = [&](std::string_view key, const std::string& name) {
      const capture::ChannelId channel = find_channel(recording, place, key, name);
      auto known = std::ranges::find(wiring.wires, channel, &Wiring::Wire::channel);
      if (known == wiring.wires.end()) known = wiring.wires.insert(known, {channel, name});
      return static_cast<WireId>(known - wiring.wires.begin());
    };
    Wiring::Task wired;
    if (!task.channel.empty() || !matches(recording, task.name).empty()) {
      wired.pin = connect("channel", task.channel.empty() ? task.name : task.channel);
      const auto other = std::ranges::find(wiring.tasks, wired.pin, &Wiring::Task::pin);
      if (other != wiring.tasks.end()) {
        throw InputError(
            place, fmt::format("channel: '{}' already shows the jobs of {}; each task needs its own",
                               wiring.name_of(*wired.pin),
                               plan.tasks[static_cast<std::size_t>(other - wiring.tasks.begin())].name));
      }
      if (!task.release_channel.empty()) wired.release_pin = connect("release_channel", task.release_channel);
      // That would only show the starts again.
      if (wired.release_pin == wired.pin) wired.release_pin.reset();
    }
    wiring.tasks.push_back(wired);
  }
  if (wiring.wires.empty()) {
    throw InputError(
        {plan.file, plan.tasks.empty() ? 0 : plan.tasks.front().line},
        "channel: no task has one; give each task one of the recording's: " + listed(recording.channels()));
  }
  return wiring;
}

}  // namespace laxity::task_pins
