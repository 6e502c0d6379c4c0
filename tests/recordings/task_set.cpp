#include "task_set.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/plan/keys.hpp"

namespace laxity::simulated {
namespace {

using namespace std::chrono_literals;
using plan::Dice;

Duration percent_of(Dice& dice, Duration whole, int least, int most) {
  return whole * dice.between(least * 10, most * 10) / 1000;
}

void draw_tasks(TaskSet& set, Dice& dice) {
  const auto count = static_cast<int>(dice.between(1, 5));
  const Duration unit = dice.one_of<Duration>({1ms, 1ms, 2ms, 5ms, 100ms});
  const bool harmonic = dice.percent(50);
  const auto load = static_cast<int>(dice.between(5, 100));
  const unsigned marked = dice.one_of({0U, 0U, 50U, 100U});
  for (int i = 0; i < count; ++i) {
    Task task;
    task.period = harmonic ? unit * dice.one_of({1, 2, 4, 5, 10}) : dice.between(unit, 10 * unit);
    task.wcet = std::max<Duration>(percent_of(dice, task.period * load / 100 / count, 50, 150), 40us);
    task.deadline =
        dice.percent(55) ? task.period : percent_of(dice, task.period, 30, dice.percent(80) ? 100 : 200);
    task.deadline = std::max(task.deadline, task.wcet);
    if (dice.percent(15)) task.jitter = percent_of(dice, std::min(task.period, task.deadline), 1, 10);
    if (set.protocol != plan::Protocol::none && dice.percent(60))
      task.section = percent_of(dice, task.wcet, 5, 30);
    task.sporadic = dice.percent(15);
    task.marked = dice.percent(marked);
    task.priority = static_cast<int>(dice.between(1, 1000)) * count + i;
    set.tasks.push_back(task);
  }
}

void draw_jobs(TaskSet& set, Dice& dice) {
  const bool in_phase = dice.percent(50);
  const int least_demand = dice.one_of({100, 90, 50});
  for (std::size_t i = 0; i < set.tasks.size(); ++i) {
    const Task& task = set.tasks[i];
    Instant arrival{500us + (in_phase ? Duration{} : dice.between(Duration{}, task.period))};
    while (arrival < set.end + task.period) {
      const Instant release = arrival + dice.between(Duration{}, task.jitter);
      set.jobs.push_back({i, arrival, release, {}, percent_of(dice, task.wcet, least_demand, 100)});
      arrival += task.period +
                 (task.sporadic && dice.percent(70) ? percent_of(dice, task.period, 0, 80) : Duration{});
    }
  }
}

// To one job within the recording, or to all from there on.
void add_fault(TaskSet& set, Dice& dice) {
  const std::size_t victim = dice.below(set.tasks.size());
  const Task& task = set.tasks[victim];
  const Instant when =
      set.begin + task.period + percent_of(dice, set.end - set.begin - 2 * task.period, 0, 95);
  const auto first = std::ranges::find_if(
      set.jobs, [&](const Job& job) { return job.task == victim && job.arrival >= when; });
  const auto last = std::find_if(first, set.jobs.end(), [&](const Job& job) { return job.task != victim; });
  const bool lasting = dice.percent(25);
  const Duration amount = percent_of(dice, task.deadline, 2, 120);
  const bool has_reference = std::ranges::count(set.tasks, false, &Task::sporadic) > 1;
  const bool needs_period = set.fault == Fault::late_release || set.fault == Fault::slip;
  // Without a period or a pulse, nothing says that a job was due. And with one task, a slip is the clock's
  // drift.
  if (first == last ||
      (task.sporadic && (needs_period || (set.fault == Fault::dropped_job && !task.marked))) ||
      (set.fault == Fault::slip && !has_reference)) {
    set.fault = Fault::none;
    return;
  }
  const std::int64_t slip_ppm = dice.one_of({300, 900, 5000, 30000});
  for (auto job = first; job != last; ++job) {
    if (set.fault == Fault::slip) job->release += (job->arrival - first->arrival) * slip_ppm / 1'000'000;
    if (job != first && !lasting) continue;
    if (set.fault == Fault::overrun) job->demand += amount;
    if (set.fault == Fault::suspension) job->suspension = std::min(amount, task.period) / 2;
    if (job != first) continue;
    if (set.fault == Fault::late_release) job->release += std::min(amount, task.period * 9 / 10);
    if (set.fault == Fault::early_job) {
      job->early_by = percent_of(dice, task.period, 5, 40);
      job->release = job->arrival -= job->early_by;
    }
    if (set.fault == Fault::dropped_job) job->dropped = true;
    if (set.fault == Fault::hang) job->demand += set.end - set.begin;
  }
}

}  // namespace

std::string TaskSet::plan_text() const {
  std::string text = fmt::format("scheduler: {}\nprotocol: {}\nduration: 1000s\ntasks:\n",
                                 plan::keyword(scheduler), plan::keyword(protocol));
  for (std::size_t i = 0; i < tasks.size(); ++i) {
    const Task& task = tasks[i];
    text += fmt::format("  - {{name: t{}, {}: {}ns, deadline: {}ns, jitter: {}ns, pins: {}, active_low: {}",
                        i, task.sporadic ? "min_interarrival" : "period", task.period.count(),
                        task.deadline.count(), task.jitter.count(), plan::keyword(pins), active_low);
    if (task.marked) text += fmt::format(", release_channel: r{}", i);
    if (scheduler == plan::Scheduler::fp) text += fmt::format(", priority: {}", task.priority);
    if (task.section == Duration{}) {
      text += fmt::format(", wcet: {}ns}}\n", task.wcet.count());
    } else {
      text += fmt::format(", body: [{{run: {}ns}}, {{lock: bus, body: [{{run: {}ns}}]}}]}}\n",
                          (task.wcet - task.section).count(), task.section.count());
    }
  }
  return text;
}

TaskSet draw_task_set(Dice& dice) {
  using enum plan::Scheduler;
  using plan::PinConvention;
  TaskSet set;
  set.scheduler = dice.one_of({rm, rm, dm, fp, edf});
  if (set.scheduler != edf && dice.percent(25))
    set.protocol = dice.one_of({plan::Protocol::npp, plan::Protocol::pip});
  set.pins = dice.one_of({PinConvention::job, PinConvention::job, PinConvention::running,
                          PinConvention::running, PinConvention::toggle});
  set.active_low = dice.percent(25);
  set.switch_time = dice.between(Duration{2us}, Duration{8us});
  draw_tasks(set, dice);
  const Duration longest = std::ranges::max(set.tasks, {}, &Task::period).period;
  if (dice.percent(70)) set.begin = Instant{dice.between(Duration{}, 3 * longest)};
  set.end = set.begin + percent_of(dice, longest, 600, 3000);
  draw_jobs(set, dice);
  if (dice.percent(50)) set.fault = static_cast<Fault>(dice.between(1, std::ssize(fault_names) - 1));
  if (set.fault != Fault::none) add_fault(set, dice);
  std::ranges::stable_sort(set.jobs, {}, &Job::release);
  return set;
}

}  // namespace laxity::simulated
