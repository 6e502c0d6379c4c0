// Where results go.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "run/engine/earlier_results.hpp"
#include "support/base/errors.hpp"

namespace laxity::engine {

// Keeps other processes and threads from writing results into a folder. Throws InputError if one is.
class FolderLock {
 public:
  explicit FolderLock(const std::filesystem::path& folder);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

 private:
  int descriptor_;
};

class Folder {
 public:
  // Makes and locks the folder, hides earlier results, and stores the manifest as unfinished.
  // Throws InputError, with nothing touched, if a file that must not be lost is in the way.
  Folder(const std::filesystem::path& path, Manifest manifest, const Safeguards& safeguards = {});
  // The earlier results are then gone for good.
  ~Folder();

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }
  Manifest& manifest() { return manifest_; }

  // Takes one more name, and returns its path. Throws InputError if somebody else's file has it.
  std::filesystem::path add_file(const std::string& name);
  // From now on, a change to one of the files written so far keeps a later run from replacing it.
  void stamp_files();
  // Puts those of the files that were written into the manifest, and stores it as finished.
  void finish(const std::vector<std::string>& evidence = {});
  // Removes all that this run wrote.
  void vacate();
  // Likewise, and brings the earlier results back.
  void abandon();

 private:
  friend class SuiteFolder;

  std::filesystem::path path_;
  bool made_;
  FolderLock lock_;
  Manifest manifest_;
  std::vector<std::string> inherited_;  // files of earlier results that stay
  bool discards_earlier_ = true;
};

// The folder of a suite's index, and the folders of its runs below it.
class SuiteFolder {
 public:
  // Throws as Folder does.
  SuiteFolder(const std::filesystem::path& path, const std::vector<std::string>& plan_names,
              const InputFiles& inputs);
  ~SuiteFolder();

  const std::filesystem::path& path() const { return index_.path(); }
  std::filesystem::path run_folder(std::size_t position) const {
    return index_ / index_.manifest_.runs[position];
  }

  // Hides the earlier results in a folder that is to get `coming`, so that a suite that is cut
  // short leaves no pass of an earlier one. Throws as Folder does.
  void clear(const std::filesystem::path& folder, Manifest coming, const Safeguards& safeguards);
  // Writes the index, in which a run that left no report is inconclusive.
  void finish(const std::vector<std::filesystem::path>& runs);
  // Brings all earlier results back. No run may have been written.
  void abandon();

 private:
  Folder index_;
  std::vector<std::filesystem::path> cleared_;
};

// Bad input that shows only during the work leaves a Folder or a SuiteFolder as it was.
template <typename Out, typename Work>
auto unless_refused(Out& out, Work work) {
  try {
    return work();
  } catch (const InputError&) {
    out.abandon();
    throw;
  }
}

// A safe and distinct file name for each name, in order. Plain names stay as they are.
std::vector<std::string> folder_names(const std::vector<std::string>& names);

// laxity-runs/NAME. Earlier results there are first renamed to NAME.1, NAME.2 and so on.
std::filesystem::path default_folder(const std::string& name);

}  // namespace laxity::engine
