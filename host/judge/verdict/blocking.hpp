// Measures blocking: the time in which a job is its actor's oldest while a job of lower base priority runs.
#pragma once

#include <optional>
#include <vector>

#include "judge/verdict/job.hpp"
#include "model/result/report.hpp"

namespace laxity::judge {

// What an actor's oldest job has suffered so far.
struct Blocked {
  // One outermost critical section of a less urgent job.
  struct Section {
    ActorId holder{};
    std::uint64_t serial = 0;
    Duration time{};
  };
  Duration total{};
  std::vector<result::Breakdown::Blocking> parts;
  std::vector<Section> sections;  // since its rank last changed
};

class BlockingTracker {
 public:
  explicit BlockingTracker(const plan::Plan& plan);

  void became_pending(ActorId actor) { pending_.push_back(actor); }
  void oldest_ended(ActorId actor, bool more_pending);
  void ranked(ActorId actor, std::optional<events::Rank> rank);
  void locked(ActorId actor, ResourceId resource, events::LockEvent event);
  // Returns whether the runner kept any job waiting.
  bool ran(ActorId runner, Duration length);

  const Blocked& blocked(ActorId actor) const { return actors_[index(actor)].blocked; }
  std::optional<events::Rank> rank(ActorId actor) const { return ranks_[index(actor)]; }
  // As each actor last competed.
  const Ranks& known_ranks() const { return known_ranks_; }

 private:
  struct Actor {
    std::vector<ResourceId> held;  // outermost first
    std::uint64_t sections_entered = 0;
    std::optional<ResourceId> wanted;
    bool refused_by_ceiling = false;
    Blocked blocked;
  };

  void charge(ActorId victim, ActorId runner, Duration length);
  result::Breakdown::Blocking classify(ActorId victim, ActorId runner) const;
  bool waits_for_held_resource(ActorId victim) const;
  bool waits_for(ActorId victim, ActorId runner) const;
  ResourceId contended_resource(ActorId victim, ActorId runner) const;

  const plan::Plan& plan_;
  std::vector<Actor> actors_;
  Ranks ranks_;
  Ranks known_ranks_;
  std::vector<ActorId> pending_;
  std::vector<std::optional<ActorId>> holders_;  // by resource
  std::vector<std::vector<ActorId>> users_;      // by resource
};

}  // namespace laxity::judge
