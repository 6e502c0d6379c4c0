#include "wire/script.hpp"

#include <algorithm>
#include <bit>

namespace laxity::wire {
namespace {

enum class Purpose : std::uint32_t { gap = 1, jitter, bin, run };

std::uint32_t scramble(std::uint32_t bits) {
  bits = (bits ^ bits >> 16) * 0x85EB'CA6BU;
  bits = (bits ^ bits >> 13) * 0xC2B2'AE35U;
  return bits ^ bits >> 16;
}

std::uint32_t draw(std::uint32_t seed, std::uint32_t job, Purpose purpose) {
  return scramble(scramble(job + static_cast<std::uint32_t>(purpose) * 0x9E37'79B9U) ^ seed);
}

std::uint32_t up_to(std::uint32_t most, std::uint32_t bits) {
  return static_cast<std::uint32_t>((std::uint64_t{bits} * most + bits) >> 32);
}

// -ln(bits / 2^32) in units of 2^-12. Integers only, so that host and target agree to the tick.
std::uint32_t exponential(std::uint32_t bits) {
  const int zeros = std::countl_zero(bits | 1);
  std::uint32_t mantissa = (bits | 1) << zeros >> 16;  // 1 to 2, in units of 2^-15
  std::uint32_t fraction = 0;
  for (int bit = 0; bit < 12; ++bit) {  // each squaring gives one bit of log2
    mantissa = mantissa * mantissa >> 15;
    const std::uint32_t carry = mantissa >> 16;
    mantissa >>= carry;
    fraction = fraction << 1 | carry;
  }
  constexpr std::uint32_t ln2 = 22713;  // in units of 2^-15
  return ((static_cast<std::uint32_t>(zeros + 1) << 12) - fraction) * ln2 >> 15;
}

}  // namespace

Script::Script(const Scenario& scenario, ThreadId id)
    : actor_(&scenario.actors[index(id)]),
      scenario_(&scenario),
      jobs_(scenario.part(scenario.jobs, &Actor::jobs_end, id)),
      bins_(scenario.part(scenario.bins, &Actor::bins_end, id)),
      injections_(scenario.part(scenario.injections, &Actor::injections_end, id)),
      irregular_(actor_->jitter > Ticks{} || actor_->extra_gap > Ticks{} || !injections_.empty()) {}

Job Script::first() const {
  Job job{.arrival = scenario_->origin};
  place(job,
        listed() ? listed_arrival(0) : actor_->first_arrival + (actor_->is_task ? Ticks{} : extra_gap(0)));
  return job;
}

[[gnu::noinline]] void Script::advance_irregular(Job& job, Ticks period) const {
  if (listed()) return place(job, listed_arrival(job.number));
  if (job.burst_left == 0) return place(job, job.arrival + job.early_by + period + extra_gap(job.number));
  --job.burst_left;
  place(job, job.arrival + job.burst_gap);
}

void Script::postpone(Job& job, Time arrival) const {
  job.arrival = std::max(job.arrival, arrival);
  job.early_by = {};
  job.release = job.arrival < scenario_->arrivals_end ? std::max(job.release, job.arrival) : end_of_time;
}

Ticks Script::extra_gap(std::uint32_t number) const {
  const std::uint32_t size = actor_->extra_gap.count();
  if (size == 0) return {};
  const std::uint32_t bits = draw(actor_->seed, number, Purpose::gap);
  if (actor_->arrivals == Actor::Arrivals::poisson)
    return Ticks{std::int64_t{size} * exponential(bits) >> 12};
  return Ticks{up_to(size, bits)};
}

// On entry, arrival and release are still the previous job's: this one comes before neither.
void Script::place(Job& job, Time planned) const {
  Time arrival = planned;
  ShortTicks delay = actor_->jitter;
  if (delay > ShortTicks{})
    delay = ShortTicks{up_to(delay.count(), draw(actor_->seed, job.number, Purpose::jitter))};

  while (job.injection < injections_.size() && injections_[job.injection].job < job.number) ++job.injection;
  for (const Injection& injection : injections_.subspan(job.injection)) {
    if (injection.job != job.number) break;
    if (injection.kind == Injection::Kind::early) arrival -= injection.amount;
    if (injection.kind == Injection::Kind::jitter) delay = injection.amount;
    if (injection.kind == Injection::Kind::burst) {
      job.burst_left = injection.argument;
      job.burst_gap = injection.amount;
    }
  }
  job.arrival = std::max(job.arrival, arrival);
  job.early_by = planned - job.arrival;
  job.release =
      job.arrival < scenario_->arrivals_end ? std::max(job.release, job.arrival + delay) : end_of_time;
}

ShortTicks Script::drawn_run(const Job& job) const {
  if (listed()) return jobs_[job.number].run;
  const Bin* bin = bins_.data();
  if (bins_.size() > 1) {
    const std::uint32_t ticket =
        up_to(bins_.back().weight_so_far - 1, draw(actor_->seed, job.number, Purpose::bin));
    bin = &*std::ranges::upper_bound(bins_.first(bins_.size() - 1), ticket, {}, &Bin::weight_so_far);
  }
  return bin->low +
         ShortTicks{up_to((bin->high - bin->low).count(), draw(actor_->seed, job.number, Purpose::run))};
}

ShortTicks Script::extra(const Job& job, Injection::Kind kind, std::uint32_t resource) const {
  ShortTicks sum{};
  for (const Injection& injection : injections_.subspan(job.injection)) {
    if (injection.job != job.number) break;
    if (injection.kind == kind && injection.argument == resource) sum += injection.amount;
  }
  return sum;
}

}  // namespace laxity::wire
