// Prints how simulated recordings are judged, and the seeds of those that are judged wrongly.
// Usage: recording_trials FIRST_SEED COUNT [FOLDER]
// With a folder, it also gives the reason for each verdict, and leaves the last trial's files there.
#include <fmt/core.h>

#include <array>

#include "model/plan/keys.hpp"
#include "model/result/words.hpp"
#include "trial.hpp"

namespace {

using laxity::simulated::Tally;

void print_row(std::string_view name, const Tally& tally) {
  fmt::print("| {} | {} | {} | {} | {} of {} | {} of {} |\n", name, tally.trials, tally.false_passes,
             tally.false_failures, tally.comfortable_and_passed, tally.comfortable, tally.late_and_failed,
             tally.late);
}

}  // namespace

int main(int argc, char** argv) {
  using namespace laxity;
  if (argc < 3) {
    fmt::print(stderr, "Usage: recording_trials FIRST_SEED COUNT [FOLDER]\n");
    return 2;
  }
  const std::uint64_t first = std::stoull(argv[1]);
  const std::uint64_t end = first + std::stoull(argv[2]);
  std::array<Tally, 3> by_pins;
  bool sound = true;
  for (std::uint64_t seed = first; seed < end; ++seed) {
    const simulated::Trial trial = simulated::run_trial(seed, argc > 3 && seed + 1 == end ? argv[3] : "");
    by_pins[index(trial.pins)].add(trial);
    const bool wrong = trial.false_pass() || trial.false_failure();
    sound &= !wrong;
    if (!wrong && argc == 3) continue;
    fmt::print("{} {}, {}, fault: {}, {}{}: {}\n", seed, plan::keyword(trial.pins),
               trial.late          ? "late"
               : trial.comfortable ? "comfortable"
                                   : "on time",
               simulated::fault_names[index(trial.fault)], wrong ? "FALSE " : "",
               result::to_string(trial.verdict), trial.reason);
  }
  fmt::print(
      "| Pins | Recordings | False passes | False failures | Healthy, and pass | Late, and fail "
      "|\n|---|---|---|---|---|---|\n");
  for (std::size_t pins = 0; pins < by_pins.size(); ++pins)
    print_row(plan::keyword(static_cast<plan::PinConvention>(pins)), by_pins[pins]);
  return sound ? 0 : 1;
}
