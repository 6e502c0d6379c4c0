// The critical sections in tasks' bodies, and what their nesting implies.
#pragma once

#include <optional>
#include <vector>

#include "model/analysis/overheads.hpp"
#include "model/plan/plan.hpp"

namespace laxity::analysis {

// A task's sections are listed together, each before those nested in it.
struct Section {
  ActorId holder{};
  ResourceId resource{};
  std::size_t lock_step = 0;
  std::optional<std::size_t> outer;  // the position of the section directly around it
  Duration length{};                 // with its inner sections and the kernel's overheads
  std::int64_t locks = 1;            // its own and those inside it
};

std::vector<Section> critical_sections(const plan::Plan& plan, const Overheads& overheads);

// With plain semaphores and nesting, each unlock can wake waiters only for them to be refused again.
// The most such attempts that one of the task's jobs can cause.
std::int64_t extra_retries(const plan::Plan& plan, const std::vector<Section>& sections, ActorId task);

// The tasks that `task` can wait for: the other users of its locks, and those that they can wait for
// while holding one.
std::vector<ActorId> awaited_tasks(const plan::Plan& plan, const std::vector<Section>& sections,
                                   ActorId task);

struct LockCycle {
  std::vector<ResourceId> resources;
  std::vector<ActorId> tasks;  // those that nest them
  std::vector<ActorId> stuck;  // every task that can then wait for ever
};

// Sets of locks that different tasks nest in conflicting orders, with no common lock around them.
// Empty under the protocols that prevent deadlock.
std::vector<LockCycle> lock_cycles(const plan::Plan& plan, const std::vector<Section>& sections);

}  // namespace laxity::analysis
