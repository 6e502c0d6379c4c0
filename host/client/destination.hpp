// The folder into which jobs are fetched: a run folder for each, and a suite's index.
// The names come from users and the files from a daemon, and neither is trusted with a path.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "client/client.hpp"
#include "engine/folder.hpp"
#include "report/summary.hpp"

namespace laxity::client {

struct Fetched {
  wire::Job job;
  std::filesystem::path folder;
  report::Verdict verdict = report::Verdict::inconclusive;  // as the fetched report has it
};

class Destination {
 public:
  struct Entry {
    std::string name;
    bool pruned = false;  // its folder is left alone, since it may hold the only copy
  };

  // Removes earlier results, so that a fetch that is cut short leaves no old pass. Throws InputError if
  // a file of somebody else's is in the way.
  Destination(const std::filesystem::path& folder, const std::vector<Entry>& entries);

  Fetched fetch(Client& client, rpc::JobId job, std::size_t position);
  // Writes the index, in which a job that was not fetched is inconclusive.
  std::vector<report::Summary> finish();
  std::filesystem::path index_page() const { return index_ / "index.html"; }

 private:
  engine::Folder index_;
  std::vector<std::filesystem::path> runs_;
};

}  // namespace laxity::client
