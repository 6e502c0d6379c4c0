// What the scenario's threads run: their bodies, step by step, and users' own functions.
#pragma once

#include <optional>

#include "wire/scenario.hpp"

namespace laxity::agent {

// Turns each call step's name into its function. Returns the hash of a name that the image lacks.
std::optional<std::uint32_t> bind_functions(wire::Scenario& scenario);

[[noreturn]] void run_jobs(wire::ThreadId id);

}  // namespace laxity::agent
