#include "engine/folder.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <set>

#include "base/errors.hpp"
#include "base/files.hpp"

namespace laxity::engine {
namespace {

namespace fs = std::filesystem;

bool is_there(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(fs::symlink_status(path, ignored));
}

bool make_folder(const fs::path& path) {
  if (path.empty()) throw InputError("--out: the folder's name is empty");
  std::error_code error;
  const bool made = fs::create_directories(path, error);
  if (error == std::errc::not_a_directory || error == std::errc::file_exists) {
    throw InputError(Place{path.string()}, "is not a folder; choose another --out");
  }
  if (error) throw BenchError(fmt::format("{}: cannot be made: {}", path.string(), error.message()));
  return made;
}

void require_free(const fs::path& path) {
  if (!is_there(path)) return;
  throw InputError(Place{path.string()},
                   "is not from an earlier run and would be overwritten; move it, or choose another --out");
}

// Leaves the manifest, so that a removal that is cut short can be taken up again.
void remove_files(const fs::path& folder, const std::vector<std::string>& names) {
  for (const std::string& name : names) {
    if (name == file::manifest || unlink((folder / name).c_str()) == 0 || errno == ENOENT) continue;
    throw BenchError(
        fmt::format("{}: cannot be removed: {}", (folder / name).string(), std::strerror(errno)));
  }
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (drafted_name(entry.path())) unlink(entry.path().c_str());
  }
}

std::string safe_name(const std::string& name) {
  constexpr std::size_t length_limit = 200;
  std::size_t length = std::min(name.size(), length_limit);
  while (length < name.size() && length > 0 && (name[length] & 0xc0) == 0x80) --length;
  std::string safe = name.substr(0, length);
  std::ranges::replace_if(
      safe,
      [](unsigned char letter) { return letter < ' ' || letter == 0x7f || letter == '/' || letter == '\\'; },
      '_');
  if (safe.empty() || safe.front() == '.' || safe.front() == '-') safe.insert(0, 1, '_');
  return safe;
}

}  // namespace

FolderLock::FolderLock(const fs::path& folder)
    : descriptor_(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) {
  const Place place{folder.string()};
  if (descriptor_ < 0)
    throw InputError(place, fmt::format("cannot be opened as a folder: {}", std::strerror(errno)));
  // Some network file systems have no locks; results can go there all the same.
  if (flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return;
  close(descriptor_);
  throw InputError(place, "another run is writing here; wait for it, or choose another --out");
}

FolderLock::~FolderLock() {
  // A child that another thread is just starting shares the descriptor, so closing is not enough.
  flock(descriptor_, LOCK_UN);
  close(descriptor_);
}

Folder::Folder(const fs::path& path, Manifest manifest)
    : path_(path), made_(make_folder(path)), lock_(path), manifest_(std::move(manifest)) {
  const std::optional<Manifest> earlier = read_manifest(path_);
  if (!earlier) require_free(path_ / file::manifest);
  for (const std::string& name : manifest_.files) {
    const bool ours = earlier && (name == file::manifest || std::ranges::count(earlier->files, name) > 0);
    if (!ours) require_free(path_ / name);
  }
  if (earlier) remove_files(path_, earlier->files);
  write_manifest(path_, manifest_);
}

fs::path Folder::add_file(const std::string& name) {
  if (std::ranges::count(manifest_.files, name) == 0) {
    require_free(path_ / name);
    manifest_.files.push_back(name);
    write_manifest(path_, manifest_);
  }
  return path_ / name;
}

void Folder::finish(const std::vector<std::string>& evidence) {
  for (const std::string& name : evidence) {
    if (is_there(path_ / name)) manifest_.evidence.push_back(stamp(path_, name));
  }
  manifest_.finished = true;
  write_manifest(path_, manifest_);
}

void Folder::abandon() {
  remove_files(path_, manifest_.files);
  unlink((path_ / file::manifest).c_str());
  if (made_) rmdir(path_.c_str());
}

void clear_for_run(const fs::path& folder) {
  Folder(folder, begin_manifest(Manifest::Kind::run, {}, result_files())).abandon();
}

std::vector<std::string> folder_names(const std::vector<std::string>& names) {
  // A suite's own files stand beside its runs.
  std::set<std::string> taken = {file::manifest};
  for (const std::string& name : suite_files()) taken.insert(name);
  std::vector<std::string> folders;
  for (const std::string& name : names) {
    const std::string stem = safe_name(name);
    std::string folder = stem;
    for (int copy = 2; !taken.insert(folder).second; ++copy) folder = fmt::format("{}-{}", stem, copy);
    folders.push_back(folder);
  }
  return folders;
}

fs::path default_folder(const std::string& name) {
  fs::path folder = fs::path("laxity-runs") / safe_name(name);
  if (!read_manifest(folder)) return folder;
  const FolderLock lock(folder);
  for (int number = 1;; ++number) {
    const fs::path aside = fmt::format("{}.{}", folder.string(), number);
    if (is_there(aside)) continue;
    fs::rename(folder, aside);
    return folder;
  }
}

}  // namespace laxity::engine
