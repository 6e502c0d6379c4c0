#include "outputs/trend/nights.hpp"

#include <algorithm>
#include <cctype>
#include <sstream>

#include "outputs/report/json_reader.hpp"
#include "outputs/trend/runs.hpp"
#include "support/base/files.hpp"

namespace laxity::trend {
namespace {

namespace fs = std::filesystem;
using report::Fields;

std::string board_name(const Fields& fields, const char* key) {
  const std::string host = fields.text("host");
  return fields.text(key) + (host.empty() ? "" : " on " + host);
}

// A run from a farm lists its attempts in farm.json; any other was tried once, on its fixture.
std::vector<Attempt> attempts_of(const report::Summary& run) {
  const Place place{(run.folder / "farm.json").string()};
  if (std::error_code absent; !fs::exists(place.file, absent)) {
    const std::string fixture = run.provenance_of("fixture");
    if (fixture.empty()) return {};
    return {{fixture, run.verdict == result::Verdict::inconclusive, run.reason}};
  }
  const report::Json json = report::parse_json(read_file(place.file, report::json_size_limit), place);
  std::vector<Attempt> attempts;
  for (const report::Json& item : Fields(json, place).list("attempts")) {
    const Fields attempt(item, place);
    // A plan that was refused or interrupted says nothing of the board.
    const std::string verdict = attempt.text("verdict");
    if (verdict != "pass" && verdict != "fail" && verdict != "inconclusive") continue;
    attempts.push_back({board_name(attempt, "board"), verdict == "inconclusive", attempt.text("reason")});
  }
  return attempts;
}

std::vector<BoardState> read_boards(const fs::path& file) {
  if (std::error_code absent; !fs::exists(file, absent)) return {};
  std::istringstream lines(read_file(file, report::json_size_limit));
  std::vector<BoardState> boards;
  Place place{file.string()};
  for (std::string line; ++place.line, std::getline(lines, line);) {
    if (line.empty()) continue;
    const report::Json json = report::parse_json(line, place);
    const Fields board(json, place);
    boards.push_back({board_name(board, "name"), board.text("state"), board.text("note")});
  }
  return boards;
}

Night read_night(const fs::path& folder, SuiteIndex listed_runs) {
  Night night{.name = folder.filename().string(), .runs = read_runs(folder, listed_runs)};
  // One damaged file must not cost the page for as long as its night is shown.
  const auto unless_damaged = [&](auto read) {
    try {
      read();
    } catch (const InputError& error) {
      night.attempts.push_back({"unknown", true, error.what()});
    }
  };
  for (const report::Summary& run : night.runs) {
    unless_damaged([&] { std::ranges::move(attempts_of(run), std::back_inserter(night.attempts)); });
  }
  unless_damaged([&] { night.boards = read_boards(folder / "boards.jsonl"); });
  return night;
}

}  // namespace

std::vector<Night> read_nights(const fs::path& folder, std::size_t most, SuiteIndex listed_runs) {
  std::vector<fs::path> folders;
  try {
    for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
      const bool hidden = entry.path().filename().string().starts_with('.');
      const bool pruned = is_there(entry.path() / ".laxity-pruned");
      if (entry.is_directory() && !entry.is_symlink() && !hidden && !pruned) folders.push_back(entry.path());
    }
  } catch (const fs::filesystem_error& error) {
    throw InputError(Place{folder.string()}, "cannot be listed: " + error.code().message());
  }
  std::ranges::sort(folders);
  std::vector<Night> nights;
  for (auto newest = folders.rbegin(); newest != folders.rend() && nights.size() < most; ++newest) {
    Night night = read_night(*newest, listed_runs);
    // A dated folder without runs is a night that came to nothing, which must show.
    const bool dated = std::isdigit(static_cast<unsigned char>(night.name.front())) != 0;
    if (dated || !night.runs.empty()) nights.push_back(std::move(night));
  }
  if (nights.empty()) throw InputError(Place{folder.string()}, "holds no folder with a night's runs");
  std::ranges::reverse(nights);
  return nights;
}

}  // namespace laxity::trend
