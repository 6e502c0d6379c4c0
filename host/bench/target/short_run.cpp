#include "bench/target/short_run.hpp"

#include <fmt/core.h>

#include <random>

#include "evidence/laxity_kernel/calibration/calibration.hpp"

namespace laxity::target {

ShortRun::ShortRun(bench::Bench& bench, const plan::Plan& plan, const Scenario& scenario,
                   std::uint64_t sample_rate_hz) {
  // On a model the nonce is fixed, so that the run repeats byte for byte. Zero is the greeting's.
  const std::uint32_t nonce =
      (bench.probe().is_virtual() ? wire::name_hash(plan.name) : std::random_device()()) | 1;
  const auto keep = [this](std::span<const std::uint8_t> bytes) {
    bytes_.insert(bytes_.end(), bytes.begin(), bytes.end());
  };
  failure_ = record(bench, plan, scenario, Nonce{nonce}, {keep, pins_});
  witnesses_.emplace(
      [unread = std::span<const std::uint8_t>(bytes_)]() mutable { return std::exchange(unread, {}); }, nonce,
      pins_, sample_rate_hz, scenario.decoded->origin);
}

calibration::Costs calibrate(bench::Bench& bench, std::uint64_t sample_rate_hz) {
  return calibration::measure([&](const plan::Plan& plan, const Scenario& scenario) {
    ShortRun run(bench, plan, scenario, sample_rate_hz);
    std::vector<cross_check::TimedEpisode> episodes;
    for (cross_check::TimedEpisode episode; run.witnesses().next(episode);) episodes.push_back(episode);
    const std::optional<events::Finding> fault = run.witnesses().fault();
    if (!fault && !run.failure()) return episodes;
    throw BenchError(fmt::format("the calibration scenario '{}' failed: {}", plan.name,
                                 run.failure() ? *run.failure() : fault->message));
  });
}

Checkup check_up(bench::Bench& bench) {
  using namespace std::chrono_literals;
  const plan::Plan ticking{.name = "check-up",
                           .duration = 201ms,
                           .grace = 10ms,
                           .interrupts = {{.name = "tick", .cost = 5us, .min_gap = 20ms}}};
  // The fit is as lenient as for the slowest analyzer that can follow the pins at all.
  ShortRun run(bench, ticking, scenario::make_scenario(ticking, {}), least_sample_rate_hz);
  cross_check::Witnesses& witnesses = run.witnesses();
  for (cross_check::TimedEpisode episode; witnesses.next(episode);) {
  }
  const std::optional<events::Finding> fault = witnesses.fault();
  const std::optional<wire::Reply>& greeting = witnesses.trace().ending().first_reply;
  if (!greeting) throw BenchError(run.failure().value_or(fault ? fault->message : ""));

  Checkup checkup{.firmware = fmt::format("Laxity's agent, protocol {}", greeting->version),
                  .external_clock = greeting->external_clock,
                  .wiring_faults = witnesses.wiring()};
  if (!fault) checkup.drift_ppm = witnesses.clock().drift_ppm();
  if (fault && checkup.external_clock && checkup.wiring_faults.empty())
    throw BenchError(run.failure().value_or(fault->message));
  return checkup;
}

}  // namespace laxity::target
