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

std::vector<std::size_t> matches(const std::vector<std::string>& channels, const std::string& name) {
  const bool exact = std::ranges::find(channels, name) != channels.end();
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < channels.size(); ++i) {
    if (exact ? channels[i] == name : same_but_for_case(channels[i], name)) found.push_back(i);
  }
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

}  // namespace

Wiring wire(const plan::Plan& plan, const std::vector<std::string>& channels) {
  Wiring wiring;
  wiring.channels.resize(channels.size());
  wiring.tasks.resize(plan.tasks.size());
  for (std::size_t i = 0; i < plan.tasks.size(); ++i) {
    const plan::Task& task = plan.tasks[i];
    const Place place{plan.file, task.line};
    const auto find = [&](std::string_view key, const std::string& name) {
      const auto found = matches(channels, name);
      if (found.size() == 1) return found.front();
      throw InputError(
          place, fmt::format("{}: the recording has {} named '{}'; its channels are {}", key,
                             found.empty() ? "no channel" : "several channels", name, listed(channels)));
    };
    if (task.channel.empty() && matches(channels, task.name).empty()) continue;

    const std::size_t channel = find("channel", task.channel.empty() ? task.name : task.channel);
    if (const auto other = wiring.channels[channel].runs) {
      throw InputError(place,
                       fmt::format("channel: '{}' already shows the jobs of {}; each task needs its own",
                                   channels[channel], plan.name_of(*other)));
    }
    wiring.channels[channel].runs = static_cast<ActorId>(i);
    wiring.tasks[i].channel = channels[channel];
    if (task.release_channel.empty()) continue;
    const std::size_t release = find("release_channel", task.release_channel);
    wiring.channels[release].releases.push_back(static_cast<ActorId>(i));
    wiring.tasks[i].release_channel = channels[release];
  }
  if (std::ranges::none_of(wiring.tasks, [](const Wiring::Task& task) { return task.channel.has_value(); })) {
    throw InputError({plan.file, plan.tasks.empty() ? 0 : plan.tasks.front().line},
                     "channel: no task has one; give each task one of the recording's: " + listed(channels));
  }
  return wiring;
}

}  // namespace laxity::task_pins
