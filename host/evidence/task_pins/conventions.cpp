#include "evidence/task_pins/conventions.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/plan/keys.hpp"

namespace laxity::task_pins {
namespace {

using plan::PinConvention;
using Choice = std::vector<bool>;  // by task

// Another reading must leave no more than this part of the misfits.
constexpr std::uint64_t improvement = 4;

template <typename Measure>
std::uint64_t sum_over(const Reading& reading, Measure measure) {
  std::uint64_t sum = 0;
  for (const TaskEvidence& evidence : reading.tasks()) sum += measure(evidence);
  return sum;
}

std::uint64_t miscounts(const Reading& reading) {
  return sum_over(reading, [](const TaskEvidence& task) { return task.misfits.count; });
}
std::uint64_t all_misfits(const Reading& reading) {
  return sum_over(reading, [](const TaskEvidence& task) { return task.misfits.total(); });
}

bool mostly_misfits(const TaskEvidence& task) {
  return task.misfits.total() > 1 && 2 * task.misfits.total() >= task.pin.runs.size();
}

struct Candidate {
  std::optional<PinConvention> pins;  // none: as declared
  bool inverted = false;
  Choice tasks;

  std::vector<Convention> applied_to(std::vector<Convention> conventions) const {
    for (std::size_t i = 0; i < conventions.size(); ++i) {
      if (tasks[i])
        conventions[i] = {pins.value_or(conventions[i].pins), conventions[i].active_low != inverted};
    }
    return conventions;
  }
};

bool fits_better(const Candidate& candidate, const Reading& declared, const Reading& other) {
  const auto changed = [&](auto property) {
    return sum_over(
        other, [&](const TaskEvidence& task) { return candidate.tasks[index(task.id)] && property(task); });
  };
  if (changed([](const TaskEvidence& task) { return task.sightings.empty() && !task.channel.empty(); }) > 0)
    return false;
  // One job fits anything.
  if (changed([](const TaskEvidence& task) { return task.sightings.size() > 1; }) == 0) return false;
  const auto toggles = [](const Reading& reading) {
    return sum_over(reading, [](const TaskEvidence& task) { return task.pin.is(PinConvention::toggle); });
  };
  if (!candidate.inverted && toggles(declared) == toggles(other)) {
    // These two differ only where a job is preempted.
    const std::uint64_t preemptions =
        candidate.pins == PinConvention::running
            ? sum_over(other, [](const TaskEvidence& task) { return task.pin.handovers; })
            : sum_over(declared, [](const TaskEvidence& task) { return task.pin.overlaps; });
    return preemptions > 0 && miscounts(declared) > 0 &&
           miscounts(other) <= miscounts(declared) / improvement;
  }
  if (std::ranges::none_of(declared.tasks(), mostly_misfits) ||
      all_misfits(other) > all_misfits(declared) / improvement)
    return false;
  if (changed([](const TaskEvidence& task) { return improvement * task.misfits.late > task.jobs.size(); }) >
      0)
    return false;
  // One pin alone, whose jobs all overrun, looks the same upside down. Then the level that it begins with
  // decides.
  const bool alone = candidate.inverted && changed([](const TaskEvidence&) { return true; }) == 1;
  return !alone || changed([&](const TaskEvidence& task) {
                     return task.marked() || !task.pin.pulses.begins_active ||
                            declared.tasks()[index(task.id)].misfits.total() > task.pin.runs.size() + 1;
                   }) > 0;
}

std::string advice_for(const Recorded& recorded, const Candidate& candidate) {
  const std::vector<Convention>& declared = recorded.wiring.conventions;
  const std::vector<Convention> better = candidate.applied_to(declared);
  const auto first = static_cast<std::size_t>(std::ranges::mismatch(declared, better).in1 - declared.begin());
  std::string flags;
  std::string keys;
  if (candidate.pins) {
    flags = fmt::format("--pins {}", plan::keyword(*candidate.pins));
    keys = fmt::format("pins: {}", plan::keyword(*candidate.pins));
  }
  if (candidate.inverted) {
    flags += (flags.empty() ? "" : " ") +
             std::string(better[first].active_low ? "--active-low" : "without --active-low");
    keys += fmt::format("{}active_low: {}", keys.empty() ? "" : ", ", better[first].active_low);
  }
  std::string names;
  for (std::size_t i = 0; i < declared.size(); ++i) {
    if (declared[i] != better[i]) names += (names.empty() ? "" : ", ") + recorded.plan.tasks[i].name;
  }
  const bool all = std::ranges::count(candidate.tasks, false) == 0;
  return fmt::format(
      "The pins of {} do not fit the declared convention, but do fit another, so the firmware was not "
      "judged. {}",
      names,
      all ? fmt::format("Check again {}{}.", flags.starts_with("without") ? "" : "with ", flags)
          : fmt::format("Give them `{}` in the plan, which is {} for single tasks.", keys, flags));
}

}  // namespace

std::optional<std::string> better_convention(const Recorded& recorded, const Stretch& stretch,
                                             const Reading& declared) {
  const bool suspicious = std::ranges::any_of(declared.tasks(), mostly_misfits);
  if (!suspicious && miscounts(declared) == 0) return std::nullopt;
  std::vector<Choice> choices{Choice(declared.tasks().size(), true), {}};
  for (const TaskEvidence& task : declared.tasks()) choices[1].push_back(mostly_misfits(task));
  if (!suspicious || choices[1] == choices[0]) choices.pop_back();

  std::optional<Candidate> best;
  std::uint64_t fewest = UINT64_MAX;
  std::vector<std::vector<Convention>> tried{recorded.wiring.conventions};
  const std::optional<PinConvention> all_pins[] = {std::nullopt, PinConvention::job, PinConvention::running,
                                                   PinConvention::toggle};
  for (const Choice& tasks : choices) {
    for (const bool inverted : {false, true}) {
      for (const std::optional<PinConvention>& pins : all_pins) {
        if (inverted ? !suspicious || pins == PinConvention::toggle
                     : !suspicious && pins == PinConvention::toggle)
          continue;
        const Candidate candidate{pins, inverted, tasks};
        const std::vector<Convention> conventions = candidate.applied_to(recorded.wiring.conventions);
        if (std::ranges::find(tried, conventions) != tried.end()) continue;
        tried.push_back(conventions);
        const Reading other(recorded, stretch, conventions);
        if (all_misfits(other) >= fewest || !fits_better(candidate, declared, other)) continue;
        best = candidate;
        fewest = all_misfits(other);
      }
    }
  }
  return best ? std::optional(advice_for(recorded, *best)) : std::nullopt;
}

}  // namespace laxity::task_pins
