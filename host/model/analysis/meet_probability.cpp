// The work that a job finds waiting follows Lindley's recursion, w' = max(0, w + c - supply). Its steady
// state comes from the walk's ladder heights (Grassmann and Jain), so no state is cut off.
#include "model/analysis/meet_probability.hpp"

#include <cmath>
#include <numeric>

namespace laxity::analysis {
namespace {

using Masses = std::vector<double>;

constexpr std::int64_t most_cells = 400;

// Execution times are rounded up to cells of this size, and supplies down.
Duration cell_size(const Reservation& reservation) {
  const Duration longest = reservation.execution.max() + reservation.overhead;
  std::int64_t exact = reservation.budget.count();
  for (const plan::Distribution::Bin& bin : reservation.execution.bins) {
    exact = std::gcd(exact, bin.low == bin.high ? (bin.high + reservation.overhead).count() : 1);
  }
  if (longest / Duration{exact} <= most_cells) return Duration{exact};
  const Duration coarse = longest / most_cells + tick;
  return coarse >= reservation.budget ? coarse : reservation.budget / (reservation.budget / coarse);
}

Masses execution_masses(const Reservation& reservation, Duration cell) {
  const auto cell_of = [&](Duration time) { return divide_up(time + reservation.overhead, cell); };
  Masses masses(static_cast<std::size_t>(cell_of(reservation.execution.max())) + 1);
  double total = 0;
  for (const plan::Distribution::Bin& bin : reservation.execution.bins) total += bin.weight;
  for (const plan::Distribution::Bin& bin : reservation.execution.bins) {
    for (std::int64_t at = cell_of(bin.low); at <= cell_of(bin.high); ++at) {
      const Duration top = at * cell - reservation.overhead;
      const Duration covered = std::min(top, bin.high) - std::max(top - cell + tick, bin.low) + tick;
      masses[static_cast<std::size_t>(at)] += bin.weight / total * ratio(covered, bin.high - bin.low + tick);
    }
  }
  return masses;
}

// The chance that the backlog's next record lies each distance above the last.
std::optional<Masses> ladder_heights(const Masses& execution, std::size_t supply, Effort& effort) {
  Masses up(execution.size() - supply);
  Masses down(supply + 1);
  while (effort.spend(up.size() * down.size())) {
    double descending = 0;
    for (std::size_t depth = supply; depth > 0; --depth) {
      down[depth] = execution[supply - depth];
      for (std::size_t rise = 1; rise < up.size() && depth + rise <= supply; ++rise) {
        down[depth] += up[rise] * down[depth + rise];
      }
      descending += down[depth];
    }
    double change = 0;
    for (std::size_t height = up.size() - 1; height > 0; --height) {
      double mass = execution[supply + height];
      for (std::size_t fall = 1; fall <= supply && height + fall < up.size(); ++fall) {
        mass += up[height + fall] * down[fall];
      }
      change += std::abs(mass / descending - up[height]);
      up[height] = mass / descending;
    }
    if (change < 1e-12) return up;
  }
  return std::nullopt;
}

}  // namespace

std::optional<double> meet_probability(const Reservation& reservation, Effort& effort) {
  if (reservation.budgets_per_period <= 0 || reservation.budgets_by_deadline <= 0) return 0.0;
  const Duration cell = cell_size(reservation);
  const Masses execution = execution_masses(reservation, cell);
  const auto cells_in = [&](std::int64_t budgets) {
    return static_cast<std::size_t>(scale(reservation.budget, budgets, 1) / cell);
  };
  const std::size_t supply = cells_in(reservation.budgets_per_period);
  // Counting fewer cells than the deadline allows only lowers the result.
  const std::size_t allowed =
      std::min<std::size_t>(cells_in(reservation.budgets_by_deadline), 64 * most_cells);

  Masses up(1);
  if (supply + 1 < execution.size()) {
    double mean = 0;
    for (std::size_t at = 0; at < execution.size(); ++at) mean += static_cast<double>(at) * execution[at];
    if (mean >= static_cast<double>(supply) - 1e-9) return 0.0;
    const std::optional<Masses> heights = ladder_heights(execution, supply, effort);
    if (!heights) return std::nullopt;
    up = *heights;
  }

  Masses waiting(allowed + 1);
  waiting[0] = 1 - std::accumulate(up.begin(), up.end(), 0.0);
  for (std::size_t at = 1; at <= allowed; ++at) {
    for (std::size_t rise = 1; rise < up.size() && rise <= at; ++rise)
      waiting[at] += up[rise] * waiting[at - rise];
  }
  std::partial_sum(waiting.begin(), waiting.end(), waiting.begin());
  double met = 0;
  for (std::size_t at = 0; at < execution.size() && at <= allowed; ++at)
    met += execution[at] * waiting[allowed - at];
  return std::clamp(met, 0.0, 1.0);
}

}  // namespace laxity::analysis
