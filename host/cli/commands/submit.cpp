// submit and fetch, which both wait for jobs and bring their results home.
#include <fmt/core.h>

#include <map>
#include <set>
#include <thread>

#include "base/files.hpp"
#include "cli/plan_arguments.hpp"
#include "cli/remote_arguments.hpp"
#include "cli/running.hpp"
#include "client/destination.hpp"
#include "client/listing.hpp"
#include "report/escape.hpp"
#include "report/outputs.hpp"
#include "report/words.hpp"
#include "rpc/limits.hpp"
#include "target/session.hpp"
#include "text/words.hpp"

namespace laxity::cli {
namespace {

using namespace std::chrono_literals;

wire::Submit::Entry read_entry(const std::filesystem::path& file, const Arguments& arguments) {
  wire::Submit::Entry entry;
  wire::Plan& source = *entry.mutable_plan();
  source.set_file_name(file);
  source.set_content(read_file(file, rpc::max_plan_bytes));
  const plan::Overrides overrides = plan_overrides(arguments);
  if (overrides.scheduler) source.set_scheduler(*overrides.scheduler);
  if (overrides.protocol) source.set_protocol(*overrides.protocol);
  if (overrides.duration) source.set_duration(*overrides.duration);
  if (overrides.seed) source.set_seed(*overrides.seed);

  const plan::Plan plan = plan::parse_plan(source.content(), file, overrides);
  target::check_fits(plan);
  entry.set_name(plan.name);
  wire::Needs& needs = *entry.mutable_needs() = chosen_needs(arguments);
  if (needs.board_type().empty()) needs.set_board_type(plan.required_board);
  if (!plan.required_board.empty() && text::fold(plan.required_board) != text::fold(needs.board_type())) {
    throw InputError(Place{file}, fmt::format("needs a {} board, but --board-type asks for another",
                                              text::quote(plan.required_board)));
  }
  for (const std::string& tag : plan.required_tags) needs.add_tags(tag);
  needs.set_board(arguments.text("--board").value_or(""));
  needs.set_lease(arguments.text("--lease").value_or(""));
  return entry;
}

// Follows the jobs of one selector, and fetches each as it ends.
class Follower {
 public:
  explicit Follower(const Arguments& arguments)
      : as_json_(arguments.has("--json")), client_(patient_remote(arguments)) {}

  client::Client& client() { return client_; }

  // In the order in which they were submitted.
  std::vector<client::Destination::Entry> find(const std::string& selector) {
    query_.set_selector(selector);
    std::vector<client::Destination::Entry> entries;
    client_.list(query_, [&](const wire::Job& job) {
      positions_[job.id()] = entries.size();
      entries.push_back({job.name(), job.pruned()});
      if (!job.pruned()) awaited_.insert(job.id());
      if (job.pruned()) progress_.warn(fmt::format("{}: the daemon has pruned its evidence", job.name()));
      return true;
    });
    if (entries.empty()) throw InputError("there is no job or batch " + text::quote(selector));
    return entries;
  }

  ExitCode follow(client::Destination& destination) {
    try {
      for (rpc::Milliseconds pause = 10ms; !client_.is_stopped();
           pause = std::min<rpc::Milliseconds>(2 * pause, 200ms)) {
        if (fetch_news(destination)) pause = 10ms;
        if (awaited_.empty()) break;
        if (pause >= 100ms || !progress_shown_) show_progress();
        std::this_thread::sleep_for(pause);
      }
    } catch (const BenchError& error) {
      progress_.clear();
      fmt::print(stderr, "laxity: {}\n", error.what());
    }
    progress_.clear();
    if (!awaited_.empty()) {
      fmt::print(stderr, "laxity: left {} with the daemon; `laxity fetch {}` brings the results\n",
                 report::counted(awaited_.size(), "job"), query_.selector());
    }
    const std::vector<report::Summary> runs = destination.finish();
    const report::Verdict verdict = report::overall_verdict(runs);
    if (!as_json_) {
      fmt::print("\n{}: {}\nIndex: {}\n", report::to_capitals(verdict), report::tally(runs),
                 report::printable(destination.index_page().string()));
    }
    return refused_ ? ExitCode::bad_input : report::exit_code(verdict);
  }

 private:
  client::Remote patient_remote(const Arguments& arguments) {
    client::Remote remote = chosen_remote(arguments);
    remote.patience = chosen_time(arguments, "--retry-for").value_or(10min);
    remote.stop = &interrupted();
    remote.on_retry = [this] { progress_.show("waiting for the daemon"); };
    return remote;
  }

  // A job comes a second time if a late failure has overturned its result.
  bool fetch_news(client::Destination& destination) {
    const std::int64_t before = serial_;
    wire::ListJobs news = query_;
    news.set_kind(wire::ListJobs::FINISHED);
    news.set_after(serial_);
    client_.list(news, [&](const wire::Job& job) {
      serial_ = job.serial();
      if (!positions_.contains(job.id()) || (job.pruned() && !awaited_.contains(job.id()))) return true;
      show(destination.fetch(client_, rpc::JobId{job.id()}, positions_.at(job.id())));
      awaited_.erase(job.id());
      return !client_.is_stopped();
    });
    return serial_ != before;
  }

  void show(const client::Fetched& fetched) {
    progress_.clear();
    progress_shown_ = false;
    const wire::Job& job = fetched.job;
    const std::string reason = report::printable(job.outcome().reason());
    if (job.outcome().verdict() == wire::REFUSED) {
      refused_ = true;
      fmt::print(stderr, "laxity: {}\n", reason);
    }
    if (as_json_) {
      fmt::print("{}", client::to_json(job));
    } else {
      fmt::print("{:<12} {}: {}{}\n", report::to_capitals(fetched.verdict), report::printable(job.name()),
                 reason, job.attempts_size() > 1 ? fmt::format(" ({} attempts)", job.attempts_size()) : "");
    }
    std::fflush(stdout);
  }

  void show_progress() {
    constexpr int jobs_looked_at = 64;
    wire::ListJobs open = query_;
    open.set_kind(wire::ListJobs::OPEN);
    std::string running;
    int seen = 0;
    client_.list(open, [&](const wire::Job& job) {
      if (job.has_obstacle() && obstacles_.insert(job.obstacle()).second) {
        progress_.warn(fmt::format("{} waits: {}", job.name(), job.obstacle()));
      }
      if (job.has_running_on()) {
        running += fmt::format("  {} on {}: {}", job.name(), job.running_on().name(), client::detail_of(job));
      }
      return ++seen < jobs_looked_at;
    });
    progress_.show(fmt::format("[{}/{}]{}", positions_.size() - awaited_.size(), positions_.size(),
                               running.empty() ? " queued" : running));
    progress_shown_ = true;
  }

  const bool as_json_;
  ProgressLine progress_;
  client::Client client_;
  wire::ListJobs query_;
  std::map<std::int64_t, std::size_t> positions_;
  std::set<std::int64_t> awaited_;
  std::set<std::string> obstacles_;
  std::int64_t serial_ = 0;
  bool progress_shown_ = false;
  bool refused_ = false;
};

ExitCode submit(const Arguments& arguments) {
  const bool detach = arguments.has("--detach");
  if (detach && arguments.has("--out"))
    throw InputError("--detach fetches nothing; give --out to `laxity fetch`");
  wire::Submit batch;
  batch.set_batch(rpc::random_batch());
  batch.set_label(arguments.text("--label").value_or(""));
  std::vector<client::Destination::Entry> entries;
  for (const std::filesystem::path& file : plan_files(arguments.all("PLAN"))) {
    entries.push_back({(*batch.add_entries() = read_entry(file, arguments)).name()});
  }

  Follower follower(arguments);
  if (const auto image = arguments.text("--firmware")) batch.set_image(follower.client().upload(*image));
  std::optional<client::Destination> destination;
  if (!detach) destination.emplace(chosen_folder(arguments, "suite"), entries);
  follower.client().submit(batch);

  if (detach && arguments.has("--json")) {
    fmt::print("{{\"format\":1,\"batch\":\"{}\",\"jobs\":{}}}\n", batch.batch(), entries.size());
  } else if (detach) {
    fmt::print("{}\n", batch.batch());
  } else if (!arguments.has("--json")) {
    fmt::print("Queued {} as batch {}\n", report::counted(entries.size(), "plan"), batch.batch());
    std::fflush(stdout);
  }
  if (detach) return ExitCode::pass;
  if (follower.find(batch.batch()).size() != entries.size())
    throw BenchError("the daemon lists other jobs than it took");
  return follower.follow(*destination);
}

ExitCode fetch(const Arguments& arguments) {
  Follower follower(arguments);
  const std::vector<client::Destination::Entry> entries = follower.find(*arguments.text("JOB"));
  client::Destination destination(chosen_folder(arguments, "suite"), entries);
  return follower.follow(destination);
}

std::vector<Parameter> with_following(std::vector<Parameter> own) {
  own.push_back(out_parameter("suite"));
  own.push_back({"--retry-for", "TIME", "How long to wait for a daemon that has gone away (default: 10min)"});
  own.push_back(json_parameter());
  return with_remote(std::move(own));
}

const Registration submit_command(
    {"submit", "Queue plans with a daemon, wait, and fetch each run into a folder of its own",
     "laxity submit testplans --to 127.0.0.1:7411 --out results",
     with_following(with_plan_overrides(with_needs(
         {{"PLAN", "", "A plan, a CSV task table, or a folder of them", true, true},
          firmware_parameter(),
          {"--detach", "", "Print the batch's id and return, leaving the results to `laxity fetch`"},
          {"--label", "TEXT", "A note for the history, such as a commit"},
          {"--lease", "ID", "Run on the board reserved under this lease"},
          {"--board", "NAME", "Only this one of the daemon's own boards"}}))),
     submit});

const Registration fetch_command({"fetch", "Wait for a job or a batch, and fetch its runs from a daemon",
                                  "laxity fetch b3fa9c1d2e4b5 --out results",
                                  with_following({{"JOB", "", "A job's number, or a batch's id", true}}),
                                  fetch});

}  // namespace
}  // namespace laxity::cli
