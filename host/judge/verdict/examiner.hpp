// Holds each job that ends to its deadline, its bounds and its protocol's promise, and each actor to its
// limits.
#pragma once

#include <string>
#include <vector>

#include "judge/tracker/tracker.hpp"
#include "judge/verdict/expectations.hpp"
#include "judge/verdict/findings.hpp"
#include "judge/verdict/judge.hpp"
#include "judge/verdict/statistics.hpp"
#include "judge/verdict/verdict.hpp"
#include "judge/verdict/voiding.hpp"

namespace laxity::judge {

class Examiner {
 public:
  struct Sources {
    const Setting& setting;
    const analysis::Analysis* with_assumed_costs;
    const Tracker& tracker;
    const Voiding& voiding;
    History& history;
    Findings& findings;
    Expectations& expectations;
    const plan::Plan& plan = setting.plan;
    const analysis::Analysis& analysis = setting.analysis;
    const events::Capabilities& shows = setting.shows();
  };

  explicit Examiner(const Sources& sources);

  void examine(const EndedJob& ended);
  void kernel_misbehaved() { busy_period_.kernel_misbehaved = true; }
  void busy_period_ended() { busy_period_ = {}; }
  void lagged(Instant time, ActorId actor, Duration lag);
  // Fills the report's actors, findings, windows, caveats and verdict.
  void conclude(result::Report& report);

 private:
  struct Actor {
    ActorStatistics statistics;
    std::optional<result::JobStory> worst;
    Ticket worst_window{};
    std::optional<Duration> max_lag;
    bool doubted = false;
    std::uint64_t undecided = 0;
    std::uint64_t only_look_late = 0;  // of those
    bool tardiness_in_doubt = false;
    std::optional<result::Gap> over_bound;  // what it means that a job passed a bound
    // The arrivals that `skip_next` has dropped behind its oldest job.
    JobNumber first_dropped = 0;
    std::uint64_t dropped = 0;
  };

  void measure(const EndedJob& ended);

  // examiner_bounds.cpp.
  void check_bounds(const EndedJob& ended);
  bool shows_assumptions_of(ActorId actor) const;
  void check_waits(const EndedJob& ended);
  void check_promise(const EndedJob& ended);

  // Deadlines: examiner.cpp.
  void note_dropped(const EndedJob& ended);
  // Returns whether it reported a miss.
  bool check_deadline(const EndedJob& ended, const events::Breach* breach);
  void leave_undecided(const EndedJob& ended, Duration lateness);
  void report_miss(const EndedJob& ended, Duration lateness, const events::Breach* breach);
  void report_dropped(const EndedJob& in_the_way, bool was_late, const events::Breach* breach);
  void explain_miss(result::ReportedFinding& entry, const std::string& what, const EndedJob& ended,
                    const events::Breach* breach) const;
  void doubt(const EndedJob& ended, bool decisive, Doubt::Kind kind, const std::string& what);

  // examiner_limits.cpp.
  void score(const EndedJob& ended, bool missed, Duration tardiness);
  void doubt_limits(ActorId actor);
  void check_miss_ratio(ActorId actor);
  void check_probability(ActorId actor, result::ActorResult& result, bool complete);

  Assurance assurance_of(ActorId actor) const;
  result::ReportedFinding* add(const EndedJob& ended, FindingKind kind, Weight weight);
  result::JobStory story(const EndedJob& ended) const;
  std::string name(const EndedJob& ended) const;

  Sources in_;
  const bool shows_decisions_ = in_.setting.shows_decisions();
  // Otherwise a wait for the kernel, or for an unseen cause, passes for blocking.
  const bool measures_blocking_ = shows_decisions_ && in_.shows.handlers && in_.shows.kernel_costs;
  struct {
    bool kernel_misbehaved = false;
    bool assumptions_in_doubt =
        false;  // something may have broken them that is too small or too unclear to report
  } busy_period_{.assumptions_in_doubt = in_.shows.excerpt};
  std::vector<Actor> actors_;
  std::vector<Doubt> doubts_;
  std::vector<std::string> caveats_;
};

}  // namespace laxity::judge
