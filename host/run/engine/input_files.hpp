#pragma once

#include <sys/stat.h>

#include <filesystem>
#include <memory>
#include <set>
#include <utility>
#include <vector>

namespace laxity::engine {

// The files that a command was given, under whatever names they can be reached. Cheap to copy.
class InputFiles {
 public:
  InputFiles() = default;
  explicit InputFiles(const std::vector<std::filesystem::path>& paths) {
    for (const std::filesystem::path& path : paths) {
      if (struct stat file{}; stat(path.c_str(), &file) == 0) files_->emplace(file.st_dev, file.st_ino);
    }
  }

  bool contains(const std::filesystem::path& path) const {
    struct stat file {};
    return stat(path.c_str(), &file) == 0 && files_->contains({file.st_dev, file.st_ino});
  }

 private:
  using Identities = std::set<std::pair<dev_t, ino_t>>;
  std::shared_ptr<Identities> files_ = std::make_shared<Identities>();
};

}  // namespace laxity::engine
