// Where results go. Nothing here removes or replaces a file that an earlier run did not write.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "engine/manifest.hpp"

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
  // Makes and locks the folder, removes what an earlier run wrote, verdicts first, and stores the
  // manifest as unfinished. Throws InputError, with nothing touched, if one of `manifest.files` is
  // there and is somebody else's.
  Folder(const std::filesystem::path& path, Manifest manifest);

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }
  Manifest& manifest() { return manifest_; }

  // Takes one more name, and returns its path. Throws InputError if somebody else's file has it.
  std::filesystem::path add_file(const std::string& name);
  // Stamps those of the files that were written, and stores the manifest as finished.
  void finish(const std::vector<std::string>& evidence = {});
  // Removes all that this run wrote.
  void abandon();

 private:
  std::filesystem::path path_;
  bool made_;
  FolderLock lock_;
  Manifest manifest_;
};

// Removes an earlier run from a folder that is about to get a new one. Throws as Folder does.
void clear_for_run(const std::filesystem::path& folder);

// A safe and distinct file name for each name, in order. Plain names stay as they are.
std::vector<std::string> folder_names(const std::vector<std::string>& names);

// laxity-runs/NAME. Earlier results there are first moved aside, to NAME.1, NAME.2 and so on.
std::filesystem::path default_folder(const std::string& name);

}  // namespace laxity::engine
