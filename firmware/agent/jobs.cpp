#include "agent/jobs.hpp"

#include <algorithm>

#include "agent/agent.hpp"
#include "agent/system.hpp"
#include "laxity/task.h"
#include "port/burn.hpp"

// From the linker script.
extern "C" const laxity_function laxity_functions_begin[], laxity_functions_end[];

namespace laxity::agent {
namespace {

void require(bool rule_kept) {
  if (rule_kept) return;
  conclude(
      {.kind = wire::Reply::Kind::misuse, .detail = static_cast<std::uint32_t>(system.kernel.running().id)});
}

[[gnu::noinline]] void take_rare_step(const wire::Step& step) {
  const kernel::Thread& self = system.kernel.running();
  if (step.kind == wire::Step::Kind::call) {
    const std::uint32_t held = self.held;
    laxity_functions_begin[step.value].run();
    require(self.held == held);
  } else if (step.kind == wire::Step::Kind::drawn) {
    port::burn(self.script.drawn_run(self.oldest));
  } else {
    const auto kind = step.kind == wire::Step::Kind::extra ? wire::Injection::Kind::overrun
                                                           : wire::Injection::Kind::long_section;
    port::burn(self.script.extra(self.oldest, kind, step.value));
  }
}

}  // namespace

std::optional<std::uint32_t> bind_functions(wire::Scenario& loaded) {
  const std::span functions(laxity_functions_begin, laxity_functions_end);
  for (wire::Step& step : std::span(loaded.steps.items).first(loaded.steps.size)) {
    if (step.kind != wire::Step::Kind::call) continue;
    const auto found = std::ranges::find(functions, step.value, [](const laxity_function& function) {
      return wire::name_hash(function.name);
    });
    if (found == functions.end()) return step.value;
    step.value = static_cast<std::uint32_t>(found - functions.begin());
  }
  return std::nullopt;
}

[[gnu::flatten]] void run_jobs(wire::ThreadId id) {
  const std::span body = scenario.part(scenario.steps, &wire::Actor::steps_end, id);
  for (;; finish_job()) {
    for (const wire::Step& step : body) {
      if (step.kind == wire::Step::Kind::unlock) {
        unlock(static_cast<wire::LockId>(step.value));
      } else if (step.kind == wire::Step::Kind::lock) {
        lock(static_cast<wire::LockId>(step.value));
      } else if (step.kind == wire::Step::Kind::run) {
        port::burn(wire::ShortTicks{step.value});
      } else {
        take_rare_step(step);
      }
    }
  }
}

extern "C" {

laxity_resource laxity_find_resource(const char* name) {
  const wire::Resource* const found =
      std::ranges::find(scenario.resources, wire::name_hash(name), &wire::Resource::name_hash);
  require(found != scenario.resources.end());
  return {static_cast<std::uint8_t>(found - scenario.resources.begin())};
}

void laxity_lock(laxity_resource resource) {
  require(resource.id < scenario.resources.size && !system.kernel.holds(wire::LockId{resource.id}));
  lock(wire::LockId{resource.id});
}

void laxity_unlock(laxity_resource resource) {
  require(resource.id < scenario.resources.size && system.kernel.holds(wire::LockId{resource.id}));
  unlock(wire::LockId{resource.id});
}

void laxity_mark(std::uint16_t value) { mark(value); }
}

}  // namespace laxity::agent
