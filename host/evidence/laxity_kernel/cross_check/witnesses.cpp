#include "evidence/laxity_kernel/cross_check/witnesses.hpp"

#include <fmt/core.h>

#include <cmath>

#include "evidence/laxity_kernel/cross_check/pin_walk.hpp"
#include "support/base/errors.hpp"

namespace laxity::cross_check {
namespace {

using events::Finding;
using Kind = Finding::Kind;

std::uint32_t entry_code(const trace::Episode& episode, bool first) {
  if (episode.finish) return wire::pins::finish_entry(episode.previous);
  const bool called = first || is_call(episode.event);
  return called ? wire::pins::call_entry : wire::pins::interrupt_entry;
}

}  // namespace

Witnesses::Witnesses(trace::ByteSource uart, std::uint32_t nonce, capture::PinSource& pins,
                     std::uint64_t sample_rate_hz, wire::Time origin)
    : trace_(std::move(uart), nonce), pins_(pins), clock_(sample_rate_hz), origin_(origin) {
  std::vector<capture::PinChange> walk;
  for (capture::PinChange change; walk.size() < pin_walk_changes && next_change(change);)
    walk.push_back(change);
  wiring_ = wiring_faults(walk);
  std::string all;
  for (const std::string& fault : wiring_) all += (all.empty() ? "" : "; ") + fault;
  if (!all.empty()) fail(Kind::bench_fault, all);
}

[[gnu::flatten]] bool Witnesses::next(TimedEpisode& episode) {
  if (fault_ || run_ended_ || !trace_.next(episode.record)) return false;
  const Instant stamped = instant_of(episode.record.time);
  capture::PinChange entry;
  capture::PinChange exit;
  if (!expect_code(entry_code(episode.record, reached_ == Instant::min()), entry)) return false;
  // The codes come first: a faulty wire can mimic an entry, and would pass for a fault of time.
  if (!expect_code(wire::pins::running(episode.record.next), exit)) return false;
  if (!clock_.add(entry.time, stamped)) return disagree_in_time(entry.time, stamped);

  episode.entry = std::max(clock_.map(entry.time), reached_);
  episode.exit = reached_ = std::max(clock_.map(exit.time), episode.entry);
  run_ended_ = ends_run(episode.record.event);
  return true;
}

bool Witnesses::next_change(capture::PinChange& change) {
  try {
    if (batch_.empty()) batch_ = pins_.next();
  } catch (const InputError& damage) {
    return fail(Kind::evidence_lost, damage.what());
  }
  if (batch_.empty()) return false;
  change = batch_.front();
  batch_ = batch_.subspan(1);
  return true;
}

bool Witnesses::expect_code(std::uint32_t code, capture::PinChange& change) {
  if (!next_change(change)) {
    return fail(Kind::evidence_lost, "the capture ends while the trace goes on: the analyzer stopped early");
  }
  if (change.code == code) return true;
  return fail(
      Kind::evidence_lost,
      fmt::format("the pins and the trace disagree: the pins show {:#04x} where the trace calls for {:#04x} "
                  "(they differ in {}). A pin is stuck or swapped, the analyzer lost samples, or the trace "
                  "is untrue",
                  change.code, code, pin_names(static_cast<unsigned>(change.code ^ code))));
}

[[gnu::noinline, gnu::cold]] bool Witnesses::disagree_in_time(capture::SampleTime sampled, Instant stamped) {
  const Duration error = stamped - clock_.map(sampled);
  const double drift = clock_.drift_ppm_until(sampled, stamped);
  if (reached_ < Instant{tolerance::clock_setup_time}) {
    return fail(
        Kind::bench_fault,
        fmt::format(
            "the target's clock runs {:.0f} ppm {} against the analyzer's, and two crystals differ by "
            "{} at most: a clock is set wrongly, or the analyzer lost samples",
            std::abs(drift), drift > 0 ? "fast" : "slow", tolerance::crystal_drift.ppm()));
  }
  return fail(
      Kind::evidence_lost,
      fmt::format("the pins and the trace disagree by {} on the time of an event: {}", to_text(abs(error)),
                  error > Duration{}
                      ? "the analyzer lost samples, or the target's clock jumped"
                      : "the target's clock stood still, the analyzer lost samples, or the trace is untrue"));
}

[[gnu::noinline, gnu::cold]] bool Witnesses::fail(Kind kind, std::string message) {
  if (!fault_) fault_ = Finding{kind, std::move(message), std::max(reached_, Instant{})};
  return false;
}

std::optional<Finding> Witnesses::fault() {
  if (std::optional<Finding> fault = fault_of_target()) {
    fault->time = std::max(reached_, Instant{});
    return fault;
  }
  const trace::Ending& ending = trace_.ending();
  // With no frame of this run, silent pins are no news.
  if (!ending.first_reply && !ending.last_reply && !ending.loss.empty()) fault_.reset();
  if (!ending.loss.empty()) fail(Kind::evidence_lost, ending.loss);
  if (!run_ended_) fail(Kind::evidence_lost, "the trace lacks the episode that ends the run");
  return fault_;
}

// What the target itself says explains whatever else went missing.
std::optional<Finding> Witnesses::fault_of_target() {
  const trace::Ending& ending = trace_.ending();
  if (ending.target_reset) {
    return Finding{Kind::bench_fault, "the target was reset in mid-run: check its power and its reset line"};
  }
  if (ending.first_reply && !ending.first_reply->external_clock) {
    return Finding{
        Kind::bench_fault,
        "the board runs on its RC oscillator, which is unfit for timing: the external 8 MHz clock from "
        "the probe never came. Check the solder bridges SB16 and SB50"};
  }
  if (!ending.last_reply) return std::nullopt;
  const wire::Reply& reply = *ending.last_reply;
  const ActorId actor{reply.detail};
  switch (reply.kind) {
    case wire::Reply::Kind::crashed:
      return Finding{Kind::firmware_fault,
                     fmt::format("the firmware crashed at pc {:#010x} (CFSR {:#010x}, BFAR {:#010x})",
                                 reply.detail, reply.fault_status, reply.fault_address)};
    case wire::Reply::Kind::stack_overflow:
      return Finding{.kind = Kind::firmware_fault, .message = "a task overflowed its stack", .actor = actor};
    case wire::Reply::Kind::misuse:
      return Finding{.kind = Kind::firmware_fault,
                     .message =
                         "a called function named an unknown lock, took one twice, gave up one that it did "
                         "not hold, or returned with one",
                     .actor = actor};
    default:
      return std::nullopt;
  }
}

}  // namespace laxity::cross_check
