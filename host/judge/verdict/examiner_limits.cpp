// Holds actors to their limits on quality of service.
#include <fmt/core.h>

#include "judge/verdict/examiner.hpp"
#include "model/result/words.hpp"

namespace laxity::judge {
namespace {

const plan::QosLimits& limits_of(const plan::Plan& plan, ActorId actor) {
  return plan.is_task(actor) ? plan.task(actor).qos : plan.stream(actor).qos;
}

}  // namespace

void Examiner::score(const EndedJob& ended, bool missed, Duration tardiness) {
  ActorStatistics& statistics = actors_[index(ended.row.actor)].statistics;
  statistics.score(missed, tardiness, ended.backlog);
  if (!missed) return;
  const plan::QosLimits& limits = limits_of(in_.plan, ended.row.actor);
  if (limits.tardiness && tardiness - ended.job.leeway.shorter <= *limits.tardiness) {
    actors_[index(ended.row.actor)].tardiness_in_doubt |=
        tardiness + ended.job.leeway.longer() > *limits.tardiness;
  } else if (limits.tardiness) {
    if (auto* entry = add(ended, FindingKind::qos_exceeded, Weight::fails)) {
      entry->finding.message = fmt::format("{} was {} late, and the plan limits its tardiness to {}.",
                                           name(ended), to_text(tardiness), to_text(*limits.tardiness));
    }
  }
  if (limits.consecutive_misses && statistics.miss_run() == *limits.consecutive_misses + 1) {
    if (auto* entry = add(ended, FindingKind::qos_exceeded, Weight::fails)) {
      entry->finding.message = fmt::format("{} is miss number {} in a row, and the plan allows {}.",
                                           name(ended), statistics.miss_run(), *limits.consecutive_misses);
    }
  }
}

// A soft task's undecided jobs stand in the way of a pass if they could break one of its limits.
void Examiner::doubt_limits(ActorId id) {
  const Actor& actor = actors_[index(id)];
  if (actor.tardiness_in_doubt) {
    doubts_.push_back({id, Doubt::Kind::unproven,
                       fmt::format("The evidence does not show whether {} kept within its max_tardiness.",
                                   in_.plan.name_of(id))});
  }
  if (actor.undecided == 0) return;
  const std::string sentence = fmt::format("The evidence leaves the deadlines of {} of {} undecided",
                                           result::counted(actor.undecided, "job"), in_.plan.name_of(id));
  caveats_.push_back(sentence + '.');
  const plan::QosLimits& limits = limits_of(in_.plan, id);
  const std::uint64_t most_misses = actor.statistics.misses() + actor.undecided;
  const auto jobs = static_cast<double>(actor.statistics.scored() + actor.undecided);
  if (limits.tardiness || most_misses > limits.consecutive_misses.value_or(most_misses) ||
      static_cast<double>(most_misses) > limits.miss_ratio.value_or(1) * jobs)
    doubts_.push_back({id, Doubt::Kind::unproven, sentence + ", so it may have broken its limits."});
}

void Examiner::check_miss_ratio(ActorId actor) {
  const ActorStatistics& statistics = actors_[index(actor)].statistics;
  const auto& limit = limits_of(in_.plan, actor).miss_ratio;
  if (!limit || statistics.scored() == 0) return;
  const std::uint64_t jobs = statistics.scored() + actors_[index(actor)].undecided;
  const double ratio = static_cast<double>(statistics.misses()) / static_cast<double>(jobs);
  if (ratio <= *limit) return;
  if (auto* entry = in_.findings.add(FindingKind::qos_exceeded, actor, Weight::fails)) {
    entry->finding.message =
        fmt::format("{} missed {} of {} deadlines, {:.3g}%, and the plan allows {:.3g}%.",
                    in_.plan.name_of(actor), statistics.misses(), jobs, 100 * ratio, 100 * *limit);
  }
}

void Examiner::check_probability(ActorId actor, result::ActorResult& result, bool complete) {
  const ActorStatistics& statistics = actors_[index(actor)].statistics;
  const auto& guarantee = in_.analysis.actors[index(actor)].meet_probability;
  if (!guarantee || statistics.scored() == 0) return;
  result.met = statistics.met();
  if (!complete || result.met->high >= *guarantee) return;
  const std::string shortfall = fmt::format(
      "{} met {:.3g}% of its deadlines, at most {:.3g}% with {:.3g}% confidence, against a guarantee of "
      "{:.3g}%",
      in_.plan.name_of(actor), 100 * result.met->share, 100 * result.met->high, 100 * result.met->confidence,
      100 * *guarantee);
  if (in_.voiding.disturbed(actor)) {
    caveats_.push_back(shortfall + ", which a broken assumption voids.");
  } else if (auto* entry = in_.findings.add(FindingKind::bound_exceeded, actor, Weight::fails)) {
    entry->finding.message = shortfall + ".";
  }
}

}  // namespace laxity::judge
