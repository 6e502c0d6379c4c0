#include "evidence/task_pins/firmware.hpp"

#include <algorithm>

#include "model/analysis/analysis.hpp"
#include "model/tolerances/tolerances.hpp"

namespace laxity::task_pins {
namespace {

// Tasks that the plan ranks only by their order in the file may rank either way in the firmware.
bool always_outranks(const plan::Plan& plan, const Firmware::Task& one, const Firmware::Task& other) {
  if (one.planned.server || other.planned.server || one.planned.skip > 0) return false;
  switch (plan.scheduler) {
    case plan::Scheduler::rm:
      return one.period < other.period;
    case plan::Scheduler::dm:
      return one.deadline < other.deadline;
    case plan::Scheduler::fp:
      return one.planned.priority > other.planned.priority;
    case plan::Scheduler::edf:
      return one.deadline < other.deadline - other.planned.jitter;
    default:
      return false;
  }
}

std::optional<Duration> time_held_back(const plan::Plan& plan, const analysis::Analysis& ideal,
                                       std::size_t task) {
  const auto has_no_pin = [](const plan::Stream& stream) {
    return stream.service != plan::Stream::Service::background;
  };
  if (plan.tasks[task].server || std::ranges::any_of(plan.streams, has_no_pin)) return std::nullopt;
  if (plan.scheduler != plan::Scheduler::timeline) return Duration{};
  // Until the minor cycle that has its slot.
  const std::optional<Duration>& response = ideal.actors[task].response;
  if (!response || !ideal.minor_cycle) return std::nullopt;
  return (*response - plan.tasks[task].wcet) / *ideal.minor_cycle * *ideal.minor_cycle;
}

// None if the interrupts can take the whole processor.
std::optional<Duration> with_interrupts(const plan::Plan& plan, Duration kernel) {
  double load = 0;
  Duration each_once = kernel;
  for (const plan::Interrupt& source : plan.interrupts) {
    load += to_us(source.cost) / to_us(source.min_gap);
    each_once += source.cost;
  }
  if (load >= 0.99) return std::nullopt;
  return std::chrono::ceil<Duration>(each_once / (1 - load));
}

}  // namespace

Duration Firmware::Task::shortest_period() const { return period - tolerance::oscillator_drift.of(period); }

Firmware firmware_of(const plan::Plan& plan, std::optional<Duration> kernel_cost) {
  const analysis::Analysis ideal = analysis::analyze(plan, {}, {.explain = false});
  // All tasks may be released at once. The assumed cost has room for that.
  const std::optional<Duration> latency = with_interrupts(
      plan, kernel_cost ? *kernel_cost * std::ssize(plan.tasks) : Duration{tolerance::assumed_kernel_cost});
  Firmware firmware{.by_deadline = plan.scheduler == plan::Scheduler::edf,
                    .latency = latency.value_or(Duration{})};
  for (std::size_t i = 0; i < plan.tasks.size(); ++i) {
    const analysis::ActorBounds& bounds = ideal.actors[i];
    firmware.tasks.push_back(
        {.planned = plan.tasks[i],
         .period = bounds.period,
         .deadline = bounds.deadline,
         .blocking = bounds.blocking,
         .has_bound = bounds.response.has_value(),
         .longest_job = bounds.response.value_or(bounds.deadline) + firmware.latency * std::ssize(plan.tasks),
         .periodic = !plan.tasks[i].sporadic && plan.changes.empty(),
         .held_back = latency ? time_held_back(plan, ideal, i) : std::nullopt});
  }
  for (Firmware::Task& task : firmware.tasks) {
    for (const Firmware::Task& other : firmware.tasks)
      task.outranks.push_back(always_outranks(plan, task, other));
  }
  return firmware;
}

}  // namespace laxity::task_pins
