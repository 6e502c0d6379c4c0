#include "evidence/task_pins/capabilities.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace laxity::task_pins {
namespace {

// Only if the job that started last is the one that runs do whole pulses give execution times.
bool shows_execution(const Recorded& recorded, std::size_t task) {
  const plan::Plan& plan = recorded.plan;
  const Wiring& wiring = recorded.wiring;
  if (wiring.conventions[task].pins == plan::PinConvention::running)
    return wiring.tasks[task].pin.has_value();
  return plan.scheduler != plan::Scheduler::share && plan.servers.empty() && plan.streams.empty() &&
         std::ranges::all_of(plan.tasks, [](const plan::Task& other) { return other.split.empty(); }) &&
         std::ranges::all_of(wiring.tasks, [](const Wiring::Task& other) { return other.pin.has_value(); }) &&
         std::ranges::count(wiring.conventions, plan::PinConvention::toggle, &Convention::pins) == 0;
}

// Of the tasks that have a pin.
template <typename Property>
std::string names_where(const Recorded& recorded, Property has) {
  std::string list;
  for (std::size_t i = 0; i < recorded.plan.tasks.size(); ++i) {
    if (recorded.wiring.tasks[i].pin && has(i))
      list += (list.empty() ? "" : ", ") + recorded.plan.tasks[i].name;
  }
  return list;
}

std::string describe_glitches(const Recorded& recorded, WireId id) {
  const WireLevels& wire = recorded.levels.wires[index(id)];
  const bool one = wire.glitches == 1;
  return fmt::format("Channel '{}' has {} {}{}, {}at {}. {} passed over{}.", recorded.wiring.name_of(id),
                     wire.glitches, one ? "glitch" : "glitches",
                     recorded.options.min_pulse ? " shorter than " + to_text(*recorded.options.min_pulse)
                                                : " too short for any job",
                     one ? "" : "the first ", to_text(wire.first_glitch), one ? "It was" : "They were",
                     recorded.options.min_pulse ? "" : "; --min-pulse sets the least width");
}

}  // namespace

events::Capabilities capabilities_of(const Recorded& recorded) {
  const Wiring& wiring = recorded.wiring;
  events::Capabilities shows{
      .kernel_costs = recorded.options.kernel_cost.has_value(), .finds_silences = true, .excerpt = true};
  for (std::size_t i = 0; i < wiring.tasks.size(); ++i) {
    const std::string& name = recorded.plan.tasks[i].name;
    const Wiring::Task& task = wiring.tasks[i];
    auto& thread = shows.threads.emplace_back();
    thread.arrivals = task.release_pin.has_value();
    thread.execution = shows_execution(recorded, i);
    thread.slices = wiring.conventions[i].pins == plan::PinConvention::running;
    thread.to_settle_close_calls = "a higher sample rate would settle it";
    thread.to_settle_ends =
        fmt::format("a pin that is active from each start of {} to its finish would settle it", name);
    if (task.release_pin) {
      thread.advice = fmt::format(
          "Channel '{}' must stay active through preemptions, and '{}' must pulse at each arrival",
          wiring.name_of(*task.pin), wiring.name_of(*task.release_pin));
      thread.to_settle_arrivals =
          fmt::format("a pulse on '{}' at the very time that each job is due would settle it",
                      wiring.name_of(*task.release_pin));
    } else {
      thread.to_settle_arrivals = fmt::format(
          "a pin that pulses at each release of {}, given as its release_channel, would settle it", name);
      if (!recorded.options.kernel_cost) thread.to_settle_arrivals += ", and --kernel-cost may";
    }
  }
  return shows;
}

std::vector<std::string> caveats_of(const Recorded& recorded, Duration kernel_cost) {
  std::vector<std::string> all;
  const Wiring& wiring = recorded.wiring;
  if (const std::string list =
          names_where(recorded, [&](std::size_t i) { return !wiring.tasks[i].release_pin; });
      !list.empty()) {
    all.push_back(
        fmt::format("With no release channel, the arrivals of {} are fitted between the time that the "
                    "processor left idle or less urgent work and each start. The responses shown count from "
                    "the late end, and a deadline is met only if it is from the early end. Work that has no "
                    "pin and delays all jobs alike stays unseen, so that much is unproven.",
                    list));
  }
  if (const std::string list = names_where(
          recorded, [&](std::size_t i) { return wiring.conventions[i].pins == plan::PinConvention::toggle; });
      !list.empty())
    all.push_back(
        fmt::format("The pins of {} toggle, which shows starts and no finishes. A job can be proven late, "
                    "but not on time.",
                    list));
  all.push_back(
      recorded.options.kernel_cost
          ? fmt::format(
                "The bounds allow the recorded kernel {} for each job, which was given and not measured.",
                to_text(kernel_cost))
          : fmt::format(
                "The recorded kernel's costs are unknown, so the bounds are ideal. A response over its bound "
                "fails only if {} for each job cannot explain it; --kernel-cost gives the true cost.",
                to_text(kernel_cost)));
  all.emplace_back(
      "Pins alone do not show locks or the scheduler's decisions, so the policy is barely checked, and "
      "blocking is an estimate.");
  if (!names_where(recorded, [&](std::size_t i) { return !shows_execution(recorded, i); }).empty())
    all.emplace_back("The pins do not show whose turn it is, so execution times are not held to the wcets.");
  for (std::uint32_t i = 0; i < wiring.wires.size(); ++i) {
    if (recorded.levels.wires[i].glitches > 0) all.push_back(describe_glitches(recorded, WireId{i}));
  }
  if (recorded.options.from || recorded.options.until)
    all.push_back(fmt::format("Only the time from {} to {} was judged.", to_text(recorded.levels.begin),
                              to_text(recorded.levels.end)));
  return all;
}

}  // namespace laxity::task_pins
