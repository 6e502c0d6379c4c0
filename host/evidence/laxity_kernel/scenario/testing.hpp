// What this library's tests share. The target's timer makes 84 ticks a microsecond.
#pragma once

#include "evidence/laxity_kernel/scenario/scenario.hpp"
#include "model/plan/reader.hpp"

namespace laxity::scenario {

inline plan::Plan parsed(std::string_view yaml) { return plan::parse_plan(yaml, "plan.yaml"); }

// The message of the InputError that `action` throws, or "accepted".
template <typename Action>
std::string refusal_of(Action action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

}  // namespace laxity::scenario
