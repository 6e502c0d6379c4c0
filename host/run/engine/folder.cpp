#include "run/engine/folder.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <set>

#include "outputs/report/outputs.hpp"
#include "run/engine/stamps.hpp"
#include "support/base/errors.hpp"
#include "support/base/files.hpp"

namespace laxity::engine {
namespace {

namespace fs = std::filesystem;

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

// What cannot be discarded now is discarded by the next command in the folder.
void try_to_discard_earlier(const fs::path& folder) noexcept {
  try {
    discard_earlier(folder);
  } catch (const std::exception&) {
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

Folder::Folder(const fs::path& path, Manifest manifest, const Safeguards& safeguards)
    : path_(path),
      made_(make_folder(path)),
      lock_(path),
      manifest_(std::move(manifest)),
      inherited_(hide_earlier(path_, manifest_, safeguards)) {
  for (const std::string& name : inherited_) {
    if (!manifest_.lists(name)) manifest_.files.push_back(name);
  }
  write_manifest(path_, manifest_);
  remove_file(path_ / stamps_file);
  if (!inherited_.empty()) stamp_files();
}

Folder::~Folder() {
  if (discards_earlier_) try_to_discard_earlier(path_);
}

fs::path Folder::add_file(const std::string& name) {
  if (!manifest_.lists(name)) {
    require_free(path_ / name);
    manifest_.files.push_back(name);
    write_manifest(path_, manifest_);
  }
  return path_ / name;
}

void Folder::stamp_files() {
  Stamps stamps(path_, manifest_);
  std::vector<std::string> names = manifest_.files;
  // A plan that somebody edits while the run goes on must not count as written so.
  std::erase_if(names, [&](const std::string& name) { return stamps.has(name); });
  stamps.add(names);
}

void Folder::finish(const std::vector<std::string>& evidence) {
  for (const std::string& name : evidence) {
    if (is_there(path_ / name)) manifest_.evidence.push_back(stamp(path_, name));
  }
  stamp_files();
  manifest_.finished = true;
  write_manifest(path_, manifest_);
}

void Folder::vacate() {
  for (const std::string& name : manifest_.files) {
    if (std::ranges::count(inherited_, name) == 0) remove_file(path_ / name);
  }
  if (!inherited_.empty()) return;
  remove_file(path_ / stamps_file);
  remove_file(path_ / file::manifest);
  if (made_) rmdir(path_.c_str());
}

void Folder::abandon() {
  vacate();
  restore_earlier(path_);
}

SuiteFolder::SuiteFolder(const fs::path& path, const std::vector<std::string>& plan_names,
                         const InputFiles& inputs)
    : index_(path, begin_suite(folder_names(plan_names)), {inputs}) {}

SuiteFolder::~SuiteFolder() { std::ranges::for_each(cleared_, try_to_discard_earlier); }

void SuiteFolder::clear(const fs::path& folder, Manifest coming, const Safeguards& safeguards) {
  if (!is_there(folder)) return;
  Folder run(folder, std::move(coming), safeguards);
  run.discards_earlier_ = false;
  cleared_.push_back(folder);
  run.vacate();
}

void SuiteFolder::finish(const std::vector<fs::path>& runs) {
  report::write_suite(runs, path());
  index_.finish();
}

void SuiteFolder::abandon() {
  std::ranges::for_each(cleared_, restore_earlier);
  index_.abandon();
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
    const fs::path numbered = fmt::format("{}.{}", folder.string(), number);
    if (is_there(numbered)) continue;
    fs::rename(folder, numbered);
    return folder;
  }
}

}  // namespace laxity::engine
