// A plan after reading: defaults filled in, names resolved to ids, every rule checked.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "support/base/errors.hpp"
#include "support/base/ids.hpp"
#include "support/base/time.hpp"

namespace laxity::plan {

enum class Scheduler { timeline, rm, dm, fp, edf, share };
enum class Protocol { none, npp, pip, pcp, ipcp, srp };
enum class TaskClass { hard, soft };

// For a job that is late. `abort` ends it at its deadline and frees its locks. `skip_next` drops
// each arrival that finds an earlier job unfinished.
enum class OverrunPolicy { run_on, abort, skip_next };
enum class SkipPolicy { red_tasks_only, blue_when_possible };
enum class SlotOverrun { run_on, abort };

// Picks a bin by weight, then a time in it uniformly. A fixed time is one bin with low == high.
struct Distribution {
  struct Bin {
    Duration low{};
    Duration high{};
    std::uint32_t weight = 1;
  };
  std::vector<Bin> bins;

  static Distribution fixed(Duration time) { return {{{time, time, 1}}}; }
  Duration min() const;
  Duration max() const;
};

// Bodies are flat: a section is a lock step, its inner steps, and the matching unlock step.
struct Step {
  enum class Kind { run, lock, unlock, call };
  Kind kind = Kind::run;
  Duration time{};        // run: how long; call: its declared wcet
  ResourceId resource{};  // lock, unlock
  std::string function;   // call
  // call: the locks that the function may take, never nested, each at most once and for at most `time`.
  std::vector<ResourceId> uses;
};

struct Elastic {
  Duration max_period{};
  double coefficient = 1;
};

// Limits on a soft task's or a stream's quality of service. Passing one fails the run.
struct QosLimits {
  std::optional<double> miss_ratio;
  std::optional<Duration> tardiness;
  std::optional<std::uint64_t> consecutive_misses;
};

// When a task's pin is active in a recording of other firmware.
enum class PinConvention {
  job,      // from a job's start to its finish
  running,  // only while the task has the processor
  toggle,   // neither level is: each edge is a job's start
};

struct Task {
  std::string name;
  int line = 0;
  Duration period{};      // or the minimum interarrival time
  bool sporadic = false;  // arrives at its highest rate, plus a seeded gap of up to extra_gap
  Duration extra_gap{};
  Duration deadline{};
  bool implicit_deadline = true;  // the deadline follows an elastic period
  Duration offset{};
  Duration jitter{};  // each release is delayed by a seeded draw of up to this
  Priority priority{};
  TaskClass task_class = TaskClass::hard;
  Duration wcet{};
  Duration blocking{};
  std::vector<Step> body;
  // Seeded execution times. The body is then one run step, whose length each job draws from this.
  std::optional<Distribution> execution;
  OverrunPolicy on_overrun = OverrunPolicy::run_on;
  std::optional<ServerId> server;
  std::uint32_t skip = 0;  // 0: never; otherwise at least 2
  std::optional<Elastic> elastic;
  std::uint32_t weight = 1;
  std::vector<Duration> split;  // timeline: pieces that add up to the wcet; empty if whole
  QosLimits qos;
  std::vector<std::string> requirements;
  std::string channel;
  std::string release_channel;
  std::optional<PinConvention> pins;  // none: as the command line says, or else `job`
  std::optional<bool> active_low;     // likewise, or else not

  bool locks() const;
};

enum class ServerKind { polling, deferrable, sporadic, slack, tbs, cbs };

struct Server {
  static constexpr std::uint32_t optimal_steps = UINT32_MAX;

  std::string name;
  int line = 0;
  ServerKind kind = ServerKind::polling;
  Duration budget{};  // a slack stealer has neither budget nor period
  Duration period{};
  Priority priority{};      // fp
  std::uint32_t steps = 0;  // tbs
  bool hard = false;        // cbs: waits for its old deadline before it runs on a refill
};

struct AperiodicJob {
  Duration at{};
  Duration wcet{};
  Duration run{};
};

// Seeded arrivals. The first comes one gap after `start`.
struct ArrivalProcess {
  enum class Kind { uniform, poisson };  // poisson: min_gap plus an exponential time
  Kind kind = Kind::uniform;
  Duration start{};
  Duration min_gap{};   // above zero
  Duration mean_gap{};  // uniform: gaps reach 2 * mean_gap - min_gap
  Duration wcet{};
  Distribution run;
};

struct Stream {
  enum class Service { background, immediate, server };

  std::string name;
  int line = 0;
  Service service = Service::background;
  ServerId server{};
  std::vector<AperiodicJob> jobs;  // in order, also any past the duration; empty if there is a process
  std::optional<ArrivalProcess> process;
  std::optional<Duration> deadline;  // always soft
  QosLimits qos;
  std::vector<std::string> requirements;

  std::optional<ServerId> served_by() const {
    return service == Service::server ? std::optional(server) : std::nullopt;
  }
};

// Fires at offset + k * min_gap, and its handler takes `cost`.
struct Interrupt {
  std::string name;
  int line = 0;
  Duration cost{};
  Duration min_gap{};
  Duration offset{};
};

struct Injection {
  enum class Kind {
    overrun,       // task, job, amount: runs that much more after the body
    long_section,  // task, job, resource, amount: more at the end of its first section on the resource
    early,         // task, job, amount: that one job arrives earlier, though not before the job before it
    burst,         // task, job, count, amount: the next `count` jobs follow it `amount` apart, not a period
    jitter,        // task, job, amount: that job's release is delayed by exactly this
    storm,         // interrupt, at, count, amount: `count` more firings, `amount` apart
    mask,          // at, amount: interrupts are masked for that long
  };
  Kind kind = Kind::overrun;
  int line = 0;
  ActorId task{};
  JobNumber job = 0;
  ResourceId resource{};
  InterruptId interrupt{};
  Duration at{};
  Duration amount{};
  std::uint32_t count = 0;

  bool aims_at(ActorId actor) const;
};

// A storm or a mask has no task, whatever `task` holds.
constexpr bool names_a_job(Injection::Kind kind) {
  return kind != Injection::Kind::storm && kind != Injection::Kind::mask;
}

inline bool Injection::aims_at(ActorId actor) const { return names_a_job(kind) && task == actor; }

// A change to an elastic set at run time, under edf. A task whose first change is `join` starts absent.
struct Change {
  enum class Kind { join, leave, period };  // period: the task becomes rigid at the period it asks for
  Kind kind = Kind::join;
  int line = 0;
  Duration at{};
  ActorId task{};
  Duration period{};
};

// What a demonstration of failure must show. It passes only if exactly this happens.
struct Expectation {
  struct Misses {
    ActorId task{};
    std::vector<JobNumber> jobs;  // empty: at least one job, whichever
    int line = 0;
  };
  std::vector<Misses> misses;
  bool deadlock = false;
  // These need not come true. They are what a strict run excuses.
  std::vector<ActorId> overruns;      // tasks that may break their declared limits
  std::vector<ActorId> unguaranteed;  // hard tasks that may pass by observation alone
};

// One list for each minor cycle, in running order. A split task appears once for each piece.
using SlotTable = std::vector<std::vector<ActorId>>;

struct Plan {
  std::string name;
  std::string description;
  std::string file;  // for messages
  Scheduler scheduler = Scheduler::rm;
  bool preemptive = true;
  Protocol protocol = Protocol::none;
  Duration duration{};
  bool default_duration = false;
  Duration grace{};  // how long after `duration` pending jobs may go on
  std::uint64_t seed = 1;
  bool strict = false;  // a pass needs a guarantee for every hard task, and no assumption broken by itself
  double target_utilization = 1;
  Duration quantum{};
  SkipPolicy skip_policy = SkipPolicy::red_tasks_only;
  SlotTable table;  // empty: the analysis searches for one
  SlotOverrun on_slot_overrun = SlotOverrun::run_on;

  std::vector<Task> tasks;
  std::vector<std::string> resources;
  std::vector<Server> servers;
  std::vector<Stream> streams;
  std::vector<Interrupt> interrupts;
  std::vector<Injection> injections;
  std::vector<Change> changes;  // in order of time
  Expectation expect;

  // What a farm must find for it.
  std::string required_board;
  std::vector<std::string> required_tags;

  std::size_t actor_count() const { return tasks.size() + streams.size(); }
  bool is_task(ActorId actor) const { return index(actor) < tasks.size(); }
  const Task& task(ActorId actor) const { return tasks[index(actor)]; }
  const Stream& stream(ActorId actor) const { return streams[index(actor) - tasks.size()]; }
  const std::string& name_of(ActorId actor) const {
    return is_task(actor) ? task(actor).name : stream(actor).name;
  }
  std::optional<ServerId> server_of(ActorId actor) const {
    return is_task(actor) ? task(actor).server : stream(actor).served_by();
  }
  bool fixed_priority() const {
    return scheduler == Scheduler::rm || scheduler == Scheduler::dm || scheduler == Scheduler::fp;
  }
  // Otherwise a slot table or a share hands out turns.
  bool has_priorities() const { return fixed_priority() || scheduler == Scheduler::edf; }
};

}  // namespace laxity::plan
