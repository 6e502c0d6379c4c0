// Where the processor's time went. A job's breakdown is the difference between the totals at its end and
// at its release, so a slice costs one addition however many jobs wait.
#pragma once

#include <span>
#include <vector>

#include "judge/tracker/job.hpp"
#include "model/result/report.hpp"

namespace laxity::judge {

class Ledger {
 public:
  explicit Ledger(std::size_t actors);

  void add(const events::Slice& slice);

  Snapshot take_snapshot(Instant now);
  void drop(Snapshot snapshot) { unused_.push_back(snapshot); }

  // For the oldest job of its actor, which always has a snapshot.
  result::Breakdown break_down(const Job& job, const result::JobRow& row,
                               std::span<const result::Breakdown::Blocking> blocking) const;

 private:
  struct Totals {
    Instant time;
    std::vector<Duration> actors;
    Duration interrupts{};
    Duration idle{};
  };

  Totals totals_;
  std::vector<Totals> snapshots_;
  std::vector<Snapshot> unused_;
};

}  // namespace laxity::judge
