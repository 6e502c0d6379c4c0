// The folder into which jobs are fetched: a run folder for each, and a suite's index.
// The names come from users and the files from a daemon, and neither is trusted with a path.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "farm/client/client.hpp"
#include "outputs/report/summary.hpp"
#include "run/engine/folder.hpp"

namespace laxity::client {

struct Fetched {
  messages::Job job;
  std::filesystem::path folder;
  report::Summary summary;  // as the fetched report has it
};

class Destination {
 public:
  struct Entry {
    std::string name;
    bool pruned = false;  // its folder is left alone, since it may hold the only copy
  };

  // Hides earlier results, so that a fetch that is cut short leaves no old pass. Throws InputError,
  // with all as it was, if a file that must not be lost is in the way.
  Destination(const std::filesystem::path& folder, const std::vector<Entry>& entries,
              engine::InputFiles inputs = {}, bool with_own_image = false);

  // Throws BenchError if the daemon has another job under that number by now.
  Fetched fetch(Client& client, const messages::Job& job, std::size_t position);
  // Writes the index, in which a job that was not fetched is inconclusive.
  std::vector<report::Summary> finish();
  // In place of that, while nothing is fetched: brings the earlier results back.
  void abandon() { suite_.abandon(); }
  const std::filesystem::path& folder() const { return suite_.path(); }

 private:
  void clear(const std::filesystem::path& run);

  const engine::Safeguards safeguards_;
  const bool with_own_image_;
  engine::SuiteFolder suite_;
  std::vector<std::filesystem::path> runs_;
};

}  // namespace laxity::client
