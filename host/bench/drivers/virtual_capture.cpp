#include "bench/drivers/virtual_capture.hpp"

#include <algorithm>

#include "support/base/assert.hpp"
#include "support/base/errors.hpp"

namespace laxity::bench {
namespace {

unsigned through(const Fault& fault, unsigned code) {
  const unsigned pin = 1U << fault.pin;
  if (fault.kind == Fault::Kind::stick_pin) return fault.high ? code | pin : code & ~pin;
  const unsigned other = 1U << fault.other_pin;
  return !(code & pin) == !(code & other) ? code : code ^ pin ^ other;
}

}  // namespace

VirtualCapture::VirtualCapture(const Fixture& fixture, emulator::PinLevels start)
    : clock_(start.time, fixture.sample_rate_hz, fixture.analyzer_drift_ppm) {
  see(start);
}

std::int64_t VirtualCapture::sample_at(emulator::BoardTime time) const {
  return std::max(clock_.first_sample_from(time) - samples_lost_, last_gap_);
}

void VirtualCapture::close_run_if_long(std::int64_t end_sample) {
  if (!open_run_) return;
  // The first sample gives the levels at time zero, however soon they change.
  if (end_sample - open_run_->first_sample < (last_code_ ? 2 : 1)) return;
  if (open_run_->code != last_code_) {
    unread_.push_back({capture::SampleTime(clock_.nominal_time(open_run_->first_sample)), open_run_->code});
    last_code_ = open_run_->code;
  }
  open_run_.reset();
}

void VirtualCapture::see(emulator::PinLevels levels) {
  pins_ = levels.code;
  unsigned code = levels.code;
  for (const Fault& fault : wiring_faults_) code = through(fault, code);
  const std::int64_t sample = sample_at(levels.time);
  close_run_if_long(sample);
  if (!open_run_ || open_run_->code != code) open_run_ = {sample, static_cast<std::uint8_t>(code)};
}

void VirtualCapture::observe(std::span<const emulator::PinLevels> changes, emulator::BoardTime now) {
  if (ended_) return;
  for (const emulator::PinLevels& levels : changes) see(levels);
  samples_taken_ = sample_at(now);
  close_run_if_long(samples_taken_);
}

void VirtualCapture::suffer(const Fault& fault, emulator::BoardTime now) {
  if (ended_) return;
  if (fault.kind == Fault::Kind::end_capture) ended_ = true;
  if (fault.kind == Fault::Kind::lose_samples) {
    last_gap_ = sample_at(now);
    samples_lost_ += static_cast<std::int64_t>(std::min<std::uint64_t>(fault.count, 1ULL << 48));
  }
  if (fault.kind == Fault::Kind::stick_pin || fault.kind == Fault::Kind::swap_pins) {
    wiring_faults_.push_back(fault);
    see({now, pins_});
  }
}

capture::SampleTime VirtualCapture::read(std::vector<capture::PinChange>& changes) {
  const Duration delivered = clock_.nominal_time(open_run_ ? open_run_->first_sample : samples_taken_);
  if (end_delivered_) {
    throw BenchError("the analyzer ended its capture by itself after " + to_text(delivered) +
                     ": check its USB cable, and give it a bus of its own or a lower sample rate");
  }
  end_delivered_ = ended_;
  LAXITY_ASSERT(unread_.empty() || unread_.back().time <= capture::SampleTime(delivered));
  changes.insert(changes.end(), unread_.begin(), unread_.end());
  unread_.clear();
  return capture::SampleTime(delivered);
}

}  // namespace laxity::bench
