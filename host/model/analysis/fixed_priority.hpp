#pragma once

#include <vector>

#include "model/analysis/model.hpp"

namespace laxity::analysis {

// Audsley's search for priorities under which every decisive task meets its deadline, most urgent first.
// Empty if there are none. The plan has no servers.
std::vector<ActorId> find_priority_order(const Model& model, Effort& effort);

}  // namespace laxity::analysis
