// What moved between two runs or suites, beyond what the measurement can tell apart.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "outputs/report/summary.hpp"

namespace laxity::trend {

// How far a figure may rise without being a regression: a share of its earlier value, or a time.
struct Threshold {
  double share = 0.05;
  Duration time{};

  // "10%", "10" or "50us". Throws InputError.
  static Threshold parse(std::string_view text);
};

struct Change {
  enum class Effect { regression, unproven, worse, better, neutral };
  Effect effect = Effect::neutral;
  std::string plan;
  std::optional<std::string> task;
  std::string what;  // snake_case
  std::string before;
  std::string after;
  std::optional<std::pair<Duration, Duration>> times;  // the same, exactly
};

struct Comparison {
  std::size_t plans = 0;  // that both sides have
  std::vector<Change> changes;

  // Fail for a regression; else inconclusive if a run on either side was, or if no plan is on both.
  result::Verdict verdict() const;
};

// Pairs runs by the plan's name, but two single runs whatever their names.
Comparison compare(const std::vector<report::Summary>& before, const std::vector<report::Summary>& after,
                   const Threshold& threshold);

std::string to_terminal(const Comparison& comparison);
std::string to_json(const Comparison& comparison);

}  // namespace laxity::trend
