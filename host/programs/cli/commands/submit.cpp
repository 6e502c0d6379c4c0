// submit and fetch, which both wait for jobs and bring their results home.
#include <fmt/core.h>

#include "bench/target/session.hpp"
#include "farm/rpc/limits.hpp"
#include "model/plan/limits.hpp"
#include "model/plan/writer.hpp"
#include "outputs/report/formatting.hpp"
#include "programs/cli/follower.hpp"
#include "programs/cli/plan_arguments.hpp"
#include "programs/cli/remote_arguments.hpp"
#include "support/base/files.hpp"
#include "support/text/words.hpp"

namespace laxity::cli {
namespace {

messages::Submit::Entry read_entry(const std::filesystem::path& file, const Arguments& arguments) {
  messages::Submit::Entry entry;
  messages::Plan& source = *entry.mutable_plan();
  const plan::Overrides overrides = plan_overrides(arguments);
  const std::string bytes = read_file(file, plan::max_file_bytes);
  const plan::Plan plan = plan::parse_plan(bytes, file, overrides);
  scenario::check_fits(plan);
  // A daemon of an earlier release would refuse a workbook, and read reversed priorities backwards.
  const bool as_written = plan::is_portable(bytes, file, overrides);
  source.set_file_name(file.string() + (as_written ? "" : ".yaml"));
  source.set_content(as_written ? bytes : plan::to_yaml(plan));
  if (source.content().size() > rpc::max_plan_bytes)
    throw InputError(Place{file}, fmt::format("is larger than the limit of {} bytes", rpc::max_plan_bytes));
  if (overrides.scheduler) source.set_scheduler(*overrides.scheduler);
  if (overrides.protocol) source.set_protocol(*overrides.protocol);
  if (overrides.duration) source.set_duration(*overrides.duration);
  if (overrides.seed) source.set_seed(*overrides.seed);
  if (overrides.strict) source.set_strict(true);

  entry.set_name(plan.name);
  messages::Needs& needs = *entry.mutable_needs() = chosen_needs(arguments);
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

ExitCode submit(const Arguments& arguments) {
  const bool detach = arguments.has("--detach");
  if (detach && arguments.has("--out"))
    throw InputError("--detach fetches nothing; give --out to `laxity fetch`");
  messages::Submit batch;
  batch.set_batch(rpc::random_batch());
  batch.set_label(arguments.text("--label").value_or(""));
  std::vector<client::Destination::Entry> entries;
  for (const std::filesystem::path& file : plan_files(arguments.all("PLAN"), remarks_on_stderr())) {
    entries.push_back({(*batch.add_entries() = read_entry(file, arguments)).name()});
  }

  Follower follower(arguments);
  if (arguments.has("--strict") && !follower.client().knows_strict())
    throw InputError("--strict: the daemon is too old to know it, and would ignore it; upgrade laxityd");
  if (const auto image = arguments.text("--firmware")) batch.set_image(follower.client().upload(*image));
  std::optional<client::Destination> destination;
  if (!detach) {
    const engine::InputFiles inputs = input_files(arguments);
    destination.emplace(chosen_folder(arguments, "suite"), entries, inputs, arguments.has("--firmware"));
  }
  try {
    follower.client().submit(batch);
  } catch (const std::exception&) {
    if (destination) destination->abandon();
    throw;
  }

  if (detach && arguments.has("--json")) {
    fmt::print("{{\"format\":1,\"batch\":\"{}\",\"jobs\":{}}}\n", batch.batch(), entries.size());
  } else if (detach) {
    fmt::print("{}\n", batch.batch());
  } else if (!arguments.has("--json")) {
    fmt::print("Queued {} as batch {}\n", result::counted(entries.size(), "plan"), batch.batch());
    std::fflush(stdout);
  }
  if (detach) return ExitCode::pass;
  if (follower.find(batch.batch()).size() != entries.size())
    throw BenchError("the daemon lists other jobs than it took");
  return follower.follow(*destination, Follower::IfAllRefused::leave_folder);
}

ExitCode fetch(const Arguments& arguments) {
  Follower follower(arguments);
  const std::vector<client::Destination::Entry> entries = follower.find(*arguments.text("JOB"));
  client::Destination destination(chosen_folder(arguments, "suite"), entries);
  return follower.follow(destination, Follower::IfAllRefused::write_reports);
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
         {{"PLAN", "", "A plan, a task table, or a folder of them", true, true},
          strict_parameter(),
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
