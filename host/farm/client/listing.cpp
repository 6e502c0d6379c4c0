#include "farm/client/listing.hpp"

#include <fmt/core.h>

#include <map>

#include "farm/rpc/ids.hpp"
#include "farm/rpc/wording.hpp"
#include "outputs/report/escape.hpp"
#include "outputs/report/formatting.hpp"
#include "outputs/report/json_writer.hpp"
#include "outputs/report/table.hpp"

namespace laxity::client {
namespace {

constexpr int json_format = 1;

std::string iso(std::int64_t time) { return rpc::to_iso(rpc::from_wire(time)); }

template <typename Strings>
std::vector<std::string> list_of(const Strings& strings) {
  return {strings.begin(), strings.end()};
}

std::string state_of(const messages::Board& board) {
  if (board.has_attempt()) return "running";
  if (board.has_lease()) return "reserved";
  return board.quarantined() ? "quarantined" : "idle";
}

std::string progress_of(const messages::Board& board) {
  if (!board.has_progress()) return "starting";
  return fmt::format("{} {:.0f}%", board.progress().stage(), 100 * board.progress().fraction());
}

std::string detail_of(const messages::Board& board) {
  if (board.has_attempt()) return fmt::format("{}: {}", board.attempt().name(), progress_of(board));
  if (board.has_lease())
    return fmt::format("by {} until {}", board.lease().holder(), iso(board.lease().ends()));
  return board.failures_in_a_row() > 0 ? board.last_fault() : "";
}

// Where it runs or was decided. Empty if neither.
std::pair<std::string, std::string> host_and_board(const messages::Job& job) {
  for (const messages::Attempt& attempt : job.attempts()) {
    if (attempt.id() == job.deciding_attempt()) return {attempt.host(), attempt.board()};
  }
  return {job.running_on().host(), job.running_on().name()};
}

std::map<std::string, std::uint64_t> count_boards(const messages::Status& status) {
  std::map<std::string, std::uint64_t> counts{
      {"idle", 0}, {"running", 0}, {"reserved", 0}, {"quarantined", 0}};
  for (const messages::Board& board : status.boards()) ++counts[state_of(board)];
  return counts;
}

std::string finish(report::JsonWriter& json) {
  std::string line = json.close('}').take();
  if (!line.ends_with('\n')) line += '\n';
  return line;
}

}  // namespace

std::string state_of(const messages::Job& job) {
  if (job.has_outcome()) return rpc::to_string(job.outcome().verdict());
  return job.has_running_on() ? "running" : "queued";
}

std::string detail_of(const messages::Job& job) {
  if (job.has_outcome()) return job.outcome().reason() + (job.pruned() ? " (evidence pruned)" : "");
  return job.has_running_on() ? progress_of(job.running_on()) : job.obstacle();
}

std::string to_table(const std::vector<messages::Job>& jobs) {
  report::Table table{{"job", "batch", "plan", "state", "since", "board", "attempts", ""}, "rlllllrl", {}};
  for (const messages::Job& job : jobs) {
    const auto [host, board] = host_and_board(job);
    table.rows.push_back({std::to_string(job.id()), job.batch(), job.name(), state_of(job),
                          iso(job.has_outcome() ? job.finished() : job.submitted()),
                          board.empty() ? "-" : host + '/' + board, std::to_string(job.attempts_size()),
                          detail_of(job)});
  }
  return table.to_terminal();
}

std::string to_table(const std::vector<messages::Board>& boards) {
  report::Table table{{"host", "board", "type", "tags", "state", ""}, "llllll", {}};
  for (const messages::Board& board : boards) {
    std::string tags;
    for (const std::string& tag : board.tags()) tags += (tags.empty() ? "" : ",") + tag;
    table.rows.push_back({board.host(), board.name(), board.type(), tags.empty() ? "-" : tags,
                          state_of(board), detail_of(board)});
  }
  return table.to_terminal();
}

std::string to_json(const messages::Job& job, const std::vector<std::string>& attempt_folders) {
  report::JsonWriter json;
  const auto [host, board] = host_and_board(job);
  const auto once_ended = [&](const std::string& text) {
    return job.has_outcome() ? std::optional(text) : std::nullopt;
  };
  json.open('{').member("format", json_format).member("job", job.id()).member("batch", job.batch());
  json.member("identity", job.identity());
  json.member("name", job.name()).member("label", job.label()).member("state", state_of(job));
  json.member("verdict", once_ended(state_of(job))).member("reason", detail_of(job));
  json.member("submitted", iso(job.submitted())).member("finished", once_ended(iso(job.finished())));
  json.member("board", board).member("host", host).member("pruned", job.pruned());
  std::size_t number = 0;
  json.objects("attempts", job.attempts(), [&](const messages::Attempt& attempt) {
    json.member("number", ++number).member("board", attempt.board()).member("host", attempt.host());
    json.member("verdict", rpc::to_string(attempt.outcome().verdict()))
        .member("reason", attempt.outcome().reason());
    json.member("started", iso(attempt.started())).member("ended", iso(attempt.ended()));
    if (number <= attempt_folders.size() && !attempt_folders[number - 1].empty()) {
      json.member("folder", attempt_folders[number - 1]);
    }
  });
  return finish(json);
}

std::string to_json(const messages::Board& board) {
  report::JsonWriter json;
  json.open('{').member("format", json_format).member("name", board.name()).member("host", board.host());
  json.member("type", board.type()).member("tags", list_of(board.tags())).member("state", state_of(board));
  json.member("failures_in_a_row", board.failures_in_a_row()).member("quarantines", board.quarantines());
  json.member("power_cycles", board.power_cycles()).member("note", board.last_fault());
  if (board.has_lease()) {
    json.member("reserved_by", board.lease().holder()).member("reserved_until", iso(board.lease().ends()));
  }
  if (board.lease().has_id()) json.member("lease", board.lease().id());
  return finish(json);
}

std::string to_json(const messages::Status& status) {
  report::JsonWriter json;
  json.open('{')
      .member("format", json_format)
      .member("host", status.host())
      .member("version", status.version());
  json.member("broker", status.has_broker() ? std::optional(status.broker()) : std::nullopt);
  json.member("open_jobs", status.open_jobs()).member("troubles", list_of(status.troubles()));
  json.key("boards").open('{');
  for (const auto& [state, count] : count_boards(status)) json.member(state, count);
  json.close('}');
  return finish(json);
}

std::string to_terminal(const messages::Status& status) {
  std::string line = fmt::format("laxityd {} on {}", status.version(), status.host());
  if (status.has_broker()) line += ", in the farm at " + status.broker();
  line += fmt::format(": {}, {}", result::counted(status.open_jobs(), "open job"),
                      result::counted(static_cast<std::uint64_t>(status.boards_size()), "board"));
  for (const auto& [state, count] : count_boards(status)) {
    if (count > 0) line += fmt::format(", {} {}", count, state);
  }
  std::string text = report::printable(line) + '\n';
  for (const std::string& trouble : status.troubles())
    text += "trouble: " + report::printable(trouble) + '\n';
  return text;
}

}  // namespace laxity::client
