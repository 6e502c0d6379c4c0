#include "evidence/capture/live.hpp"

namespace laxity::capture {
namespace {

std::uint64_t mask_of(const std::array<unsigned, 8>& bits) {
  std::uint64_t mask = 0;
  for (const unsigned bit : bits) mask |= std::uint64_t{1} << bit;
  return mask;
}

LiveRecord record(std::uint64_t sample, bool is_change, std::uint8_t code = 0) {
  return {sample & ((std::uint64_t{1} << 55) - 1), is_change, code};
}

}  // namespace

LiveEncoder::LiveEncoder(std::size_t sample_bytes, const std::array<unsigned, 8>& bits)
    : bits_(bits), scanner_(sample_bytes, mask_of(bits)) {}

void LiveEncoder::feed(std::span<const std::uint8_t> samples, std::vector<LiveRecord>& records) {
  changes_.clear();
  scanner_.feed(samples, changes_);
  for (const SampleChange& change : changes_) {
    settle(change.sample, records);
    unsettled_ = change;
  }
  settle(scanner_.samples(), records);
  if (sent_levels_) records.push_back(record(unsettled_ ? unsettled_->sample : scanner_.samples(), false));
}

// Sends the latest code, if it has lasted two samples by now.
void LiveEncoder::settle(std::uint64_t next_sample, std::vector<LiveRecord>& records) {
  if (!unsettled_ || next_sample - unsettled_->sample < 2) return;
  if (unsettled_->levels != sent_levels_) {
    std::uint64_t code = 0;
    for (std::size_t pin = 0; pin < bits_.size(); ++pin)
      code |= (unsettled_->levels >> bits_[pin] & 1) << pin;
    records.push_back(record(sent_levels_ ? unsettled_->sample : 0, true, static_cast<std::uint8_t>(code)));
  }
  sent_levels_ = unsettled_->levels;
  unsettled_.reset();
}

}  // namespace laxity::capture
