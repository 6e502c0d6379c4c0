#include "evidence/capture/row_spacing.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace laxity::capture {

void StepSurvey::Steps::merge(const Steps& other) {
  count += other.count;
  total += other.total;
  longest = std::max(longest, other.longest);
}

void StepSurvey::add(Picoseconds step, bool repeats_levels) {
  // Exports of changes end with a row that only gives the length, so a repeat counts once a row follows it.
  repeats_ += last_repeats_;
  last_repeats_ = repeats_levels;
  if (step == Picoseconds::zero()) {
    ++ties_;
    changing_ties_ += !repeats_levels;
    return;
  }
  const auto exponent_and_four_bits = std::bit_cast<std::uint64_t>(static_cast<double>(step.count())) >> 48;
  by_length_[static_cast<int>(exponent_and_four_bits)].merge({1, step, step});
  all_.merge({1, step, step});
}

double StepSurvey::median() const {
  std::uint64_t count = 0;
  const auto middle = std::ranges::find_if(
      by_length_, [&](const auto& each) { return (count += each.second.count) * 2 >= all_.count; });
  return middle->second.mean();
}

StepSurvey::Steps StepSurvey::between(double shortest, double longest) const {
  Steps found;
  for (const auto& [length, steps] : by_length_) {
    if (steps.mean() >= shortest && steps.mean() <= longest) found.merge(steps);
  }
  return found;
}

std::optional<RowSpacing> StepSurvey::spacing(bool surely_samples) const {
  if (all_.count == 0) return std::nullopt;
  const double usual = median();
  const bool mostly_even = between(0.45 * usual, 2.5 * usual).count * 4 >= all_.count * 3;
  if (!surely_samples) {
    // A table for plotting has the old level and the new one at the time of each change.
    const bool is_staircase = changing_ties_ * 2 > ties_ && ties_ * 4 >= all_.count;
    const bool even = between(0.75 * usual, 1.25 * usual).count == all_.count;
    const bool repeats =
        even ? repeats_ > 0 : (mostly_even || ties_ * 4 >= all_.count) && repeats_ * 4 >= all_.count + ties_;
    if (!repeats || is_staircase || all_.count < 3) return std::nullopt;
  }
  // Times that are printed more coarsely than the samples come tie, and then jump. A hole cannot be told from
  // such a jump, or from an uneven file's long step, so they all count against the resolution.
  if (ties_ * 50 > all_.count || !mostly_even) {
    const double rate_hz =
        1e12 * static_cast<double>(all_.count + ties_) / static_cast<double>(all_.total.count());
    return RowSpacing{ties_ > 0 ? std::optional(rate_hz) : std::nullopt, all_.longest, all_.longest};
  }
  // Milder rounding makes many steps twice as long. A few such steps are missing rows.
  const std::uint64_t doubled = between(1.55 * usual, 2.5 * usual).count;
  const Steps steps = between(0, (doubled >= 3 && doubled * 50 > all_.count ? 2.5 : 1.55) * usual);
  const bool steady = static_cast<double>(steps.longest.count()) <= 1.05 * steps.mean();
  return RowSpacing{1e12 / steps.mean(), steady ? Picoseconds{std::llround(steps.mean())} : steps.longest,
                    steps.longest};
}

}  // namespace laxity::capture
