// What a recording's pins can show, and what they leave unproven.
#pragma once

#include "evidence/task_pins/reading.hpp"
#include "model/events/capabilities.hpp"

namespace laxity::task_pins {

events::Capabilities capabilities_of(const Recorded& recorded);
// `kernel_cost` is the given or the assumed one.
std::vector<std::string> caveats_of(const Recorded& recorded, Duration kernel_cost);

}  // namespace laxity::task_pins
