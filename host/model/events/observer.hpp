// What happened in a run, told in order of time, whichever evidence it came from.
#pragma once

#include <cstdint>
#include <optional>

#include "model/events/finding.hpp"

namespace laxity::events {

// Slices follow each other without a gap. Every other call happens between two of them.
struct Slice {
  enum class Kind : std::uint8_t { job, idle, kernel, interrupt, masked };
  Instant begin;
  Instant end;
  Kind kind = Kind::idle;
  ActorId actor{};          // job: the actor whose oldest pending job runs
  InterruptId interrupt{};  // interrupt
};

// Told when the job is released, which may be later than its nominal arrival.
struct Release {
  ActorId actor{};
  JobNumber job = 0;
  Instant arrival;
  Instant released;
  std::optional<Instant> deadline;
  bool optional = false;  // a blue job: it may be skipped, and has no bound
};

// Only `skipped` can end another job than the actor's oldest: its newest, at its release.
enum class Ending : std::uint8_t { finished, aborted, skipped };

// A base priority: smaller is more urgent, and equal ones do not block each other.
enum class Rank : std::int64_t {};

enum class LockEvent : std::uint8_t {
  acquired,
  released,
  refused_held,     // another job holds this resource
  refused_ceiling,  // the resource is free, and a ceiling forbids taking it
};

// A job or the environment did what the analysis assumes it will not.
struct Breach {
  Instant time;
  std::optional<ActorId> actor;  // none: an interrupt storm or masking, which bears on everyone
  std::optional<JobNumber> job;
  bool in_section = false;  // a long critical section, which no budget confines
  std::string message;
  bool injected = false;  // the plan's `inject` accounts for all of it
};

class Observer {
 public:
  virtual ~Observer() = default;
  virtual void ran(const Slice& slice) = 0;
  virtual void released(const Release& release) = 0;
  virtual void ended(Instant time, ActorId actor, JobNumber job, Ending ending) = 0;
  // The base priority of the actor's oldest pending job changed. None: it does not compete, as when
  // its server has no budget, and under timeline and share. Then it neither blocks nor is blocked.
  virtual void ranked(Instant /*time*/, ActorId /*actor*/, std::optional<Rank> /*rank*/) {}
  virtual void locked(Instant /*time*/, ActorId /*actor*/, ResourceId /*resource*/, LockEvent /*event*/) {}
  // From now on the running job goes ahead of this more urgent one by its protocol's right; or of none.
  virtual void inherited(Instant /*time*/, std::optional<ActorId> /*from*/) {}
  virtual void budgeted(Instant /*time*/, ServerId /*server*/, Duration /*budget*/,
                        std::optional<Instant> /*deadline*/) {}
  // The server has spent all the budget that it had.
  virtual void exhausted(Instant /*time*/, ServerId /*server*/) {}
  // Share: a new extreme of the service that the actor is owed (positive) or has had in advance.
  virtual void lagged(Instant /*time*/, ActorId /*actor*/, Duration /*lag*/) {}
  virtual void marked(Instant /*time*/, ActorId /*actor*/, std::uint16_t /*value*/) {}
  // Told no later than the first delay that it can cause.
  virtual void breached(const Breach& breach) = 0;
  // After evidence_lost or bench_fault nothing more is told but findings.
  virtual void found(const Finding& finding) = 0;
};

}  // namespace laxity::events
