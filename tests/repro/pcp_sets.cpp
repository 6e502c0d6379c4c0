#include "pcp_sets.hpp"

#include <fmt/core.h>

#include <random>

#include "model/plan/reader.hpp"

namespace laxity::repro {

plan::Plan random_pcp_set(std::uint64_t seed) {
  std::mt19937_64 random(seed);
  const auto between = [&](std::uint64_t low, std::uint64_t high) {
    return low + random() % (high - low + 1);
  };
  const std::uint64_t count = between(3, 8);
  std::string yaml = fmt::format("scheduler: {}\nprotocol: pcp\ntasks:\n", seed % 2 == 0 ? "rm" : "dm");
  for (std::uint64_t task = 0; task < count; ++task) {
    std::uint64_t wcet_us = 0;
    const auto step = [&] {
      const std::uint64_t us = seed % 3 == 0 ? between(1000, 3000) : 1000 * between(1, 3);
      wcet_us += us;
      return fmt::format("{{run: {}us}}", us);
    };
    std::string body = step();
    const std::uint64_t outer = between(0, 2);
    if (between(0, 3) == 0) body += fmt::format(", {{lock: r{}, body: [{}]}}", (outer + 1) % 3, step());
    if (between(0, 3) > 0) body = fmt::format("{{lock: r{}, body: [{}]}}", outer, body);
    if (between(0, 1) == 0) body = step() + ", " + body;
    if (between(0, 1) == 0) body += ", " + step();
    const std::uint64_t period_ms = wcet_us * count * between(143, 300) / 100'000 + 1;
    const std::uint64_t offset_ms = between(0, 20);
    const std::uint64_t jitter_ms = between(0, 2) == 0 ? between(1, 3) : 0;
    yaml += fmt::format(
        "  - {{name: t{}, period: {}ms, deadline: {}ms, offset: {}ms, jitter: {}ms, body: [{}]}}\n", task,
        period_ms, period_ms * between(1, 2), offset_ms, jitter_ms, body);
  }
  return plan::parse_plan(yaml, "search.yaml");
}

}  // namespace laxity::repro
