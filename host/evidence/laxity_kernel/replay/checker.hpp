// Follows a run episode by episode. Each event must have been due, each due event must come promptly,
// and after each the kernel must run the job that the rules and the locks call for.
#pragma once

#include "evidence/laxity_kernel/replay/lock_table.hpp"
#include "evidence/laxity_kernel/replay/workload.hpp"
#include "evidence/laxity_kernel/scenario/scenario.hpp"

namespace laxity::replay {

class Checker final : Model {
 public:
  Checker(const plan::Plan& judged, const analysis::Analysis& bounds, const scenario::Scenario& sent,
          events::Observer& told);

  // False if the episode makes no sense at all, so that nothing after it can be followed.
  [[nodiscard]] bool take(const cross_check::TimedEpisode& episode, const trace::Reader& trace);
  // After the run's last episode.
  void close();

  Instant reached() const { return reached_; }
  Duration longest_episode() const { return longest_episode_; }

 private:
  void violation(const Actor* actor, std::string message) override;
  void drop(Actor& actor, events::Ending ending) override;

  // Time: checker_time.cpp.
  void tell_slice(events::Slice slice);
  void account_for_last_episode();
  void account_for_running(const cross_check::TimedEpisode& next);
  bool pays_for(const Actor& chosen, const trace::Episode& episode, const Actor* finisher) const;
  Ticks grace_for(const Actor& actor, Ticks left) const;
  void charge_running(const cross_check::TimedEpisode& episode);
  void find_next_due();
  std::string due_text() const;
  std::string untimely_text(const trace::Episode& episode) const;

  // Events and decisions: checker.cpp.
  bool take_event(const cross_check::TimedEpisode& episode, const trace::Reader& trace);
  bool take_lock_event(const cross_check::TimedEpisode& episode);
  bool release(Actor& actor);
  bool interrupt(std::size_t entry);
  void end_job(Actor& actor, events::Ending ending);
  void check_drained();
  void check_decision(const Actor* chosen);
  void report_wrong_choice(const Actor* chosen, const Actor* expected, const Actor* most_urgent);
  const Actor* rank_all();

  const std::vector<scenario::InterruptOrigin>& interrupt_origins_;
  const Duration least_ceiling_;
  std::vector<std::unique_ptr<Rule>> rules_;
  std::vector<Rule*> timed_rules_;
  LockTable locks_;
  Workload workload_;
  std::vector<std::uint32_t> firings_;
  std::vector<std::optional<events::Rank>> ranks_;
  std::uint64_t pending_ = 0;  // a bit for each actor with a pending job or a rank

  std::optional<cross_check::TimedEpisode> last_;
  Actor* running_ = nullptr;
  bool running_job_goes_on_ = false;
  bool charged_from_entry_ = false;
  std::optional<ActorId> donor_;
  Time next_due_ = never;
  Time reported_due_ = never;
  bool reported_choice_ = false;
  Instant reached_;
  Duration longest_episode_{};
};

}  // namespace laxity::replay
