// Joins the pins, which give the times, with the trace, which gives the meaning. Each episode must be
// on both, at the same instant and with the same threads; the first that is not ends the evidence.
#pragma once

#include "capture/pins.hpp"
#include "timeline/clock_fit.hpp"
#include "timeline/finding.hpp"
#include "trace/reader.hpp"

namespace laxity::timeline {

constexpr Duration to_duration(wire::Ticks ticks) { return Duration{(ticks.count() * 500 + 21) / 42}; }
static_assert(to_duration(std::chrono::seconds{1}) == std::chrono::seconds{1});

struct SeenEpisode {
  trace::Episode told;
  Instant entry;
  Instant exit;  // only the next episode's entry shows that no sample was lost before it
};

class Witnesses {
 public:
  Witnesses(trace::ByteSource uart, std::uint32_t nonce, capture::PinSource& pins,
            std::uint64_t sample_rate_hz, wire::Time origin);

  bool next(SeenEpisode& episode);

  // Once next() is false: why the evidence is not a whole run's. None if it is.
  std::optional<Finding> fault();
  bool target_reset() { return trace_.ending().target_reset; }

  Instant instant_of(wire::Time time) const { return Instant{to_duration(time - origin_)}; }
  trace::Reader& trace() { return trace_; }
  const ClockFit& clock() const { return clock_; }
  const std::vector<std::string>& wiring() const { return wiring_; }

 private:
  bool next_change(capture::PinChange& change);
  bool expect_code(std::uint32_t code, capture::PinChange& change);
  bool disagree_in_time(capture::SampleTime seen, Instant stamped);
  bool fail(Finding::Kind kind, std::string message);
  std::optional<Finding> fault_of_target();

  trace::Reader trace_;
  capture::PinSource& pins_;
  std::span<const capture::PinChange> batch_;
  ClockFit clock_;
  wire::Time origin_;
  Instant reached_ = Instant::min();
  bool run_ended_ = false;
  std::vector<std::string> wiring_;
  std::optional<Finding> fault_;
};

}  // namespace laxity::timeline
