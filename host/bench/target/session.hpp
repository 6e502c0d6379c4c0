// Talks to the firmware's agent: loads a scenario, starts it, and records the raw evidence.
#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <string>

#include "bench/drivers/bench.hpp"
#include "evidence/laxity_kernel/calibration/costs.hpp"
#include "evidence/laxity_kernel/scenario/scenario.hpp"
#include "evidence/laxity_kernel/trace/reader.hpp"

namespace laxity::target {

using scenario::Scenario;
using trace::Nonce;

// The pins' shortest code lasts 14 cycles, and must span more than a glitch does.
inline constexpr std::uint64_t least_sample_rate_hz = 12'000'000;

// What the serial link or the sample rate will not carry, in sentences with the remedy.
std::vector<std::string> predict_shortfalls(const plan::Plan& plan, const bench::Fixture& fixture);

struct Recorder {
  std::function<void(std::span<const std::uint8_t>)> uart;
  capture::PinSink& pins;                       // record() finishes it, unless a write fails
  std::function<void(Duration)> progress = {};  // how much of the plan's time has passed
  const std::atomic<bool>* stop = nullptr;
};

// Resets a flashed board and runs the plan's scenario. If the bench or the target fails, or `stop` is set,
// the evidence so far is kept and the cause returned. Throws InputError if the image lacks a called function.
std::optional<std::string> record(bench::Bench& bench, const plan::Plan& plan, const Scenario& scenario,
                                  Nonce nonce, const Recorder& recorder);

// Measures the kernel's costs on a flashed board. Throws BenchError.
calibration::Costs calibrate(bench::Bench& bench, std::uint64_t sample_rate_hz);

struct Checkup {
  std::string firmware;                    // what the agent says of itself
  bool external_clock = false;             // false: the RC oscillator
  std::vector<std::string> wiring_faults;  // stuck, loose or swapped pins, each with its remedy
  std::optional<double> drift_ppm;         // the target's clock against the analyzer's
};

// Resets a flashed board, greets the agent and walks the pins. Throws BenchError if it does not answer.
Checkup check_up(bench::Bench& bench);

}  // namespace laxity::target
