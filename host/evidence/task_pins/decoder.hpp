// A reading's jobs as thread events.
#pragma once

#include "evidence/task_pins/reading.hpp"
#include "model/events/thread_events.hpp"

namespace laxity::task_pins {

void send_events(const Reading& reading, events::ThreadEventSink& sink);

}  // namespace laxity::task_pins
