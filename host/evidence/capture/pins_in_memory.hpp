// The pins of a short run: written, and then read once.
#pragma once

#include <utility>
#include <vector>

#include "evidence/capture/pins.hpp"

namespace laxity::capture {

class PinsInMemory final : public PinSink, public PinSource {
 public:
  void write(std::span<const PinChange> changes) override {
    changes_.insert(changes_.end(), changes.begin(), changes.end());
  }
  void finish(SampleTime /*end*/) override { unread_ = changes_; }
  std::span<const PinChange> next() override { return std::exchange(unread_, {}); }

 private:
  std::vector<PinChange> changes_;
  std::span<const PinChange> unread_;
};

}  // namespace laxity::capture
