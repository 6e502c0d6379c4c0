// The firmware's life: boot, take one scenario from the host, run it, and say how it ended.
#pragma once

#include "wire/reply.hpp"

namespace laxity::agent {

// Sends the rest of the trace and the reply, and sleeps until the next reset.
[[noreturn]] void conclude(wire::Reply reply);

}  // namespace laxity::agent
