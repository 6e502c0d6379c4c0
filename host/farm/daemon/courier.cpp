#include "farm/daemon/courier.hpp"

#include "farm/daemon/board_process.hpp"
#include "farm/rpc/outcomes.hpp"
#include "outputs/report/summary.hpp"

namespace laxity::daemon {

Courier::Courier(Site& site, FarmLink* farm) : site_(site), farm_(farm) {
  for (messages::Attempt& attempt : site_.state.recover()) {
    if (site_.is_own(attempt)) site_.queue.hold(rpc::JobId{attempt.job()});
    attempt.set_ended(rpc::to_wire(rpc::wall_clock()));
    *attempt.mutable_outcome() = rpc::outcome(messages::INTERRUPTED, "The daemon died during the run.");
    deliver(std::move(attempt));
  }
}

// In a process of its own, since judging may be what killed the last one.
void Courier::salvage(const std::filesystem::path& folder) const {
  if (site_.settings.boards.empty() || !exists(folder / "manifest.json") || exists(folder / "report.json"))
    return;
  messages::Task task;
  task.set_kind(messages::Task::SALVAGE);
  task.set_folder(folder);
  BoardProcess(site_.settings.boards.front().arguments, site_.settings.stall_limit)
      .perform(
          task, [](const messages::Progress&) {}, [] { return false; });
}

// A run may have failed before its process died. Running it again could hide that.
void Courier::uphold_failure(messages::Attempt& attempt) const {
  if (rpc::is_conclusive(attempt.outcome().verdict())) return;
  if (attempt.outcome().verdict() != messages::CANCELLED) salvage(site_.state.working_folder(attempt));
  for (const auto& folder : {site_.state.working_folder(attempt), site_.state.evidence(attempt)}) {
    const report::Summary summary = report::read_summary_or_inconclusive(folder);
    if (summary.verdict == result::Verdict::fail)
      *attempt.mutable_outcome() = rpc::outcome(messages::FAIL, summary.reason);
  }
}

void Courier::deliver(messages::Attempt attempt) {
  bool is_own = false;
  const bool delivered = site_.troubles.guard("recording results", [&] {
    is_own = site_.is_own(attempt);
    uphold_failure(attempt);
    const std::filesystem::path folder = site_.state.working_folder(attempt);
    // What an interrupted run has written may be the very thing that fills the disk.
    if (attempt.outcome().verdict() == messages::INTERRUPTED && !site_.state.has_room())
      site_.state.discard(folder);
    if (is_own) {
      site_.record(attempt, folder);
    } else if (farm_) {
      farm_->send_back(attempt);
    } else if (attempt.outcome().verdict() == messages::FAIL) {
      site_.state.keep_unclaimed(attempt, folder);
    }
    if (farm_) farm_->settle(attempt);
  });
  if (!delivered) {
    const std::scoped_lock lock(mutex_);
    undelivered_.push_back(std::move(attempt));
    return;
  }
  site_.state.end(attempt);
  if (!is_own) return;
  site_.queue.put_back(rpc::JobId{attempt.job()});
  site_.alarm.ring();
}

bool Courier::is_behind() {
  const std::scoped_lock lock(mutex_);
  return undelivered_.size() > site_.settings.boards.size();
}

void Courier::retry() {
  std::unique_lock lock(mutex_);
  std::deque<messages::Attempt> waiting = std::exchange(undelivered_, {});
  lock.unlock();
  for (messages::Attempt& attempt : waiting) deliver(std::move(attempt));
}

}  // namespace laxity::daemon
