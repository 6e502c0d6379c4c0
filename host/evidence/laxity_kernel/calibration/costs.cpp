#include "evidence/laxity_kernel/calibration/costs.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/plan/keys.hpp"
#include "support/base/errors.hpp"

namespace laxity::calibration {
namespace {

constexpr auto family_words =
    plan::word_list("", "shallow", "deep", "own", "preempted", "disturbed", "none", "pip", "pcp", "srp",
                    "general_locks", "general", "moved", "jittered", "late", "streams", "periodic_server",
                    "sporadic", "cbs", "tbs", "tbs_step", "slack", "share", "timeline", "elastic");
static_assert(family_words.size() == index(Family::elastic) + 1);

constexpr auto kind_words = plan::word_list("release", "finish", "timer", "lock", "refusal", "unlock",
                                            "change", "settle", "task_release", "task_finish", "switch",
                                            "frame", "bare", "steps", "sections", "drawn", "sliver");
static_assert(kind_words.size() == index(Kind::entry_and_exit) + 1);

}  // namespace

std::string_view to_string(Family family) { return family_words[index(family)]; }

std::string to_string(Cost cost) {
  return fmt::format("{}{}{}", to_string(cost.family), cost.family == Family::kernel ? "" : ".",
                     kind_words[index(cost.kind)]);
}

std::optional<Cost> cost_named(std::string_view name) {
  const std::size_t dot = name.find('.');
  const auto family =
      std::ranges::find(family_words, dot == std::string_view::npos ? "" : name.substr(0, dot));
  const auto kind = std::ranges::find(kind_words, name.substr(dot + 1));
  if (family == family_words.end() || kind == kind_words.end()) return std::nullopt;
  return Cost{static_cast<Family>(family - family_words.begin()),
              static_cast<Kind>(kind - kind_words.begin())};
}

void Costs::note(Cost cost, Duration time) {
  Duration& longest = longest_[cost];
  longest = std::max(longest, time);
}

Duration Costs::at(Cost cost) const {
  if (const auto found = longest_.find(cost); found != longest_.end()) return found->second;
  throw BenchError(
      fmt::format("The calibration lacks the kernel's cost '{}', which this plan's bounds need; `laxity "
                  "calibrate` measures it again.",
                  to_string(cost)));
}

}  // namespace laxity::calibration
