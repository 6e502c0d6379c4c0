#include "judge/tracker/ledger.hpp"

#include <algorithm>

namespace laxity::judge {

Ledger::Ledger(std::size_t actors) { totals_.actors.resize(actors); }

void Ledger::add(const events::Slice& slice) {
  using Kind = events::Slice::Kind;
  const Duration length = slice.end - slice.begin;
  if (slice.kind == Kind::job) {
    totals_.actors[index(slice.actor)] += length;
  } else if (slice.kind == Kind::idle) {
    totals_.idle += length;
  } else if (slice.kind != Kind::kernel) {
    totals_.interrupts += length;
  }
}

Snapshot Ledger::take_snapshot(Instant now) {
  if (unused_.empty()) {
    unused_.push_back(static_cast<Snapshot>(snapshots_.size()));
    snapshots_.emplace_back();
  }
  const Snapshot snapshot = unused_.back();
  unused_.pop_back();
  totals_.time = now;
  snapshots_[index(snapshot)] = totals_;
  return snapshot;
}

result::Breakdown Ledger::break_down(const Job& job, const result::JobRow& row,
                                     std::span<const result::Breakdown::Blocking> blocking) const {
  const Totals& before = snapshots_[index(*job.snapshot)];
  result::Breakdown parts{.own = row.execution,
                          .release_delay = std::max(job.release.released - row.arrival, Duration::zero()),
                          .blocking = {blocking.begin(), blocking.end()},
                          .interrupts = totals_.interrupts - before.interrupts,
                          .waiting = totals_.idle - before.idle};
  Duration rest =
      row.response - parts.own - parts.release_delay - row.blocking - parts.interrupts - parts.waiting;

  for (std::size_t i = 0; i < totals_.actors.size(); ++i) {
    Duration time = totals_.actors[i] - before.actors[i];
    if (actor_at(i) == row.actor) {
      time -= row.execution;
      // Deep in a backlog a job has no snapshot until it is the oldest.
      time += before.time - job.release.released;
    }
    for (const auto& blocked : blocking) {
      if (blocked.holder == actor_at(i)) time -= blocked.time;
    }
    if (time > Duration::zero()) parts.interference.push_back({actor_at(i), time});
  }
  for (const auto& interference : parts.interference) rest -= interference.time;

  // Negative only by the error with which an arrival is placed on the pins' clock.
  parts.kernel = std::max(rest, Duration::zero());
  parts.own += rest - parts.kernel;
  return parts;
}

}  // namespace laxity::judge
