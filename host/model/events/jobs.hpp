// A run in terms of jobs, as the tracker derives it from thread events.
#pragma once

#include <cstdint>
#include <optional>

#include "model/events/thread_events.hpp"

namespace laxity::events {

// Slices follow each other without a gap, and none is empty. Every other call happens between two of them.
struct Slice {
  enum class Kind : std::uint8_t { job, idle, kernel, interrupt, masked };
  Instant begin;
  Instant end;
  Kind kind = Kind::idle;
  ActorId actor{};          // job: the actor whose oldest pending job runs
  InterruptId interrupt{};  // interrupt
};

// A job's release may be later than its nominal arrival.
struct Release {
  ActorId actor{};
  JobNumber job = 0;
  Instant arrival;
  Instant released;
  std::optional<Instant> deadline;
  bool optional = false;  // a blue job: it may be skipped, and has no bound
  Waker waker;
};

enum class LockEvent : std::uint8_t {
  acquired,
  released,
  refused_held,     // another job holds this resource
  refused_ceiling,  // the resource is free, and a ceiling forbids taking it
};

// A message's way from its sender to the job that received it.
struct Delivery {
  QueueId queue{};
  Waker sender;
  std::optional<JobNumber> sending_job;
  std::optional<Instant> sent;  // none: before the evidence began
  ActorId receiver{};
  std::optional<JobNumber> receiving_job;
  Instant received;
};

// A job or the environment did what the analysis assumes it will not.
struct Breach {
  Instant time;
  std::optional<ActorId> actor;  // none: an interrupt storm or masking, which bears on everyone
  std::optional<JobNumber> job;
  bool in_section = false;  // a long critical section, which no budget confines
  std::string message;
  bool injected = false;    // the plan's `inject` accounts for all of it
  bool cause_shown = true;  // false: the job may only have waited
};

class JobObserver {
 public:
  virtual ~JobObserver() = default;
  virtual void ran(const Slice& /*slice*/) {}
  virtual void released(const Release& /*release*/) {}
  // Only `skipped` can end another job than the actor's oldest: its newest, at its release.
  virtual void ended(Instant /*time*/, ActorId /*actor*/, JobNumber /*job*/, Ending /*ending*/) {}
  virtual void resumed(Instant /*time*/, ActorId /*actor*/, Instant /*suspended_since*/, Waker /*waker*/) {}
  virtual void locked(Instant /*time*/, ActorId /*actor*/, ResourceId /*resource*/, LockEvent /*event*/) {}
  // From now on the running job goes ahead of this more urgent one by its protocol's right; or of none.
  virtual void inherited(Instant /*time*/, std::optional<ActorId> /*from*/) {}
  virtual void delivered(const Delivery& /*message*/) {}
  virtual void budgeted(Instant /*time*/, ServerId /*server*/, Duration /*budget*/,
                        std::optional<Instant> /*deadline*/) {}
  virtual void exhausted(Instant /*time*/, ServerId /*server*/) {}
  virtual void lagged(Instant /*time*/, ActorId /*actor*/, Duration /*lag*/) {}
  virtual void marked(Instant /*time*/, ActorId /*actor*/, std::uint16_t /*value*/) {}
  // No later than the first delay that it can cause.
  virtual void breached(const Breach& /*breach*/) {}
  virtual void found(const Finding& /*finding*/) {}
};

}  // namespace laxity::events
