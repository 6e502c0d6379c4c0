// The second pass over a recording: its edges as activations, starts and ends.
#pragma once

#include "evidence/task_pins/survey.hpp"
#include "model/events/thread_events.hpp"

namespace laxity::task_pins {

void decode_edges(capture::Recording& recording, const Wiring& wiring, const Survey& survey,
                  events::ThreadEventSink& sink);

}  // namespace laxity::task_pins
