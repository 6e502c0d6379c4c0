// Whether a run bears out an actor's guarantee, and whether it may pass without one.
#pragma once

#include <optional>
#include <string>

#include "model/result/report.hpp"

namespace laxity::judge {

// What the run showed of one actor's bounds, beyond its result.
struct Assurance {
  std::optional<result::Gap> over_bound;  // what it means that a job passed a bound
  std::optional<result::Gap> unproven;    // what the evidence cannot show
  bool was_void = false;
  bool void_by_surprise = false;  // the plan neither injects nor expects the cause
  bool expected_to_miss = false;
};

// `sound`: the evidence is whole, and the firmware neither crashed nor broke its policy.
std::optional<result::Gap> find_gap(const result::Report& report, ActorId actor, const Assurance& assurance,
                                    bool sound);

// Why the actor, whose gap is set, stands in the way of a pass; in a sentence.
std::optional<std::string> objection(const result::Report& report, ActorId actor, const Assurance& assurance);

}  // namespace laxity::judge
