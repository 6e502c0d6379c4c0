#include "evidence/laxity_kernel/calibration/costs.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/base/assert.hpp"
#include "support/base/errors.hpp"

namespace laxity::calibration {
namespace {

template <typename Enum>
struct Spelling {
  Enum value;
  std::string_view word;
};

// Stored calibrations hold these words, so they cannot change.
constexpr Spelling<Family> family_spellings[] = {
    {Family::kernel, ""},
    {Family::shallow, "shallow"},
    {Family::deep, "deep"},
    {Family::own, "own"},
    {Family::preempted, "preempted"},
    {Family::not_preempted, "disturbed"},
    {Family::none, "none"},
    {Family::pip, "pip"},
    {Family::pcp, "pcp"},
    {Family::srp, "srp"},
    {Family::general_locks, "general_locks"},
    {Family::general, "general"},
    {Family::irregular, "moved"},
    {Family::jittered, "jittered"},
    {Family::late, "late"},
    {Family::streams, "streams"},
    {Family::periodic_server, "periodic_server"},
    {Family::sporadic, "sporadic"},
    {Family::cbs, "cbs"},
    {Family::tbs, "tbs"},
    {Family::tbs_step, "tbs_step"},
    {Family::slack, "slack"},
    {Family::share, "share"},
    {Family::timeline, "timeline"},
    {Family::elastic, "elastic"},
};

constexpr Spelling<Kind> kind_spellings[] = {
    {Kind::release, "release"},
    {Kind::finish, "finish"},
    {Kind::timer, "timer"},
    {Kind::lock, "lock"},
    {Kind::refusal, "refusal"},
    {Kind::unlock, "unlock"},
    {Kind::change, "change"},
    {Kind::settle, "settle"},
    {Kind::task_release, "task_release"},
    {Kind::task_finish, "task_finish"},
    {Kind::context_switch, "switch"},
    {Kind::frame, "frame"},
    {Kind::bare, "bare"},
    {Kind::steps, "steps"},
    {Kind::sections, "sections"},
    {Kind::drawn, "drawn"},
    {Kind::entry_and_exit, "sliver"},
};

template <typename Enum, std::size_t size>
std::string_view word_for(const Spelling<Enum> (&spellings)[size], Enum value) {
  const auto* const found = std::ranges::find(spellings, value, &Spelling<Enum>::value);
  LAXITY_ASSERT(found != std::end(spellings));
  return found->word;
}

template <typename Enum, std::size_t size>
std::optional<Enum> value_for(const Spelling<Enum> (&spellings)[size], std::string_view word) {
  const auto* const found = std::ranges::find(spellings, word, &Spelling<Enum>::word);
  return found == std::end(spellings) ? std::nullopt : std::optional(found->value);
}

}  // namespace

std::string_view to_string(Family family) { return word_for(family_spellings, family); }

std::string to_string(Cost cost) {
  return fmt::format("{}{}{}", to_string(cost.family), cost.family == Family::kernel ? "" : ".",
                     word_for(kind_spellings, cost.kind));
}

std::optional<Cost> cost_named(std::string_view name) {
  const std::size_t dot = name.find('.');
  const bool has_family = dot != std::string_view::npos;
  const auto family = has_family ? value_for(family_spellings, name.substr(0, dot)) : Family::kernel;
  const auto kind = value_for(kind_spellings, has_family ? name.substr(dot + 1) : name);
  if (!family || !kind) return std::nullopt;
  return Cost{*family, *kind};
}

std::vector<Cost> every_cost() {
  std::vector<Cost> costs;
  for (const Spelling<Family>& family : family_spellings) {
    for (const Spelling<Kind>& kind : kind_spellings) costs.push_back({family.value, kind.value});
  }
  return costs;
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
