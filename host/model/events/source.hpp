// A source of evidence: raw files or bytes on one side, thread events on the other.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "model/events/capabilities.hpp"
#include "model/events/kernel_profile.hpp"
#include "model/events/thread_events.hpp"

namespace laxity::events {

class Source {
 public:
  struct Description {
    Capabilities shows;
    KernelProfile kernel;
    Instant begin;
  };
  struct Summary {
    Instant end;
    bool complete = false;             // the evidence is intact up to its end
    std::vector<std::string> caveats;  // what it leaves unproven
    std::vector<std::pair<std::string, std::string>> provenance;
  };

  virtual ~Source() = default;

  virtual Description describe() const = 0;
  // Called once. A deterministic function of the evidence, in memory that does not grow with its length.
  virtual Summary decode(ThreadEventSink& sink) = 0;
  // During decode(): why the thread has the grant that it was given last, as a clause.
  virtual std::string explain_grant(ActorId /*thread*/) const { return "has the priority that it was given"; }
};

}  // namespace laxity::events
