// Usage: hunt_reach [SETS]. Hunts in random task sets, and prints each task that stays short of its bound.
// That is a figure and no failure. Exits 1 only if a task passes its bound, or a trial fails other than by
// overload.
#include <fmt/core.h>

#include <cstdlib>

#include "pcp_sets.hpp"
#include "run/repro/hunt.hpp"

int main(int argc, char** argv) {
  using namespace laxity;
  const std::uint64_t sets = argc > 1 ? std::strtoul(argv[1], nullptr, 10) : 400;
  if (sets == 0) {
    fmt::print(stderr, "Usage: hunt_reach [SETS]\n");
    return 2;
  }
  engine::Rig rig({});
  std::uint64_t reached = 0;
  std::uint64_t wrong = 0;
  fmt::print("| Set | Task | Share of its bound |\n|--:|---|--:|\n");
  for (std::uint64_t seed = 1; seed <= sets; ++seed) {
    const plan::Plan plan = repro::random_pcp_set(seed);
    const repro::Hunt found = repro::hunt(plan, rig);
    bool all_reached = true;
    bool went_wrong = false;
    for (const repro::Hunt::Failure& failure : found.failures) {
      if (failure.symptom.cause == "overload") continue;
      fmt::print(stderr, "Set {}: {}\n", seed, failure.message);
      went_wrong = true;
    }
    for (std::size_t task = 0; task < plan.tasks.size(); ++task) {
      const double reach = found.tasks[task].reach().value_or(0);
      if (reach >= repro::wanted_reach && reach <= 1) continue;
      fmt::print("| {} | {} | {:.1f}% |\n", seed, plan.tasks[task].name, 100 * reach);
      all_reached = false;
      went_wrong |= reach > 1;
    }
    reached += all_reached;
    wrong += went_wrong;
  }
  fmt::print(
      "\nIn {} of {} sets every task reached {:.0f}% of its bound. In {} a bound was passed or a trial went "
      "wrong.\n",
      reached, sets, 100 * repro::wanted_reach, wrong);
  return wrong == 0 ? 0 : 1;
}
