#include "farm/daemon/state_folder.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <thread>

#include "daemon.pb.h"
#include "farm/rpc/limits.hpp"
#include "farm/rpc/parcels.hpp"
#include "support/base/errors.hpp"
#include "support/base/files.hpp"
#include "support/base/sha256.hpp"

namespace laxity::daemon {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

constexpr const char* attempt_file = "attempt.pb";
constexpr const char* unclaimed_folder = "unclaimed";

std::optional<rpc::JobId> job_named(const fs::path& folder) {
  constexpr std::size_t most_digits = 18;
  const std::string name = folder.filename();
  if (name.size() > most_digits || name.starts_with('0') ||
      name.find_first_not_of("0123456789") != std::string::npos)
    return std::nullopt;
  return rpc::JobId{std::stoll(name)};
}

// A daemon that was just killed may take a moment to let go.
bool lock_soon(int descriptor) {
  for (int tries = 0; tries < 40; ++tries) {
    if (flock(descriptor, LOCK_EX | LOCK_NB) == 0) return true;
    std::this_thread::sleep_for(50ms);
  }
  return false;
}

// So that a power cut does not leave a recorded result without its evidence.
void flush_to_disk(const fs::path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return;
  fdatasync(descriptor);
  close(descriptor);
}

}  // namespace

Draft::~Draft() {
  std::error_code left_to_recovery;
  fs::remove_all(path_, left_to_recovery);
}

StateFolder::StateFolder(const fs::path& path) {
  const Place place{path.string()};
  try {
    path_ = fs::absolute(path);
    for (const char* part : {"runs", "images", "spool"}) fs::create_directories(path_ / part);
  } catch (const fs::filesystem_error& error) {
    throw InputError(place, "cannot be made a state folder: " + error.code().message());
  }
  lock_ = open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (lock_soon(lock_)) return;
  close(lock_);
  throw InputError(place, "is in use by another laxityd; give each its own --state");
}

StateFolder::~StateFolder() { close(lock_); }

bool StateFolder::has_room() const {
  std::error_code unknown;
  const fs::space_info space = fs::space(path_, unknown);
  return unknown || space.available >= std::min<std::uintmax_t>(256 * rpc::mebibyte, space.capacity / 10);
}

void StateFolder::begin(const messages::Attempt& attempt) const {
  try {
    fs::create_directory(spool(attempt.id()));
    write_file(spool(attempt.id()) / attempt_file, attempt.SerializeAsString());
  } catch (const std::exception&) {
    end(attempt);
    throw;
  }
}

fs::path StateFolder::working_folder(const messages::Attempt& attempt) const {
  return spool(attempt.id()) / "run";
}

void StateFolder::end(const messages::Attempt& attempt) const {
  const Draft rest(spool(attempt.id()));
  unlink((rest.path() / attempt_file).c_str());
}

std::vector<messages::Attempt> StateFolder::recover() const {
  std::vector<messages::Attempt> attempts;
  for (const fs::directory_entry& entry : fs::directory_iterator(path_ / "spool")) {
    const std::string id = entry.path().filename();
    if (!rpc::is_id(id)) continue;
    const fs::path file = entry.path() / attempt_file;
    messages::Attempt attempt;
    if (fs::exists(file) && attempt.ParseFromString(read_file(file, rpc::max_request_bytes)) &&
        attempt.id() == id) {
      attempts.push_back(std::move(attempt));
    } else {
      fs::remove_all(entry.path());
    }
  }
  return attempts;
}

fs::path StateFolder::evidence(rpc::JobId job) const {
  return path_ / "runs" / std::to_string(static_cast<std::int64_t>(job));
}

fs::path StateFolder::evidence(const messages::Attempt& attempt) const {
  return evidence(rpc::JobId{attempt.job()}) / attempt.id();
}

std::uint64_t StateFolder::keep(const messages::Attempt& attempt, const fs::path& folder) const {
  const fs::path kept = evidence(attempt);
  if (!fs::exists(kept)) {
    if (!fs::exists(folder)) return 0;
    fs::create_directories(kept.parent_path());
    fs::rename(folder, kept);
  }
  std::uint64_t bytes = 0;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(kept)) {
    if (!entry.is_regular_file()) continue;
    bytes += entry.file_size();
    flush_to_disk(entry.path());
  }
  return bytes;
}

void StateFolder::keep_unclaimed(const messages::Attempt& attempt, const fs::path& folder) const {
  const fs::path kept = path_ / "runs" / unclaimed_folder / attempt.id();
  if (fs::exists(kept) || !fs::exists(folder)) return;
  fs::create_directories(kept.parent_path());
  fs::rename(folder, kept);
}

std::vector<KeptRun> StateFolder::kept_runs() const {
  std::vector<KeptRun> runs;
  for (const fs::directory_entry& folder : fs::directory_iterator(path_ / "runs")) {
    const std::optional<rpc::JobId> job = job_named(folder);
    if (!folder.is_directory() || (!job && folder.path().filename() != unclaimed_folder)) continue;
    for (const fs::directory_entry& run : fs::directory_iterator(folder)) {
      const std::string attempt = run.path().filename();
      if (run.is_directory() && rpc::is_id(attempt)) runs.push_back({job, attempt, run});
    }
  }
  std::ranges::sort(runs, {}, &KeptRun::job);
  return runs;
}

rpc::JobId StateFolder::last_number() const {
  rpc::JobId last{};
  for (const fs::directory_entry& entry : fs::directory_iterator(path_ / "runs"))
    last = std::max(last, job_named(entry).value_or(last));
  return last;
}

void StateFolder::prune(rpc::JobId job, const std::vector<std::string>& attempts) const {
  for (const std::string& attempt : attempts) discard(evidence(job) / attempt);
  rmdir(evidence(job).c_str());
}

void StateFolder::discard(const fs::path& folder) const {
  const Draft rubbish(new_draft_path());
  std::error_code no_room_to_rename;
  fs::rename(folder, rubbish.path(), no_room_to_rename);
  fs::remove_all(folder);
}

bool StateFolder::touch_image(const std::string& digest) const {
  std::error_code missing;
  fs::last_write_time(image_folder(digest), fs::file_time_type::clock::now(), missing);
  return !missing;
}

void StateFolder::add_image(const std::string& digest, const fs::path& folder) const {
  const fs::path file = folder / rpc::image_file_name;
  if (!fs::is_regular_file(file) || sha256_of_file(file) != digest) {
    throw rpc::DamagedParcel("the firmware image does not match its checksum");
  }
  flush_to_disk(file);
  std::error_code error;
  fs::rename(folder, image_folder(digest), error);
  // Another client or board may have brought the same image first.
  if (!touch_image(digest)) throw BenchError("the firmware image cannot be stored: " + error.message());
}

void StateFolder::prune_images(const std::function<bool(const std::string&)>& is_needed) const {
  for (const fs::directory_entry& entry : fs::directory_iterator(path_ / "images")) {
    const std::string digest = entry.path().filename();
    if (rpc::is_sha256(digest) && entry.last_write_time() + 24h < fs::file_time_type::clock::now() &&
        !is_needed(digest)) {
      discard(entry.path());
    }
  }
}

}  // namespace laxity::daemon
