// The plan's enumerations as the target's protocol names them.
#pragma once

#include "model/plan/plan.hpp"
#include "target.pb.h"

namespace laxity::scenario {

pb::Scenario::Protocol on_wire(plan::Protocol protocol);
pb::Actor::Lateness on_wire(plan::OverrunPolicy policy);
pb::Server::Kind on_wire(plan::ServerKind kind);
pb::Change::Kind on_wire(plan::Change::Kind kind);
// Only for a kind that names a job. Storms and maskings are sent as interrupt entries.
pb::Injection::Kind on_wire(plan::Injection::Kind kind);

}  // namespace laxity::scenario
