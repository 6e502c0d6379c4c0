// The orders that the kernel takes as numbers: levels, ceilings, and who wins a tie.
#pragma once

#include "model/analysis/analysis.hpp"
#include "wire/scenario.hpp"

namespace laxity::scenario {

struct Ranking {
  struct Actor {
    wire::Level level{};
    wire::Level preemption_level{};
    std::uint32_t tie = 0;   // its place among actors that are otherwise equal
    std::uint32_t turn = 0;  // its place among releases at the same instant
  };
  struct Resource {
    wire::Level ceiling = wire::Level::background;
    std::uint32_t place = 0;  // most urgent ceiling first
  };
  std::vector<Actor> actors;
  std::vector<wire::Level> servers;
  std::vector<Resource> resources;
};

Ranking rank(const plan::Plan& plan, const analysis::Analysis& analysis);

}  // namespace laxity::scenario
