#include "programs/cli/follower.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <thread>

#include "farm/client/listing.hpp"
#include "outputs/report/escape.hpp"
#include "outputs/report/formatting.hpp"
#include "outputs/report/guarantees.hpp"
#include "outputs/report/outputs.hpp"
#include "programs/cli/remote_arguments.hpp"
#include "support/text/words.hpp"

namespace laxity::cli {

using namespace std::chrono_literals;

Follower::Follower(const Arguments& arguments)
    : as_json_(arguments.has("--json")), client_(patient_remote(arguments)) {}

client::Remote Follower::patient_remote(const Arguments& arguments) {
  // Even a healthy daemon may take this long to answer.
  constexpr rpc::Milliseconds shortest_silence_limit = 1s;
  client::Remote remote = chosen_remote(arguments);
  remote.retry_time = chosen_time(arguments, "--retry-for").value_or(10min);
  remote.silence_limit = std::clamp(remote.retry_time, shortest_silence_limit, remote.silence_limit);
  remote.stop = &interrupted();
  remote.on_retry = [this] { progress_.show("waiting for the daemon"); };
  return remote;
}

std::vector<client::Destination::Entry> Follower::find(const std::string& selector) {
  query_.set_selector(selector);
  connection_ = client_.connections();
  std::vector<client::Destination::Entry> entries;
  client_.list(query_, [&](const messages::Job& job) {
    jobs_[job.id()] = {entries.size(), job.identity(), job.name()};
    entries.push_back({job.name(), job.pruned()});
    if (!job.pruned()) awaited_.insert(job.id());
    if (job.pruned()) progress_.warn(fmt::format("{}: the daemon has pruned its evidence", job.name()));
    return true;
  });
  if (entries.empty()) throw InputError("there is no job or batch " + text::quote(selector));
  return entries;
}

ExitCode Follower::follow(client::Destination& destination, IfAllRefused if_all_refused) {
  try {
    await_all(destination);
    if (refused_.size() == jobs_.size() && if_all_refused == IfAllRefused::leave_folder) {
      destination.abandon();
      return ExitCode::bad_input;
    }
    for (const messages::Job& job : refused_) destination.fetch(client_, job, followed(job)->position);
  } catch (const BenchError& error) {
    progress_.clear();
    fmt::print(stderr, "laxity: {}\n", error.what());
  }
  progress_.clear();
  if (!awaited_.empty()) {
    fmt::print(stderr, "laxity: left {} with the daemon; `laxity fetch {}` brings the results\n",
               result::counted(awaited_.size(), "job"), query_.selector());
  }
  const std::vector<report::Summary> runs = destination.finish();
  if (!as_json_) show_suite(runs, destination.folder());
  return refused_.empty() ? report::exit_code(report::overall_verdict(runs)) : ExitCode::bad_input;
}

Follower::Followed* Follower::followed(const messages::Job& job) {
  const auto found = jobs_.find(job.id());
  return found != jobs_.end() && found->second.identity == job.identity() ? &found->second : nullptr;
}

void Follower::await_all(client::Destination& destination) {
  for (rpc::Milliseconds pause = 10ms; !client_.is_stopped();
       pause = std::min<rpc::Milliseconds>(2 * pause, 200ms)) {
    if (connection_ != client_.connections()) forget_lost_jobs();
    if (fetch_news(destination)) pause = 10ms;
    if (awaited_.empty()) break;
    if (pause >= 100ms || !progress_shown_) show_progress();
    std::this_thread::sleep_for(pause);
  }
}

// A daemon that comes back from a backup lacks the later jobs, and counts its results from earlier on.
void Follower::forget_lost_jobs() {
  connection_ = client_.connections();
  serial_ = 0;
  std::set<std::int64_t> lost = awaited_;
  client_.list(query_, [&](const messages::Job& job) {
    if (followed(job)) lost.erase(job.id());
    return true;
  });
  for (const std::int64_t job : lost) {
    progress_.warn(
        fmt::format("{}: the daemon no longer has job {}, as after a restore of its state; submit it again",
                    jobs_.at(job).name, job));
    awaited_.erase(job);
  }
}

// A job comes a second time if a late failure has overturned its result.
bool Follower::fetch_news(client::Destination& destination) {
  const std::int64_t before = serial_;
  messages::ListJobs news = query_;
  news.set_kind(messages::ListJobs::FINISHED);
  news.set_after(serial_);
  client_.list(news, [&](const messages::Job& job) {
    serial_ = job.serial();
    Followed* const known = followed(job);
    const messages::Verdict verdict = job.outcome().verdict();
    if (!known || !(awaited_.contains(job.id()) || (verdict == messages::FAIL && !known->failed)))
      return true;
    if (verdict == messages::REFUSED) {
      show(refused_.emplace_back(job), {});
    } else {
      const client::Fetched fetched = destination.fetch(client_, job, known->position);
      known->failed = fetched.job.outcome().verdict() == messages::FAIL;
      show(fetched.job, fetched.summary);
    }
    awaited_.erase(job.id());
    return !client_.is_stopped();
  });
  return serial_ != before;
}

void Follower::show(const messages::Job& job, const report::Summary& run) {
  progress_.clear();
  progress_shown_ = false;
  const std::string reason = report::printable(job.outcome().reason());
  if (job.outcome().verdict() == messages::REFUSED) fmt::print(stderr, "laxity: {}\n", reason);
  if (as_json_) {
    fmt::print("{}", client::to_json(job));
  } else {
    const std::string guarantee = report::printable(report::guarantee_of(run));
    fmt::print("{:<12} {}: {}{}{}\n", report::to_capitals(run.verdict), report::printable(job.name()), reason,
               guarantee.empty() ? "" : ' ' + guarantee,
               job.attempts_size() > 1 ? fmt::format(" ({} attempts)", job.attempts_size()) : "");
  }
  std::fflush(stdout);
}

void Follower::show_progress() {
  constexpr int jobs_looked_at = 64;
  messages::ListJobs open = query_;
  open.set_kind(messages::ListJobs::OPEN);
  std::string running;
  int listed = 0;
  client_.list(open, [&](const messages::Job& job) {
    if (job.has_obstacle() && obstacles_.insert(job.obstacle()).second) {
      progress_.warn(fmt::format("{} waits: {}", job.name(), job.obstacle()));
    }
    if (job.has_running_on()) {
      running += fmt::format("  {} on {}: {}", job.name(), job.running_on().name(), client::detail_of(job));
    }
    return ++listed < jobs_looked_at;
  });
  progress_.show(fmt::format("[{}/{}]{}", jobs_.size() - awaited_.size(), jobs_.size(),
                             running.empty() ? " queued" : running));
  progress_shown_ = true;
}

}  // namespace laxity::cli
