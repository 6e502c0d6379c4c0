#include "evidence/laxity_kernel/scenario/elastic_weights.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/analysis/elastic.hpp"
#include "model/tolerances/tolerances.hpp"

namespace laxity::scenario {
namespace {

using Weights = std::vector<std::uint32_t>;

// Rounding the coefficients may use up a tenth of what the kernel's arithmetic is allowed.
constexpr double harmless_utilization_error = tolerance::elastic_utilization_error.value() / 10;

double coefficient_of(const plan::Task& task) { return task.elastic ? task.elastic->coefficient : 0; }

template <typename Scale>
Weights scaled_coefficients(const plan::Plan& plan, Scale scale) {
  Weights weights;
  for (const plan::Task& task : plan.tasks) {
    const double coefficient = coefficient_of(task);
    weights.push_back(coefficient > 0 ? std::max(static_cast<std::uint32_t>(scale(coefficient)), 1U) : 0);
  }
  return weights;
}

// A task whose share the weights get wrong in some phase, or null.
const plan::Task* misweighted_task(const plan::Plan& plan, const Weights& weights) {
  plan::Plan rounded = plan;
  for (std::size_t task = 0; task < weights.size(); ++task) {
    if (weights[task] > 0) rounded.tasks[task].elastic->coefficient = weights[task];
  }
  const auto wanted = analysis::utilizations_by_phase(plan);
  const auto given = analysis::utilizations_by_phase(rounded);
  for (std::size_t phase = 0; phase < wanted.size(); ++phase) {
    for (std::size_t task = 0; task < weights.size(); ++task) {
      if (std::abs(wanted[phase][task] - given[phase][task]) > harmless_utilization_error)
        return &plan.tasks[task];
    }
  }
  return nullptr;
}

}  // namespace

Weights elastic_weights(const plan::Plan& plan) {
  if (plan.changes.empty()) return {};
  double largest = 0;
  double sum = 0;
  for (const plan::Task& task : plan.tasks) {
    largest = std::max(largest, coefficient_of(task));
    sum += coefficient_of(task);
  }
  // Stored runs were made with 20-bit weights, and replay to the tick only with the same ones.
  Weights weights = scaled_coefficients(
      plan, [&](double coefficient) { return std::ceil(std::ldexp(coefficient / largest, 20)); });
  if (!misweighted_task(plan, weights)) return weights;

  // A power of ten keeps typed decimals exact. The sum fits 32 bits, so the kernel's divisions stay short.
  constexpr double largest_sum = 4e9;
  const double power = std::pow(10, std::floor(std::log10(largest_sum / sum)));
  weights = scaled_coefficients(plan, [&](double coefficient) { return std::round(coefficient * power); });
  if (const plan::Task* task = misweighted_task(plan, weights)) {
    throw InputError(
        Place{plan.file, task->line},
        fmt::format("coefficient: {} is too fine beside {}, as the target keeps nine digits for all "
                    "coefficients together; bring them closer",
                    coefficient_of(*task), largest));
  }
  return weights;
}

}  // namespace laxity::scenario
