// Recurring demands on the processor, and the arithmetic that every analysis does with them.
#pragma once

#include <algorithm>
#include <compare>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <span>
#include <vector>

#include "model/analysis/overheads.hpp"
#include "model/plan/plan.hpp"

namespace laxity::analysis {

inline constexpr Duration tick{1};
// No window is followed past this, about three years. It leaves room for any sum to fit in 63 bits.
inline constexpr Duration forever{100'000'000'000'000'000};

constexpr std::int64_t divide_up(Duration time, Duration unit) { return (time + unit - tick) / unit; }
// time * numerator / denominator, rounded down or up, and at most `forever`.
Duration scale(Duration time, std::int64_t numerator, std::int64_t denominator);
Duration scale_up(Duration time, std::int64_t numerator, std::int64_t denominator);
// Rounded up, and at most `forever`.
Duration from_nanoseconds(double nanoseconds);
constexpr double nanoseconds(Duration time) { return static_cast<double>(time.count()); }
constexpr double ratio(Duration part, Duration whole) { return nanoseconds(part) / nanoseconds(whole); }

// Counts evaluations of a load, so that giving up does not depend on the machine's speed.
class Effort {
 public:
  explicit Effort(std::int64_t allowance) : left_(allowance) {}
  // A part of what `whole` has left. What the part does not use goes back.
  Effort(Effort& whole, std::int64_t allowance)
      : left_(std::clamp<std::int64_t>(whole.left_, 0, allowance)), whole_(&whole) {
    whole.left_ -= left_;
  }
  Effort(const Effort&) = delete;
  Effort& operator=(const Effort&) = delete;
  ~Effort() {
    if (whole_ != nullptr) whole_->left_ += left_;
  }

  bool spend(std::size_t amount) { return (left_ -= static_cast<std::int64_t>(amount)) >= 0; }
  bool exhausted() const { return left_ < 0; }
  std::int64_t left() const { return std::max<std::int64_t>(left_, 0); }

 private:
  std::int64_t left_;
  Effort* whole_ = nullptr;
};

// The most that a window of any length can hold of a stream's listed jobs.
class ArrivalTable {
 public:
  struct Row {
    Duration from{};  // the shortest window that the row is for
    std::int64_t jobs = 0;
    Duration work{};
  };
  explicit ArrivalTable(const std::vector<plan::AperiodicJob>& jobs);

  const Row& at(Duration window) const { return *(after(window) - 1); }
  Duration next_step(Duration window) const;

 private:
  std::vector<Row>::const_iterator after(Duration window) const;
  std::vector<Row> rows_;
};

struct Tally {
  Duration time{};
  std::int64_t episodes = 0;

  Tally& operator+=(const Tally& other) {
    time += other.time;
    episodes += other.episodes;
    return *this;
  }
  friend Tally operator+(Tally left, const Tally& right) { return left += right; }
};

struct Load {
  enum class Origin : std::uint8_t { kernel, actor, server, interrupt };

  Duration cost{};  // of each job
  Duration work{};  // the part of the cost that is not the kernel's
  Duration period{};
  Duration jitter{};
  Duration deadline{};
  std::int64_t episodes = 0;  // of each job
  std::uint32_t skip = 0;     // one job in this many does not run
  Origin origin = Origin::kernel;
  std::uint32_t index = 0;  // in the plan's list for the origin
  // In place of a period. The table's work comes on top of the cost if the origin is an actor.
  const ArrivalTable* listed = nullptr;

  // The most releases in a half-open window.
  std::int64_t released(Duration window) const {
    if (listed != nullptr) return listed->at(window + jitter).jobs;
    const Duration reach = window + jitter;
    if (reach <= period) return reach > Duration::zero() ? 1 : 0;
    return divide_up(reach, period);
  }
  // The most jobs that are both released and due in a window.
  std::int64_t due(Duration window) const {
    return window < first_due() ? 0 : (window - first_due()) / period + 1;
  }
  Duration first_due() const { return deadline - jitter; }
  // How many of that many consecutive jobs can run.
  std::int64_t kept(std::int64_t jobs) const { return skip == 0 ? jobs : jobs - jobs / skip; }
  Tally of(std::int64_t jobs) const { return {kept(jobs) * cost, kept(jobs) * episodes}; }
  Duration listed_work(Duration window) const {
    return listed != nullptr && origin == Origin::actor ? listed->at(window + jitter).work : Duration{};
  }
  Tally within(Duration window) const { return of(released(window)) + Tally{listed_work(window), 0}; }
  // The shortest longer window that holds more releases, and the shortest that holds as many.
  Duration next_step(Duration window) const;
  Duration last_step(Duration window) const;
};

using Loads = std::span<const Load>;

inline Tally within(Loads loads, Duration window) {
  Tally sum;
  for (const Load& load : loads) sum += load.within(window);
  return sum;
}

// A tally's time with the trace frames that its episodes fill.
inline Duration with_frames(const Tally& tally, const Overheads& overheads) {
  if (overheads.frame == Duration::zero()) return tally.time;
  return tally.time +
         (tally.episodes + overheads.episodes_per_frame - 1) / overheads.episodes_per_frame * overheads.frame;
}

// The least time from `start` on that is no shorter than its own demand. None: past the effort limit.
template <typename Demand>
std::optional<Duration> settle(Duration start, std::size_t loads, Effort& effort, Demand demand) {
  for (Duration window = start; window < forever && effort.spend(loads + 1);) {
    const Duration needed = demand(window);
    if (needed <= window) return window;
    window = needed;
  }
  return std::nullopt;
}

// A straight line above a demand: at most rate * window + burst nanoseconds.
struct Envelope {
  double rate = 0;
  double burst = 0;

  void add_released(const Load& load, const Overheads& overheads);
  void add_due(const Load& load, const Overheads& overheads);
  // A window that is long enough for `work` beside this demand, or `forever`.
  Duration time_for(double work) const;
};
Envelope released_envelope(std::initializer_list<Loads> groups, const Overheads& overheads);

// The loads' long-run utilisation against 1, exactly. `rate` is their envelope's.
std::strong_ordering compare_with_full_load(double rate, std::initializer_list<Loads> groups,
                                            const Overheads& overheads);

// After this long the loads repeat; `forever` if they do not.
Duration hyperperiod(std::initializer_list<Loads> groups, const Overheads& overheads);
// The least common multiple, or `forever`.
Duration common_multiple(Duration first, Duration second);

}  // namespace laxity::analysis
