// Packs the jobs of one major cycle into its slots.
#pragma once

#include <vector>

#include "model/analysis/load.hpp"

namespace laxity::analysis {

struct SlotProblem {
  struct Task {
    Duration period{};
    Duration deadline{};
    std::vector<Duration> pieces;  // what each costs; none leaves the task out
  };
  Duration minor{};
  Duration major{};
  Duration reserve{};  // of each slot, for the kernel and interrupts
  std::vector<Task> tasks;

  std::size_t slots() const { return static_cast<std::size_t>(major / minor); }
  // How many slots from its arrival on a job of the task can use.
  std::size_t reach(const Task& task) const {
    return static_cast<std::size_t>(divide_up(std::min(task.deadline, task.period), minor));
  }
};

struct Packing {
  enum class Outcome { found, impossible, past_effort_limit };
  Outcome outcome = Outcome::found;
  plan::SlotTable table;       // if none was found, one that overflows little
  std::vector<Duration> used;  // of each slot
};

Packing pack_slots(const SlotProblem& problem, Effort& effort);

}  // namespace laxity::analysis
