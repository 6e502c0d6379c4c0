// What the test of the hunt and its table share.
#pragma once

#include "model/plan/plan.hpp"

namespace laxity::repro {

// The share of its bound that a hunt should drive each task to.
inline constexpr double wanted_reach = 0.97;

// Three to eight tasks at a load up to 0.7, with steps of 1 to 3 ms, offsets, jitter and nested sections.
plan::Plan random_pcp_set(std::uint64_t seed);

}  // namespace laxity::repro
