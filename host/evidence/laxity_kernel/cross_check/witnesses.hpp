// Joins the pins, which give the times, with the trace, which gives the meaning. Each episode must be
// on both, at the same instant and with the same threads; the first that is not ends the evidence.
#pragma once

#include "evidence/capture/pins.hpp"
#include "evidence/clock_fit/clock_fit.hpp"
#include "evidence/laxity_kernel/trace/reader.hpp"
#include "model/events/finding.hpp"

namespace laxity::cross_check {

struct TimedEpisode {
  trace::Episode record;
  Instant entry;
  Instant exit;  // only the next episode's entry shows that no sample was lost before it
};

class Witnesses {
 public:
  Witnesses(trace::ByteSource uart, std::uint32_t nonce, capture::PinSource& pins,
            std::uint64_t sample_rate_hz, wire::Time origin);

  bool next(TimedEpisode& episode);

  // Once next() is false: why the evidence is not a whole run's. None if it is.
  std::optional<events::Finding> fault();
  bool target_reset() { return trace_.ending().target_reset; }

  Instant instant_of(wire::Time time) const { return Instant{wire::to_duration(time - origin_)}; }
  trace::Reader& trace() { return trace_; }
  const clock_fit::ClockFit& clock() const { return clock_; }
  const std::vector<std::string>& wiring() const { return wiring_; }

 private:
  bool next_change(capture::PinChange& change);
  bool expect_code(std::uint32_t code, capture::PinChange& change);
  bool disagree_in_time(capture::SampleTime sampled, Instant stamped);
  bool fail(events::Finding::Kind kind, std::string message);
  std::optional<events::Finding> fault_of_target();

  trace::Reader trace_;
  capture::PinSource& pins_;
  std::span<const capture::PinChange> batch_;
  clock_fit::ClockFit clock_;
  wire::Time origin_;
  Instant reached_ = Instant::min();
  bool run_ended_ = false;
  std::vector<std::string> wiring_;
  std::optional<events::Finding> fault_;
};

}  // namespace laxity::cross_check
