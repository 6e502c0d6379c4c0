// Thread events: what a kernel did, in the one form that every source of evidence gives. A thread is one of
// the plan's actors. A source only decodes; jobs, ranks, blocking and broken assumptions are the tracker's.
#pragma once

#include <cstdint>
#include <optional>

#include "model/events/finding.hpp"

namespace laxity::events {

// No thread: the processor idles. An optional would be plainer, and makes judging a twentieth slower.
inline constexpr ActorId idle{UINT32_MAX};

// Who made a thread ready, or sent a message.
struct Waker {
  enum class Kind : std::uint8_t { unknown, timer, thread, handler };
  Kind kind = Kind::unknown;
  ActorId thread{};
  InterruptId handler{};

  bool operator==(const Waker&) const = default;
};

// What a source knows of a job in advance if it has the script that the kernel follows.
struct ScriptedJob {
  Instant release;  // when it was due to be released: its arrival plus its jitter
  std::optional<Instant> deadline;
  bool optional = false;  // a blue job
  bool skipped = false;   // at its release
  bool injected = false;  // the plan's `inject` is applied to its thread
  bool calls = false;     // a function, whose length the script does not know
  Duration demand{};      // how long it will run
  Duration own_demand{};  // likewise, without what is injected
  Duration wcet{};
  Duration rounding{};  // by how much the kernel's ticks can make a demand exceed the wcet
};

// How far the truth can lie from a time that a source gives.
struct Leeway {
  static constexpr Duration unlimited = std::chrono::days{1000};
  Duration earlier{};
  Duration later{};
};

// What coarse evidence leaves open about a job, beyond the measurement uncertainty.
struct Uncertainty {
  Leeway arrival;
  Leeway end;
  Duration borrowed{};  // of the time that it is shown to run, this much can be later jobs'
};

// A thread is made ready for one more job.
struct Activation {
  Instant time;
  ActorId thread{};
  Waker waker;  // unknown: whoever has the processor, if the evidence shows that
  // The job's nominal arrival, known or estimated. None: the tracker works it out from the period.
  std::optional<Instant> arrival;
  bool under_way = false;  // the job began before the evidence does
  const ScriptedJob* script = nullptr;
  const Uncertainty* uncertainty = nullptr;
};

// Code that runs outside any thread. One can interrupt another.
struct Handler {
  enum class Kind : std::uint8_t {
    kernel,
    interrupt,
    masked,
    tail_chain,  // from one handler straight to the next, while the evidence shows the thread
  };
  Kind kind = Kind::kernel;
  InterruptId interrupt{};
};

enum class Ending : std::uint8_t { finished, aborted, skipped };

struct LockUse {
  enum class Action : std::uint8_t { wanted, taken, freed };  // wanted: asked for, and refused
  Instant time;
  ActorId thread{};
  ResourceId resource{};
  Action action = Action::taken;
  bool in_call = false;           // by a function that the body calls, not by one of the body's own steps
  bool ends_in_deadlock = false;  // wanted: the kernel says so
};

// A base priority that a server, a slot table or a share gives a thread, in place of the plan's.
struct Grant {
  enum class Kind : std::uint8_t {
    withheld,    // it may not run now
    turn,        // it runs now, and the others have no priority to compare
    level,       // at the fixed priority of its server
    deadline,    // under EDF
    background,  // only when no other job is ready
  };
  Kind kind = Kind::withheld;
  Instant deadline;
  std::uint32_t order = 0;  // among equal deadlines outside servers

  bool operator==(const Grant&) const = default;
};

// Events come in order of time, and name only what the plan has. The time between two of them goes to the
// innermost handler, or else to the thread that was switched in last.
class ThreadEventSink {
 public:
  virtual ~ThreadEventSink() = default;

  virtual void activated(const Activation& activation) = 0;
  // The scheduler has chosen this thread, or `idle`. That it is the running one again is also a choice.
  // Without `switches` it is for the threads that show their `slices`, and `idle` means none of them.
  virtual void switched_in(Instant time, ActorId thread) = 0;
  // In place of switches: the thread begins its oldest job, or is in one as the evidence begins.
  virtual void job_started(Instant time, ActorId thread, bool under_way) = 0;
  // Ends the thread's oldest job. A source that cannot show dropped jobs says `finished`.
  virtual void job_ended(Instant time, ActorId thread, Ending ending) = 0;
  // The evidence does not show the rest of the thread's oldest job.
  virtual void job_lost_from_view(Instant time, ActorId thread) = 0;
  // Nor of any job. It goes on later as if it began anew.
  virtual void evidence_paused(Instant time) = 0;
  // In mid-job, and not for a lock.
  virtual void suspended(Instant time, ActorId thread) = 0;
  virtual void woken(Instant time, ActorId thread, Waker waker) = 0;
  virtual void priority_changed(Instant time, ActorId thread, const Grant& grant) = 0;
  virtual void lock_used(const LockUse& use) = 0;
  // By whoever has the processor.
  virtual void message_sent(Instant time, QueueId queue) = 0;
  virtual void message_received(Instant time, QueueId queue, ActorId thread) = 0;
  virtual void handler_entered(Instant time, Handler handler) = 0;
  virtual void handler_left(Instant time) = 0;
  // The evidence goes on until then, with nothing to show.
  virtual void time_passed(Instant time) = 0;

  // One of the plan's storms fires, or one of its masks begins.
  virtual void injected(Instant time, InjectionId injection) = 0;
  virtual void budget_changed(Instant time, ServerId server, Duration budget,
                              std::optional<Instant> deadline) = 0;
  virtual void budget_exhausted(Instant time, ServerId server) = 0;
  // Share: a new extreme of the service that the thread is owed (positive) or has had in advance.
  virtual void lagged(Instant time, ActorId thread, Duration lag) = 0;
  virtual void marked(Instant time, ActorId thread, std::uint16_t value) = 0;
  // What only the source can know: a gap in its evidence, a crash, or a departure from its script.
  virtual void found(const Finding& finding) = 0;

  // False once the events have contradicted themselves. From then on only findings count.
  virtual bool following() const = 0;
};

}  // namespace laxity::events
