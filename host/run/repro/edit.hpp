// Changes to a plan that keep its ids consistent.
#pragma once

#include <optional>

#include "model/plan/plan.hpp"

namespace laxity::repro {

// Each also removes whatever refers to it. A server's tasks and streams stay, without a server.
void remove_actor(plan::Plan& plan, ActorId actor);
void remove_server(plan::Plan& plan, ServerId server);
void remove_interrupt(plan::Plan& plan, InterruptId interrupt);
// The sections' inner steps stay.
void remove_locks_of(plan::Plan& plan, ResourceId resource);

// Sets the duration, and removes the listed jobs, timed injections and changes that come after it.
void end_at(plan::Plan& plan, Duration duration);

// The plan as its own YAML reads back. None if that breaks a rule or does not fit the target.
std::optional<plan::Plan> runnable(const plan::Plan& plan);

}  // namespace laxity::repro
