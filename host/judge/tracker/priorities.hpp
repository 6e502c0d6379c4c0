// Each actor's base priority: from the plan and its oldest job, or from the grant that it was given.
#pragma once

#include "judge/tracker/job.hpp"
#include "judge/tracker/setting.hpp"

namespace laxity::judge {

// How many tasks and servers are more urgent. Under EDF it is the preemption level.
enum class Level : std::int32_t {};

// Smaller is more urgent. All but the rank only break ties.
struct Urgency {
  static constexpr std::uint32_t no_server = UINT32_MAX;

  Rank rank{};
  std::uint32_t server = no_server;
  Instant queued_at;
  std::uint32_t order = 0;

  auto operator<=>(const Urgency&) const = default;
};

class Priorities {
 public:
  explicit Priorities(const Setting& setting);

  void granted(ActorId actor, const events::Grant& grant) { actors_[index(actor)].grant = grant; }
  // `job` is the actor's oldest, or null if it has none that competes. Returns whether its rank changed.
  bool update(ActorId actor, const Job* job);

  // The task's own, or its server's.
  Level level(ActorId actor) const { return actors_[index(actor)].level; }
  bool is_granted(ActorId actor) const { return actors_[index(actor)].grant.has_value(); }
  // None: it may not run now.
  const std::optional<Urgency>& urgency(ActorId actor) const { return actors_[index(actor)].urgency; }
  // None: it neither blocks nor is blocked, as when its server has no budget, and under timeline and share.
  const std::optional<Rank>& rank(ActorId actor) const { return ranks_[index(actor)]; }
  // As each actor last competed.
  const Ranks& last_ranks() const { return last_ranks_; }

 private:
  enum class Band : std::int8_t { immediate = -1, normal, blue, background };
  struct Actor {
    Level level{};
    Band band = Band::normal;
    std::uint32_t server = Urgency::no_server;
    bool needs_grant = false;
    std::optional<events::Grant> grant;
    std::optional<Urgency> urgency;
  };

  static Rank rank_in(Band band, std::int64_t value);
  std::optional<Urgency> urgency_of(ActorId actor, const Job& job) const;

  const bool by_deadline_;
  std::vector<Actor> actors_;
  Ranks ranks_;
  Ranks last_ranks_;
};

}  // namespace laxity::judge
