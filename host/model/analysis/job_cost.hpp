// What one job costs the processor once the kernel's share is added.
#pragma once

#include <cstdint>

#include "model/analysis/overheads.hpp"
#include "model/plan/plan.hpp"

namespace laxity::analysis {

inline std::int64_t section_count(const plan::Task& task) {
  std::int64_t count = 0;
  for (const plan::Step& step : task.body) {
    count += step.kind == plan::Step::Kind::lock ? 1 : std::ssize(step.uses);
  }
  return count;
}

// From a job's first instruction to its finish, if nothing interrupts it and every lock is contended.
inline Duration own_time(const plan::Task& task, const Overheads& overheads) {
  std::int64_t steps = 0;
  for (const plan::Step& step : task.body) {
    steps += step.kind == plan::Step::Kind::run || step.kind == plan::Step::Kind::call ? 1 : 0;
  }
  return task.wcet + overheads.start + steps * overheads.step +
         section_count(task) * (overheads.section + overheads.contention);
}

// A contended section adds a refused attempt and a wake-up to its lock and unlock.
inline constexpr std::int64_t episodes_per_section = 4;

// The long-run cost of tracing that many episodes.
inline Duration frame_share(std::int64_t episodes, const Overheads& overheads) {
  if (overheads.frame == Duration::zero()) return {};
  return (episodes * overheads.frame + Duration{overheads.episodes_per_frame - 1}) /
         overheads.episodes_per_frame;
}

// Everything that one job costs the processor, from its release to the switch after its finish.
inline Duration inflated_wcet(const plan::Task& task, const Overheads& overheads) {
  const std::int64_t aborts = task.on_overrun == plan::OverrunPolicy::abort ? 1 : 0;
  return overheads.release + overheads.context_switch + own_time(task, overheads) + overheads.finish -
         2 * overheads.server_upkeep + aborts * overheads.timer_event + frame_share(1 + aborts, overheads) +
         frame_share(1 + section_count(task) * episodes_per_section, overheads);
}

}  // namespace laxity::analysis
