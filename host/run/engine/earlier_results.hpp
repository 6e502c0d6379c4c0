// What becomes of the results that a folder already holds. Only a file that Laxity wrote, that nobody
// has changed since and that is no input of the command is ever removed.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "run/engine/input_files.hpp"
#include "run/engine/manifest.hpp"

namespace laxity::engine {

struct Safeguards {
  InputFiles inputs;
  // The SHA-256 of files that are to be written, by name. An input may be written again as it is.
  std::map<std::string, std::string> digests;
};

// Throws InputError if something has that name.
void require_free(const std::filesystem::path& path);

// Makes room for the files of `coming` by hiding the earlier ones, verdicts first. Returns the earlier
// files that stay, and are still Laxity's. Throws InputError, with nothing touched, if a file that must
// not be lost is in the way.
std::vector<std::string> hide_earlier(const std::filesystem::path& folder, const Manifest& coming,
                                      const Safeguards& safeguards);
// One of these follows, here or in the next command that uses the folder.
void restore_earlier(const std::filesystem::path& folder);
// Returns whether there were any.
bool discard_earlier(const std::filesystem::path& folder);

// Removes the results, and those of a suite's runs and a job's other attempts, and then the folder if
// it is empty.
void remove_results(const std::filesystem::path& folder);

}  // namespace laxity::engine
