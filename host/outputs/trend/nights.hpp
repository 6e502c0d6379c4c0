// A folder of nights, each a folder of runs, as ci/nightly leaves it.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "outputs/trend/runs.hpp"

namespace laxity::trend {

// One try of one plan on one board.
struct Attempt {
  std::string board;
  bool faulty = false;  // the bench gave no verdict
  std::string reason;
};

// What the daemon said of a board when the night ended.
struct BoardState {
  std::string board;
  std::string state;
  std::string note;
};

struct Night {
  std::string name;
  std::vector<report::Summary> runs;
  std::vector<Attempt> attempts;
  std::vector<BoardState> boards;
};

// The last `most` nights by the names of their folders, oldest first. Throws InputError if there is none.
std::vector<Night> read_nights(const std::filesystem::path& folder, std::size_t most, SuiteIndex listed_runs);

}  // namespace laxity::trend
