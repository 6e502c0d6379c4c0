// status, boards, history and cancel: a daemon's queue at a glance.
#include <fmt/core.h>

#include <array>

#include "farm/client/listing.hpp"
#include "farm/rpc/wording.hpp"
#include "outputs/report/formatting.hpp"
#include "programs/cli/remote_arguments.hpp"
#include "programs/cli/running.hpp"
#include "support/text/words.hpp"

namespace laxity::cli {
namespace {

constexpr std::uint64_t default_rows = 50;

template <typename Item>
void print(const std::vector<Item>& items, const Arguments& arguments) {
  if (arguments.has("--json")) {
    for (const Item& item : items) fmt::print("{}", client::to_json(item));
  } else if (!items.empty()) {
    fmt::print("{}", client::to_table(items));
  }
}

std::vector<messages::Job> first_jobs(client::Client& client, const messages::ListJobs& query,
                                      std::uint64_t limit) {
  std::vector<messages::Job> jobs;
  client.list(query, [&](const messages::Job& job) {
    jobs.push_back(job);
    return jobs.size() < limit;
  });
  return jobs;
}

ExitCode status(const Arguments& arguments) {
  client::Client client(chosen_remote(arguments));
  messages::ListJobs query;
  if (const auto selector = arguments.text("JOB")) {
    query.set_selector(*selector);
    const std::vector<messages::Job> jobs = first_jobs(client, query, UINT64_MAX);
    if (jobs.empty()) throw InputError("there is no job or batch " + text::quote(*selector));
    print(jobs, arguments);
  } else if (arguments.has("--json")) {
    fmt::print("{}", client::to_json(client.status()));
  } else {
    fmt::print("{}", client::to_terminal(client.status()));
    query.set_kind(messages::ListJobs::OPEN);
    print(first_jobs(client, query, default_rows), arguments);
  }
  return ExitCode::pass;
}

ExitCode boards(const Arguments& arguments) {
  const messages::Status status = client::Client(chosen_remote(arguments)).status();
  print(std::vector<messages::Board>(status.boards().begin(), status.boards().end()), arguments);
  return ExitCode::pass;
}

messages::Verdict verdict_named(const std::string& word) {
  for (const messages::Verdict verdict :
       {messages::PASS, messages::FAIL, messages::INCONCLUSIVE, messages::REFUSED, messages::CANCELLED}) {
    if (rpc::to_string(verdict) == text::fold(word)) return verdict;
  }
  throw InputError(
      fmt::format("--verdict: {} is not pass, fail, inconclusive, refused or cancelled", text::quote(word)));
}

ExitCode history(const Arguments& arguments) {
  messages::ListJobs query;
  query.set_kind(messages::ListJobs::FINISHED_NEWEST);
  if (const auto name = arguments.text("NAME")) query.set_name(*name);
  if (const auto word = arguments.text("--verdict")) query.set_verdict(verdict_named(*word));
  const std::uint64_t limit = positive_number(arguments, "--limit", default_rows);
  client::Client client(chosen_remote(arguments));
  const std::vector<messages::Job> jobs = first_jobs(client, query, limit);
  print(jobs, arguments);
  if (jobs.empty() && !arguments.has("--json")) fmt::print("No such job has ended.\n");
  return ExitCode::pass;
}

ExitCode cancel(const Arguments& arguments) {
  client::Client client(chosen_remote(arguments));
  std::uint64_t cancelled = 0;
  for (const std::string& selector : arguments.all("JOB")) cancelled += client.cancel(selector);
  fmt::print("Cancelled {}\n", result::counted(cancelled, "job"));
  return ExitCode::pass;
}

const std::array<Registration, 4> registrations{
    Registration({"status", "Show a daemon's queue, or the jobs of one batch",
                  "laxity status --to 127.0.0.1:7411",
                  with_remote({{"JOB", "", "A job's number, or a batch's id"}, json_parameter()}), status}),
    Registration({"boards", "List the boards of a daemon and its farm, with their health", "laxity boards",
                  with_remote({json_parameter()}), boards}),
    Registration({"history", "List the jobs that a daemon has ended, the newest first",
                  "laxity history inversion --verdict fail",
                  with_remote({{"NAME", "", "Only the plan of this name"},
                               {"--verdict", "WORD", "Only pass, fail, inconclusive, refused or cancelled"},
                               {"--limit", "N", "How many (default: 50)"},
                               json_parameter()}),
                  history}),
    Registration({"cancel", "Take jobs off a daemon's queue, and stop those that run",
                  "laxity cancel 17 b3fa9c1d2e4b5",
                  with_remote({{"JOB", "", "A job's number, or a batch's id", true, true}}), cancel})};

}  // namespace
}  // namespace laxity::cli
