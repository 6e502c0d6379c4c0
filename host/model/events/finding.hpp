#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "support/base/ids.hpp"
#include "support/base/time.hpp"

namespace laxity::events {

struct Finding {
  enum class Kind {
    deadline_miss,
    bound_exceeded,
    policy_violation,
    assumption_broken,
    deadlock,
    evidence_lost,
    bench_fault,
    timeline_break,     // a slot ran over
    qos_exceeded,       // a limit on quality of service was passed
    expectation_unmet,  // a miss or deadlock that the plan expects did not come
    firmware_fault,     // a crash or a stack overflow
  };
  Kind kind = Kind::bench_fault;
  std::string message;  // a plain sentence that names the cause
  std::optional<Instant> time;
  std::optional<ActorId> actor;
  std::optional<JobNumber> job;
};

constexpr std::string_view to_string(Finding::Kind kind) {
  constexpr std::string_view names[] = {"deadline_miss",     "bound_exceeded", "policy_violation",
                                        "assumption_broken", "deadlock",       "evidence_lost",
                                        "bench_fault",       "timeline_break", "qos_exceeded",
                                        "expectation_unmet", "firmware_fault"};
  return names[index(kind)];
}

}  // namespace laxity::events
