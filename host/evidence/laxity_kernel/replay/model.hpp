// The replay's own account of a run of Laxity's kernel. It restates each mechanism from its definition, by
// plain scans over the scenario, and shares none of the kernel's code or queues.
#pragma once

#include <algorithm>
#include <deque>
#include <memory>

#include "evidence/laxity_kernel/trace/reader.hpp"
#include "model/events/thread_events.hpp"
#include "model/plan/plan.hpp"
#include "wire/script.hpp"

namespace laxity::replay {

using events::Grant;
using wire::Ticks;
using wire::Time;
using wire::to_duration;

inline constexpr Time never = wire::end_of_time;
inline constexpr Ticks unlimited = never.time_since_epoch();

// The elastic periods that the kernel reported with its last change.
using Periods = std::span<const wire::ShortTicks>;

struct PendingJob {
  wire::Job script;
  Time deadline;
  bool blue = false;
};

class Rule;

struct Actor {
  ActorId id{};
  wire::Script script;
  wire::Job upcoming;
  bool metered = false;  // the kernel charges it for its time
  bool arriving = true;  // false while an elastic task is absent
  std::deque<PendingJob> jobs;
  Ticks charged{};                  // to the oldest job
  int locks_held = 0;               // by it
  bool aborted_in_section = false;  // its last job
  Rule* rule = nullptr;
  std::optional<Grant> grant;  // the last that it was given

  bool pending() const { return !jobs.empty(); }
  const PendingJob& oldest() const { return jobs.front(); }
  const wire::Actor& settings() const { return script.actor(); }
  Time next_release() const { return arriving ? upcoming.release : never; }
};

// What a rule can see and do.
class Model {
 public:
  const plan::Plan& plan;
  const wire::Scenario& scenario;
  events::ThreadEventSink& sink;
  std::vector<Actor> actors = {};
  Time now = {};          // the present episode's entry, by the trace
  Instant pin_time = {};  // and by the pins

  Instant instant_of(Time time) const { return Instant{to_duration(time - scenario.origin)}; }
  std::string text_of(Time time) const { return to_text(instant_of(time)); }
  // Quoted.
  std::string name_of(const Actor& actor) const { return "'" + plan.name_of(actor.id) + "'"; }

  virtual void violation(const Actor* actor, std::string message) = 0;
  // Ends the actor's oldest job without its finishing.
  virtual void drop(Actor& actor, events::Ending ending) = 0;

 protected:
  Model(const plan::Plan& judged, const wire::Scenario& sent, events::ThreadEventSink& receiver)
      : plan(judged), scenario(sent), sink(receiver) {}
  ~Model() = default;
};

// One mechanism, for one or more actors.
class Rule {
 public:
  explicit Rule(Model& model) : model_(model) {}
  Rule(const Rule&) = delete;
  Rule& operator=(const Rule&) = delete;
  virtual ~Rule() = default;

  void enrol(Actor& actor) {
    members_.push_back(&actor);
    actor.rule = this;
  }

  // Of an actor with a pending job. None: it has the plan's priority, which the policy check knows.
  virtual std::optional<Grant> grant(const Actor& /*actor*/) const { return std::nullopt; }
  // Why it has that grant, as a clause.
  virtual std::string explain(const Actor& /*actor*/) const { return {}; }

  // The job is due, and not yet among the actor's. False: it is skipped.
  virtual bool admit(const Actor& /*actor*/, PendingJob& /*job*/) { return true; }
  virtual Ticks period(const Actor& actor) const { return actor.settings().period; }
  virtual void released(Actor& /*actor*/) {}
  virtual void ended(Actor& /*actor*/) {}
  virtual void other_finished() {}
  virtual void charge(Actor& /*actor*/, Ticks /*used*/, bool /*finishing*/) {}
  virtual Ticks allowance(const Actor& /*actor*/) const { return unlimited; }

  // The rule's own timer events. A rule that can have none is not asked when they are due.
  virtual bool timed() const { return false; }
  virtual Time next_due() const { return never; }
  virtual std::string due_text() const { return {}; }
  // False if the episode's event is not this rule's, or not due.
  virtual bool fire(const trace::Episode& /*episode*/, Periods /*periods*/) { return false; }

  // The kernel has chosen this member. A rule that leaves it some freedom settles its grants here.
  virtual void chosen(const Actor& /*actor*/) {}
  // At the end of each episode, for a server.
  virtual void report_budget() {}

 protected:
  Model& model_;
  std::vector<Actor*> members_;
};

}  // namespace laxity::replay
