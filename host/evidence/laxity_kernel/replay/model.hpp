// The checker's own account of a run. It restates each policy from its definition, by plain scans
// over the plan, and shares none of the kernel's code or queues.
#pragma once

#include <algorithm>
#include <deque>
#include <memory>

#include "evidence/laxity_kernel/cross_check/witnesses.hpp"
#include "model/analysis/analysis.hpp"
#include "model/events/observer.hpp"
#include "wire/script.hpp"

namespace laxity::replay {

using wire::Ticks;
using wire::Time;

inline constexpr Time never = wire::end_of_time;
inline constexpr Ticks unlimited = never.time_since_epoch();

// How urgent a job is by its own right. Smaller is more urgent, member by member.
struct Claim {
  enum class Band : std::uint8_t { immediate, normal, blue, background };
  Band band = Band::normal;
  int priority = 0;               // under fixed priorities
  Time deadline{};                // under EDF
  std::size_t server = SIZE_MAX;  // a server wins a tie, and the first server among them
  Time since{};                   // first come, first served
  std::size_t actor = 0;

  auto operator<=>(const Claim&) const = default;
};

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
  bool arriving = true;  // false while an elastic task is absent
  std::deque<PendingJob> jobs;
  Ticks charged{};                  // to the oldest job
  bool aborted_in_section = false;  // its last job
  Rule* rule = nullptr;
  // The task's own, or its server's. Under EDF it is the pre-emption level.
  int priority = 0;

  bool pending() const { return !jobs.empty(); }
  const PendingJob& oldest() const { return jobs.front(); }
  const wire::Actor& settings() const { return script.actor(); }
  Time next_release() const { return arriving ? upcoming.release : never; }
};

// What a rule can see and do.
class Model {
 public:
  const plan::Plan& plan;
  const analysis::Analysis& analysis;
  const wire::Scenario& scenario;
  events::Observer& observer;
  std::vector<Actor> actors = {};
  Time now = {};      // the present episode's entry, by the trace
  Instant seen = {};  // and by the pins

  Instant instant_of(Time time) const { return Instant{wire::to_duration(time - scenario.origin)}; }
  std::string text_of(Time time) const { return to_text(instant_of(time)); }
  // Quoted.
  std::string name_of(const Actor& actor) const { return "'" + plan.name_of(actor.id) + "'"; }

  virtual void violation(const Actor* actor, std::string message) = 0;
  // Ends the actor's oldest job without its finishing.
  virtual void drop(Actor& actor, events::Ending ending) = 0;

 protected:
  Model(const plan::Plan& judged, const analysis::Analysis& bounds, const wire::Scenario& sent,
        events::Observer& told)
      : plan(judged), analysis(bounds), scenario(sent), observer(told) {}
  ~Model() = default;
};

// One policy, for one or more actors.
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

  // Of an actor with a pending job. None: the job may not run now.
  virtual std::optional<Claim> claim(const Actor& actor) const = 0;
  // Why it has that claim, as a clause.
  virtual std::string explain(const Actor& actor) const = 0;
  // Whether its claims are base priorities, from which blocking is measured.
  virtual bool ranks() const { return true; }

  // The job is due, and not yet among the actor's. False: it is skipped.
  virtual bool admit(const Actor& /*actor*/, PendingJob& /*job*/) { return true; }
  virtual Ticks period(const Actor& actor) const { return actor.settings().period; }
  virtual void released(Actor& /*actor*/) {}
  virtual void ended(Actor& /*actor*/) {}
  virtual void other_finished() {}
  virtual void charge(Actor& /*actor*/, Ticks /*used*/, bool /*holds_lock*/, bool /*finishing*/) {}
  virtual Ticks allowance(const Actor& /*actor*/) const { return unlimited; }

  // The rule's own timer events. A rule that can have none is not asked when they are due.
  virtual bool timed() const { return false; }
  virtual Time next_due() const { return never; }
  virtual std::string due_text() const { return {}; }
  // False if the episode's event is not this rule's, or not due.
  virtual bool fire(const trace::Episode& /*episode*/, const trace::Reader& /*trace*/) { return false; }

  // The kernel has chosen this member, or none. A rule that leaves it some freedom settles its claims here.
  virtual void chosen(const Actor* /*actor*/) {}
  // At the end of each episode, for what the observer wants to know.
  virtual void tell() {}

 protected:
  Model& model_;
  std::vector<Actor*> members_;
};

// Also enrols the actors, and gives them their priorities.
std::vector<std::unique_ptr<Rule>> make_rules(Model& model);

std::unique_ptr<Rule> make_direct_rule(Model& model);
std::unique_ptr<Rule> make_server_rule(Model& model, ServerId id, int priority);
std::unique_ptr<Rule> make_share_rule(Model& model);
std::unique_ptr<Rule> make_timeline_rule(Model& model);
std::unique_ptr<Rule> make_elastic_rule(Model& model);

}  // namespace laxity::replay
