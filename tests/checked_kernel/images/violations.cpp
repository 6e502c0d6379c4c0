// Functions that go past laxity/task.h and its checks, to break one of the kernel's preconditions each.
#include <laxity/task.h>

#include "agent/system.hpp"

using namespace laxity;

LAXITY_FUNCTION(unlock_a_free_lock) { agent::unlock(wire::LockId{0}); }

LAXITY_FUNCTION(finish_with_a_lock) {
  agent::lock(wire::LockId{0});
  agent::finish_job();
}

LAXITY_FUNCTION(enter_unmasked) { static_cast<void>(agent::system.kernel.mark(1)); }
