// Before each run the target raises each pin alone, then all, then none.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "evidence/capture/pins.hpp"

namespace laxity::cross_check {

// With the levels before it.
inline constexpr std::size_t pin_walk_changes = 11;

// What a capture's first changes say is wrong with the wires, each with its remedy.
std::vector<std::string> wiring_faults(std::span<const capture::PinChange> walk);

// "PC0, PC3".
std::string pin_names(unsigned bits);

}  // namespace laxity::cross_check
