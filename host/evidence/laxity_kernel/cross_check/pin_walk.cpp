#include "evidence/laxity_kernel/cross_check/pin_walk.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

namespace laxity::cross_check {

std::string pin_names(unsigned bits) {
  std::string names;
  for (; bits != 0; bits &= bits - 1)
    names += fmt::format("{}PC{}", names.empty() ? "" : ", ", std::countr_zero(bits));
  return names;
}

std::vector<std::string> wiring_faults(std::span<const capture::PinChange> walk) {
  if (walk.size() < 2)
    return {
        "the analyzer saw no pin change: unless the target hangs, check the ground wire and the fixture's "
        "channels"};

  unsigned ever_high = 0;
  unsigned always_high = 0xFF;
  for (const capture::PinChange& change : walk.subspan(1)) {
    ever_high |= change.code;
    always_high &= change.code;
  }
  std::vector<std::string> faults;
  // Unless the step with all pins high was seen, a part of the walk is missing.
  if (ever_high != 0xFF && std::ranges::count(walk, ever_high, &capture::PinChange::code) > 0) {
    faults.push_back(
        fmt::format("pin {} is stuck low: its wire is loose, on another channel, or shorted to ground",
                    pin_names(~ever_high & 0xFFU)));
  }
  if (always_high != 0 && walk.size() > 2) {
    faults.push_back(
        fmt::format("pin {} is stuck high: its wire is loose or on another pin", pin_names(always_high)));
  }
  if (!faults.empty()) return faults;

  const auto is_single = [](const capture::PinChange& change) { return std::has_single_bit(change.code); };
  if (walk.size() < pin_walk_changes || walk[0].code != 0 ||
      !std::ranges::all_of(walk.subspan(1, 8), is_single) || walk[9].code != 0xFF || walk[10].code != 0) {
    return {
        "the pins did not rise one at a time before the run: two wires touch, one is loose or stuck, or the "
        "analyzer "
        "lost samples"};
  }
  for (unsigned pin = 0; pin < 8; ++pin) {
    if (walk[pin + 1].code == 1U << pin) continue;
    faults.push_back(
        fmt::format("pin PC{} shows on the channel meant for {}: the wires are swapped; move them, or "
                    "change the fixture's channels",
                    pin, pin_names(walk[pin + 1].code)));
  }
  return faults;
}

}  // namespace laxity::cross_check
