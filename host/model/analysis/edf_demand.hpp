// The work that EDF must do in a window that ends at a deadline, and the processor-demand test on it.
#pragma once

#include <vector>

#include "model/analysis/blocking.hpp"

namespace laxity::analysis {

class EdfDemand {
 public:
  // The blocking in windows from this length on, up to the next band's.
  struct Band {
    Duration from{};
    Blocking blocking;
    Duration declared{};
  };
  struct Outcome {
    enum class Kind { holds, exceeded, inversion, past_effort_limit };
    Kind kind = Kind::holds;
    Duration window{};  // exceeded: where, and by what demand
    Duration demand{};
  };

  EdfDemand(const Model& model, Effort& effort);

  bool overloaded() const { return load_ > 0; }
  // Whether the utilisation alone proves that no demand exceeds its window.
  bool utilization_suffices() const {
    return !overloaded() && due_.burst + unranked_.burst == 0 && !inversion_;
  }
  // Checks every window from `shortest` on. The plan is not overloaded.
  Outcome check(Duration shortest, Effort& effort) const;

  std::vector<Standing> standings(Duration window) const;
  const Band& band(Duration window) const;
  // What the bandwidth servers can need by a deadline.
  Tally reserved(Duration window) const;
  // No job ends later than this after a deadline that is at least `window` into its busy window. It is
  // negative if all end early.
  Duration lateness(Duration window) const;
  // The same for a server's deadline, once the demand holds from the tasks' first deadline on.
  Duration server_lateness() const;
  // No window that matters starts a job later than this; `forever` if that is past the effort limit.
  Duration busy_period(Duration limit, Effort& effort) const;
  // At full load, windows longer than this repeat shorter ones.
  Duration repeats_after() const;

  std::vector<Load> periodic;   // tasks, and servers with a budget in each period
  std::vector<Load> bandwidth;  // the other servers
  std::vector<Band> bands;

 private:
  void find_bands(Effort& effort);
  Duration last_step(Duration window) const;
  Outcome check_range(Duration shortest, Duration longest, Effort& effort) const;

  const Model& model_;
  Tally carried_;  // what bandwidth servers can take beyond their share, once
  Tally most_blocking_;
  bool inversion_ = false;
  Envelope unranked_;  // its burst has all that comes once in a window
  Envelope due_;
  std::strong_ordering load_ = std::strong_ordering::less;
};

}  // namespace laxity::analysis
