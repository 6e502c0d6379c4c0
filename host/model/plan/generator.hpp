// Random valid plans, for soaks and property tests. A seed gives the same plan on every platform.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "model/plan/plan.hpp"

namespace laxity::plan {

// What a plan is sure to exercise. It mixes in whatever else goes with that. A family's number goes
// into its plans' seeds, so a change to this list changes the plan that a seed gives.
enum class Family {
  rm,
  dm,
  fp,
  edf,
  nonpreemptive,
  semaphores,
  npp,
  pip,
  pcp,
  ipcp,
  srp,
  unserved,
  polling,
  deferrable,
  sporadic,
  slack,
  tbs,
  cbs,
  servers,
  skip,
  elastic,
  changes,
  share,
  timeline,
  interrupts,
  overruns,
  injections,
};

// By index(family).
std::span<const std::string_view> family_names();
// Throws InputError, which suggests the nearest name.
Family family_named(std::string_view name);

// Runs for 50 to 300 ms, with periods from 2 ms and a load from 0.3 to a little above 1, so it may miss
// deadlines. It cannot deadlock. Without a family, consecutive seeds take each in turn.
Plan generate(std::uint64_t seed, std::optional<Family> family = {});

}  // namespace laxity::plan
