#include "farm/daemon/maintenance.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "farm/daemon/state_folder.hpp"
#include "farm/rpc/outcomes.hpp"
#include "farm/store/history.hpp"
#include "farm/store/queue.hpp"
#include "outputs/report/formatting.hpp"
#include "outputs/report/summary.hpp"
#include "support/base/files.hpp"

namespace laxity::daemon {
namespace {

namespace fs = std::filesystem;

// A mistyped --state must not become a new state folder.
const fs::path& existing(const fs::path& state) {
  if (!fs::is_directory(state / "runs"))
    throw InputError(Place{state.string()}, "is not a daemon's state folder");
  return state;
}

// Returns the new name, if it is damaged.
std::optional<std::string> rename_if_damaged(const fs::path& file) {
  try {
    store::Database(file).daemon_id();
    return std::nullopt;
  } catch (const store::DamagedDatabase&) {
    const std::string new_name = fmt::format("{}.damaged-{}", file.string(), rpc::to_wire(rpc::wall_clock()));
    for (const char* part : {"-shm", "-wal", ""}) {
      if (is_there(file.string() + part)) move_file(file.string() + part, new_name + part);
    }
    return new_name;
  }
}

messages::Attempt attempt_in(const KeptRun& run) {
  const report::Summary summary = report::read_summary_or_inconclusive(run.folder);
  const fs::path report = run.folder / "report.json";
  const auto written =
      std::chrono::file_clock::to_sys(fs::last_write_time(fs::exists(report) ? report : run.folder));
  messages::Attempt attempt;
  attempt.set_id(run.attempt);
  attempt.set_name(summary.name);
  attempt.set_board(summary.provenance_of("fixture"));
  attempt.set_ended(rpc::to_wire(std::chrono::floor<rpc::Milliseconds>(written)));
  attempt.set_started(attempt.ended());
  *attempt.mutable_outcome() = rpc::outcome(rpc::verdict_of(summary.verdict), summary.reason);
  return attempt;
}

class Rebuilder {
 public:
  Rebuilder(const StateFolder& state, store::History& history) : state_(state), history_(history) {}

  // Returns how many jobs it added.
  std::uint64_t adopt_all() {
    history_.number_after(state_.last_number());
    // A number that was given out twice has the runs of different plans under it.
    std::map<std::tuple<std::optional<rpc::JobId>, std::string>, std::vector<KeptRun>> jobs;
    for (const KeptRun& run : state_.kept_runs()) {
      if (history_.has_attempt(run.attempt) || !visited_attempts_.insert(run.attempt).second) continue;
      const std::string plan =
          run.job ? report::read_summary_or_inconclusive(run.folder).provenance_of("plan_sha256")
                  : run.attempt;
      jobs[{run.job, plan}].push_back(run);
    }
    for (const auto& entry : jobs) adopt(entry.second);
    return jobs.size();
  }

 private:
  void adopt(const std::vector<KeptRun>& runs) {
    const std::optional<rpc::JobId> own = runs.front().job;
    messages::Job job;
    job.set_id(own && !history_.has_job(*own) ? static_cast<std::int64_t>(*own)
                                              : static_cast<std::int64_t>(history_.last_number()) + 1);
    std::uint64_t bytes = 0;
    for (const KeptRun& run : runs) {
      messages::Attempt& attempt = *job.add_attempts() = attempt_in(run);
      attempt.set_job(job.id());
      bytes += state_.keep(attempt, run.folder);
    }
    auto& attempts = *job.mutable_attempts();
    std::sort(attempts.begin(), attempts.end(),
              [](const auto& one, const auto& other) { return one.ended() < other.ended(); });
    const messages::Attempt& deciding =
        *std::ranges::max_element(attempts, {}, [](const messages::Attempt& attempt) {
          const messages::Verdict verdict = attempt.outcome().verdict();
          return std::tuple(verdict == messages::FAIL, verdict == messages::PASS, attempt.ended());
        });
    job.set_batch(batch_);
    job.set_label("rebuilt");
    job.set_name(deciding.name());
    job.set_finished(deciding.ended());
    job.set_deciding_attempt(deciding.id());
    *job.mutable_outcome() = deciding.outcome();
    history_.adopt(job, bytes);
  }

  const StateFolder& state_;
  store::History& history_;
  const std::string batch_ = rpc::random_batch();
  std::set<std::string> visited_attempts_;
};

}  // namespace

std::string rebuild_history(const fs::path& state) {
  const StateFolder folder(existing(state));
  const std::optional<std::string> new_name = rename_if_damaged(folder.database_file());
  store::Database database(folder.database_file());
  store::History history(database);
  const std::uint64_t jobs = Rebuilder(folder, history).adopt_all();
  return fmt::format("{}Added {} to the history.",
                     new_name ? "The damaged database is now " + *new_name + ". " : "",
                     result::counted(jobs, "job"));
}

std::string give_new_identity(const fs::path& state) {
  const StateFolder folder(existing(state));
  store::Database database(folder.database_file());
  store::Queue(database, 0, false).change_daemon_id();
  return fmt::format("The daemon's id is now {}.", database.daemon_id());
}

}  // namespace laxity::daemon
