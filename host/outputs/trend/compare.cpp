#include "outputs/trend/compare.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "outputs/report/formatting.hpp"
#include "outputs/report/json_writer.hpp"
#include "outputs/report/table.hpp"
#include "outputs/trend/runs.hpp"
#include "support/base/enum_words.hpp"
#include "support/text/quantity.hpp"

namespace laxity::trend {
namespace {

using report::Summary;
using report::TaskSummary;
using result::Verdict;
using Effect = Change::Effect;

std::string_view to_string(Effect effect) {
  constexpr auto names = enum_words<Effect>({{Effect::regression, "regression"},
                                             {Effect::unproven, "unproven"},
                                             {Effect::worse, "worse"},
                                             {Effect::better, "better"},
                                             {Effect::neutral, "changed"}});
  return names[index(effect)];
}

std::string word(Verdict verdict) { return std::string(report::to_string(verdict)); }

Effect effect_of(Verdict before, Verdict after) {
  if (before == Verdict::inconclusive || after == Verdict::inconclusive) {
    return after == Verdict::fail ? Effect::regression : Effect::unproven;
  }
  return after == Verdict::fail ? Effect::regression : Effect::better;
}

class RunComparer {
 public:
  RunComparer(const Summary& before, const Summary& after, const Threshold& threshold,
              std::vector<Change>& changes)
      : before_(before), after_(after), threshold_(threshold), changes_(changes) {}

  void compare() {
    const bool unproven = before_.verdict == Verdict::inconclusive || after_.verdict == Verdict::inconclusive;
    if (unproven || before_.verdict != after_.verdict) {
      add(effect_of(before_.verdict, after_.verdict), {}, "verdict", word(before_.verdict),
          word(after_.verdict));
    }
    // An inconclusive run's figures cover only a part of it.
    if (unproven) return;
    compare_conditions();
    compare_findings();
    for (const TaskSummary& task : after_.tasks) {
      const TaskSummary* earlier = before_.task(task.name);
      if (earlier) compare_task(*earlier, task);
      if (!earlier) add(Effect::neutral, task.name, "task", "absent", "present");
    }
    for (const TaskSummary& task : before_.tasks) {
      if (!after_.task(task.name)) add(Effect::unproven, task.name, "task", "present", "absent");
    }
  }

 private:
  void compare_conditions() {
    constexpr std::size_t hash_digits = 12;
    if (before_.bench != after_.bench) add(Effect::neutral, {}, "bench", before_.bench, after_.bench);
    for (const std::string key : {"fixture", "seed", "plan_sha256", "firmware_sha256"}) {
      const std::string before = before_.provenance_of(key);
      const std::string after = after_.provenance_of(key);
      const std::size_t shown = key.ends_with("sha256") ? hash_digits : std::string::npos;
      if (before != after) add(Effect::neutral, {}, key, before.substr(0, shown), after.substr(0, shown));
    }
  }

  void compare_findings() {
    const auto failures = [](const Summary& run) {
      std::set<std::pair<std::optional<std::string>, std::string>> kinds;
      for (const report::FindingSummary& finding : run.findings) {
        if (finding.fails) kinds.emplace(finding.task, finding.kind);
      }
      return kinds;
    };
    const auto before = failures(before_);
    const auto after = failures(after_);
    for (const auto& failure : after) {
      if (!before.contains(failure))
        add(Effect::regression, failure.first, failure.second, "absent", "present");
    }
    for (const auto& failure : before) {
      if (!after.contains(failure)) add(Effect::better, failure.first, failure.second, "present", "absent");
    }
  }

  void compare_task(const TaskSummary& before, const TaskSummary& after) {
    if (before.cut_short() != after.cut_short()) {
      add(after.cut_short() ? Effect::regression : Effect::better, after.name, "jobs_cut_short",
          std::to_string(before.aborted + before.unfinished),
          std::to_string(after.aborted + after.unfinished));
    }
    compare_time(after.name, "max_response", before.max_response, after.max_response, true);
    compare_time(after.name, "max_blocking", before.max_blocking, after.max_blocking, true);
    compare_time(after.name, "response_bound", before.response_bound, after.response_bound, false);
    compare_time(after.name, "blocking_bound", before.blocking_bound, after.blocking_bound, false);
    compare_time(after.name, "deadline", before.deadline, after.deadline, false);
    if (before.miss_ratio == after.miss_ratio) return;
    const auto percent = [](double share) { return fmt::format("{:.4g}%", 100 * share); };
    const Effect effect = after.miss_ratio < before.miss_ratio                            ? Effect::better
                          : after.miss_ratio > before.miss_ratio * (1 + threshold_.share) ? Effect::regression
                                                                                          : Effect::worse;
    add(effect, after.name, "miss_ratio", percent(before.miss_ratio), percent(after.miss_ratio));
  }

  void compare_time(const std::string& task, const std::string& what, std::optional<Duration> before,
                    std::optional<Duration> after, bool measured) {
    if (!before || !after) {
      const Effect effect = measured && before ? Effect::unproven : Effect::neutral;
      if (before || after) add(effect, task, what, report::to_cell(before), report::to_cell(after));
      return;
    }
    const Duration rise = *after - *before;
    if (std::chrono::abs(rise) <= before_.uncertainty + after_.uncertainty) return;
    const bool past = rise > threshold_.time && to_us(rise) > threshold_.share * to_us(*before);
    const Effect effect = !measured           ? Effect::neutral
                          : rise < Duration{} ? Effect::better
                          : past              ? Effect::regression
                                              : Effect::worse;
    add(effect, task, what, to_text(*before), to_text(*after));
    changes_.back().times = {*before, *after};
  }

  void add(Effect effect, const std::optional<std::string>& task, const std::string& what,
           const std::string& before, const std::string& after) {
    changes_.push_back({effect, after_.name, task, what, before, after});
  }

  const Summary& before_;
  const Summary& after_;
  const Threshold& threshold_;
  std::vector<Change>& changes_;
};

std::string difference(const Change& change) {
  if (!change.times) return {};
  const auto [before, after] = *change.times;
  const std::string time = (after > before ? "+" : "") + to_text(after - before);
  return before == Duration{}
             ? time
             : fmt::format("{} ({:+.1f}%)", time, 100 * result::ratio(after - before, before));
}

}  // namespace

Threshold Threshold::parse(std::string_view text) {
  const std::string_view unit = text::unit_of(text);
  if (unit.empty() && text::parse_number(text) != 0) throw InputError("needs a unit, as in 5% or 50us");
  const Threshold threshold = unit.empty() || unit == "%"
                                  ? Threshold{.share = text::parse_number(text)}
                                  : Threshold{.share = 0, .time = text::parse_time(text)};
  if (threshold.share < 0 || threshold.time < Duration{}) throw InputError("cannot be negative");
  return threshold;
}

Verdict Comparison::verdict() const {
  const auto any = [&](Effect effect) { return std::ranges::count(changes, effect, &Change::effect) > 0; };
  if (any(Effect::regression)) return Verdict::fail;
  return plans == 0 || any(Effect::unproven) ? Verdict::inconclusive : Verdict::pass;
}

Comparison compare(const std::vector<Summary>& before, const std::vector<Summary>& after,
                   const Threshold& threshold) {
  const std::vector<RunKey> before_keys = keys_of(before);
  const std::vector<RunKey> after_keys =
      before.size() == 1 && after.size() == 1 ? before_keys : keys_of(after);
  std::map<RunKey, const Summary*> unpaired;
  for (std::size_t at = 0; at < before.size(); ++at) unpaired[before_keys[at]] = &before[at];

  Comparison comparison;
  for (std::size_t at = 0; at < after.size(); ++at) {
    const Summary& run = after[at];
    if (const auto earlier = unpaired.extract(after_keys[at])) {
      ++comparison.plans;
      RunComparer(*earlier.mapped(), run, threshold, comparison.changes).compare();
    } else {
      const Effect effect =
          run.verdict == Verdict::pass ? Effect::neutral : effect_of(Verdict::pass, run.verdict);
      comparison.changes.push_back({effect, run.name, {}, "verdict", "absent", word(run.verdict)});
    }
  }
  for (const auto& [key, run] : unpaired) {
    comparison.changes.push_back({Effect::neutral, run->name, {}, "verdict", word(run->verdict), "absent"});
  }
  return comparison;
}

std::string to_terminal(const Comparison& comparison) {
  const std::string plans = result::counted(comparison.plans, "plan");
  if (comparison.changes.empty())
    return fmt::format("Nothing moved beyond the measurement uncertainty in {}.\n", plans);
  report::Table table{{"plan", "task", "what", "before", "after", "change", ""}, "lllrrrl"};
  for (const Change& change : comparison.changes) {
    std::string what = change.what;
    std::ranges::replace(what, '_', ' ');
    const std::string_view effect = change.effect == Effect::neutral ? "" : to_string(change.effect);
    table.rows.push_back({change.plan, change.task.value_or(""), what, change.before, change.after,
                          difference(change), std::string(effect)});
  }
  const auto regressions = std::ranges::count(comparison.changes, Effect::regression, &Change::effect);
  const std::string outcomes[] = {"nothing rose past the threshold",
                                  result::counted(static_cast<std::uint64_t>(regressions), "regression"),
                                  "evidence is missing, so a regression cannot be ruled out"};
  return fmt::format("{}\n{}: compared {}; {}.\n", table.to_terminal(),
                     report::to_capitals(comparison.verdict()), plans, outcomes[index(comparison.verdict())]);
}

std::string to_json(const Comparison& comparison) {
  report::JsonWriter json;
  json.open('{')
      .member("format", 1)
      .member("verdict", word(comparison.verdict()))
      .member("plans", comparison.plans);
  json.objects("changes", comparison.changes, [&](const Change& change) {
    json.member("plan", change.plan).member("task", change.task).member("what", change.what);
    json.member("effect", to_string(change.effect))
        .member("before", change.before)
        .member("after", change.after);
    if (change.times) json.member("before_us", change.times->first).member("after_us", change.times->second);
  });
  return json.close('}').take() + '\n';
}

}  // namespace laxity::trend
