// Turns the episodes of Laxity's kernel into thread events, by replaying the scenario beside them. That is
// also a check, which no other source can make: each event must have been due, each due event must come
// promptly, and each job must do its work. Whether the right job then runs is for the policy check.
#pragma once

#include "evidence/laxity_kernel/cross_check/witnesses.hpp"
#include "evidence/laxity_kernel/replay/rules.hpp"
#include "evidence/laxity_kernel/replay/workload.hpp"
#include "evidence/laxity_kernel/scenario/scenario.hpp"

namespace laxity::replay {

class Replay final : Model {
 public:
  Replay(const plan::Plan& judged, const scenario::Scenario& sent, events::ThreadEventSink& receiver);

  // False if the episode makes no sense at all, so that nothing after it can be followed.
  [[nodiscard]] bool take(const cross_check::TimedEpisode& episode, Periods periods = {});
  // After the run's last episode.
  void close();

  std::string explain_grant(ActorId actor) const;
  Instant reached() const { return reached_; }
  Duration longest_episode() const { return longest_episode_; }

 private:
  void violation(const Actor* actor, std::string message) override;
  void drop(Actor& actor, events::Ending ending) override;

  // Time: replay_time.cpp.
  void enter(const cross_check::TimedEpisode& episode);
  void leave_last_episode();
  void account_for_running(const cross_check::TimedEpisode& next);
  bool pays_for(const Actor& chosen, const trace::Episode& episode, const Actor* finisher) const;
  Ticks grace_for(const Actor& actor, Ticks left) const;
  void charge_running(const cross_check::TimedEpisode& episode);
  void find_next_due();
  std::string due_text() const;
  std::string untimely_text(const trace::Episode& episode) const;

  // Events and choices: replay.cpp.
  bool take_event(const cross_check::TimedEpisode& episode, Periods periods);
  bool take_lock_event(const trace::Episode& episode);
  bool take_choice(const trace::Episode& episode, const Actor* finisher);
  bool release(Actor& actor);
  bool interrupt(std::size_t entry);
  void end_job(Actor& actor, events::Ending ending);
  void check_drained();
  void report_grants();

  const std::vector<scenario::InterruptOrigin>& interrupt_origins_;
  const Duration least_ceiling_;
  Rules rules_;
  Workload workload_;
  std::vector<std::uint32_t> firings_;
  std::uint64_t competing_ = 0;  // a bit for each actor that has a pending job, or had one in this episode

  std::optional<cross_check::TimedEpisode> last_;
  Actor* running_ = nullptr;
  bool charged_from_entry_ = false;
  Time next_due_ = never;
  Time reported_due_ = never;
  Instant reached_;
  Duration longest_episode_{};
};

}  // namespace laxity::replay
