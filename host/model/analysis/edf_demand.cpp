#include "model/analysis/edf_demand.hpp"

#include <cmath>

namespace laxity::analysis {
namespace {

// Past this many blocking terms, neighbouring lengths share the worse one.
constexpr std::size_t most_bands = 256;

// A budget that ends inside a critical section is overdrawn until the unlock.
Duration longest_section_in(const Model& model, ServerId server) {
  Duration longest{};
  for (const Section& section : model.sections) {
    if (model.plan.server_of(section.holder) == server) longest = std::max(longest, section.length);
  }
  return longest;
}

}  // namespace

EdfDemand::EdfDemand(const Model& model, Effort& effort) : model_(model) {
  periodic.reserve(model.contenders.size());
  for (const Contender& contender : model.contenders) {
    const Load& load = contender.load;
    due_.add_due(load, model.overheads);
    if (contender.is_task() || !reserves_bandwidth(model.plan.servers[load.index].kind)) {
      periodic.push_back(load);
    } else {
      bandwidth.push_back(load);
      carried_ += {load.cost - load.work + longest_section_in(model, ServerId{load.index}), load.episodes};
    }
  }
  find_bands(effort);
  unranked_ = released_envelope({model.unranked}, model.overheads);
  unranked_.burst +=
      nanoseconds(with_frames(model.window_cost() + carried_ + most_blocking_, model.overheads));
  load_ = due_.burst + unranked_.burst >= nanoseconds(forever)
              ? std::strong_ordering::greater
              : compare_with_full_load(due_.rate + unranked_.rate, {model.unranked, periodic, bandwidth},
                                       model.overheads);
}

// A job that began before the window and is due after it has a relative deadline longer than the window.
// A served task's deadline can be anywhere, and its level is its server's period.
std::vector<Standing> EdfDemand::standings(Duration window) const {
  Duration lowest_level = window;
  if (model_.plan.protocol == plan::Protocol::srp) {
    for (const plan::Server& server : model_.plan.servers)
      lowest_level = std::max(lowest_level, server.period);
  }
  std::vector<Standing> all(model_.plan.tasks.size(), {.inside = true, .below = true});
  for (const Load& load : periodic) {
    if (load.origin == Load::Origin::actor)
      all[load.index] = {load.first_due() <= lowest_level, load.deadline > window};
  }
  return all;
}

void EdfDemand::find_bands(Effort& effort) {
  const auto declares = [](const plan::Task& task) { return task.blocking > Duration::zero(); };
  bands.resize(1);
  if (!model_.can_block() && std::ranges::none_of(model_.plan.tasks, declares)) return;

  std::vector<Duration> edges{Duration::zero()};
  bool deferrable = false;
  for (const Load& load : periodic) {
    edges.insert(edges.end(), {std::max(load.first_due(), Duration::zero()), load.deadline});
    deferrable = deferrable || (load.origin == Load::Origin::server && load.jitter > Duration::zero());
  }
  std::ranges::sort(edges);
  edges.erase(std::unique(edges.begin(), edges.end()), edges.end());

  // A deferrable server's worst case is found in a somewhat longer window, which must not be less blocked.
  const std::size_t stride = (edges.size() + most_bands - 1) / most_bands;
  bands.clear();
  for (std::size_t first = 0; first < edges.size(); first += stride) {
    const Duration last = edges[std::min(first + stride, edges.size()) - 1];
    std::vector<Standing> widest = standings(last);
    const std::vector<Standing> shortest = standings(edges[first]);
    Band band{.from = edges[first]};
    for (std::size_t task = 0; task < widest.size(); ++task) {
      widest[task].below = shortest[task].below;
      if (widest[task].inside) band.declared = std::max(band.declared, model_.plan.tasks[task].blocking);
    }
    if (model_.can_block()) band.blocking = worst_blocking(model_, widest, effort);
    if (deferrable && !bands.empty() && bands.back().blocking.tally.time > band.blocking.tally.time) {
      band.blocking = bands.back().blocking;
    }
    inversion_ = inversion_ || band.blocking.inversion;
    most_blocking_ = {std::max(most_blocking_.time, band.blocking.tally.time + band.declared),
                      std::max(most_blocking_.episodes, band.blocking.tally.episodes)};
    bands.push_back(std::move(band));
  }
}

const EdfDemand::Band& EdfDemand::band(Duration window) const {
  return *(std::upper_bound(bands.begin() + 1, bands.end(), window,
                            [](Duration length, const Band& band) { return length < band.from; }) -
           1);
}

Tally EdfDemand::reserved(Duration window) const {
  Tally sum = carried_;
  if (window <= Duration::zero()) return sum;
  for (const Load& server : bandwidth) {
    sum +=
        {scale(window, server.cost.count(), server.period.count()), window / server.period * server.episodes};
  }
  return sum;
}

Duration EdfDemand::lateness(Duration window) const {
  const Duration at_full_load = unranked_.time_for(due_.burst);
  const double spare = std::max(0.0, 1 - unranked_.rate - due_.rate - 1e-10);
  if (at_full_load >= forever) return forever;
  if (window < Duration::zero()) return at_full_load - window;
  return at_full_load - Duration{static_cast<std::int64_t>(spare * nanoseconds(window))};
}

Duration EdfDemand::server_lateness() const {
  Envelope servers;
  for (const Load& load : periodic) {
    if (load.origin == Load::Origin::server) servers.add_due(load, model_.overheads);
  }
  return unranked_.time_for(servers.burst);
}

Duration EdfDemand::busy_period(Duration limit, Effort& effort) const {
  if (!bandwidth.empty()) return forever;
  const Tally once = model_.window_cost() + most_blocking_;
  return settle(tick, periodic.size() + model_.unranked.size(), effort,
                [&](Duration window) {
                  if (window > limit) return forever;
                  return with_frames(once + within(periodic, window) + within(model_.unranked, window),
                                     model_.overheads);
                })
      .value_or(forever);
}

Duration EdfDemand::repeats_after() const {
  if (load_ != 0) return forever;
  Duration longest{};
  for (const Load& load : periodic) longest = std::max(longest, load.deadline);
  return std::min(forever, hyperperiod({model_.unranked, periodic, bandwidth}, model_.overheads) + longest);
}

// Between steps the demand grows more slowly than the window. A bandwidth server can have a deadline
// anywhere, so beside one every step counts, and not only the deadlines.
Duration EdfDemand::last_step(Duration window) const {
  Duration step = bands.size() > 1 ? band(window).from : Duration::min();
  for (const Load& load : periodic) {
    if (window >= load.first_due()) step = std::max(step, window - (window - load.first_due()) % load.period);
  }
  if (bandwidth.empty()) return step;
  for (const Load& load : model_.unranked) step = std::max(step, load.last_step(window));
  return step;
}

// Zhang and Burns's quick analysis: a demand that fits a window also clears every window down to itself.
EdfDemand::Outcome EdfDemand::check_range(Duration shortest, Duration longest, Effort& effort) const {
  for (Duration window = longest; window >= shortest;) {
    if (!effort.spend(2 * (periodic.size() + model_.unranked.size()) + bandwidth.size() + 1)) {
      return {Outcome::Kind::past_effort_limit};
    }
    window = last_step(window);
    if (window < shortest) break;
    const Band& blocked = band(window);
    Tally sum =
        model_.window_cost() + blocked.blocking.tally + reserved(window) + within(model_.unranked, window);
    for (const Load& load : periodic) sum += load.of(load.due(window));
    const Duration demand = with_frames(sum, model_.overheads) + blocked.declared;
    if (demand > window) return {Outcome::Kind::exceeded, window, demand};
    window = std::max(demand, blocked.from) - tick;
  }
  return {};
}

// Short windows come first, so that an early miss is found even where the whole test is out of reach.
EdfDemand::Outcome EdfDemand::check(Duration shortest, Effort& effort) const {
  if (inversion_) return {Outcome::Kind::inversion};
  const Envelope whole{due_.rate + unranked_.rate, due_.burst + unranked_.burst};
  Duration last = std::max(shortest, std::min(whole.time_for(0), repeats_after()));
  Duration longest = tick;
  for (const Load& load : periodic) longest = std::max({longest, load.deadline, load.period});
  for (;; longest *= 8) {
    const Outcome outcome = check_range(shortest, std::min(longest, last), effort);
    if (outcome.kind != Outcome::Kind::holds || (longest >= last && last < forever)) return outcome;
    if (longest >= forever) return {Outcome::Kind::past_effort_limit};
    shortest = std::max(shortest, longest + tick);
    last = std::min(last, busy_period(8 * longest, effort));
  }
}

}  // namespace laxity::analysis
