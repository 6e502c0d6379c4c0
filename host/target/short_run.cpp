#include "target/short_run.hpp"

#include <fmt/core.h>

#include <random>

namespace laxity::target {

ShortRun::ShortRun(bench::Bench& bench, const plan::Plan& plan, const Scenario& scenario,
                   std::uint64_t sample_rate_hz) {
  // A model gives the same bytes each time.
  const std::uint32_t nonce =
      (bench.probe().is_virtual() ? wire::name_hash(plan.name) : std::random_device()()) | 1;
  const auto keep = [this](std::span<const std::uint8_t> bytes) {
    bytes_.insert(bytes_.end(), bytes.begin(), bytes.end());
  };
  failure_ = record_scenario(bench, plan, scenario, Nonce{nonce}, {keep, *this});
  witnesses_.emplace(
      [unread = std::span<const std::uint8_t>(bytes_)]() mutable { return std::exchange(unread, {}); }, nonce,
      static_cast<capture::PinSource&>(*this), sample_rate_hz, scenario.decoded->origin);
}

Checkup check_up(bench::Bench& bench) {
  using namespace std::chrono_literals;
  const plan::Plan ticking{.name = "check-up",
                           .duration = 201ms,
                           .grace = 10ms,
                           .interrupts = {{.name = "tick", .cost = 5us, .min_gap = 20ms}}};
  // The fit is as lenient as for the slowest analyzer that can follow the pins at all.
  ShortRun run(bench, ticking, make_scenario(ticking, {}), 12'000'000);
  timeline::Witnesses& witnesses = run.witnesses();
  for (timeline::SeenEpisode episode; witnesses.next(episode);) {
  }
  const std::optional<timeline::Finding> fault = witnesses.fault();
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
