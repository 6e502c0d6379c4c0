// The daemon's files. No name in here comes from a client.
//
//   laxityd.db           queue, history and boards
//   runs/JOB/ATTEMPT/    a run folder for each recorded attempt
//   runs/unclaimed/ATTEMPT/  failures of jobs that the database does not know
//   images/SHA256/       users' firmware
//   spool/ID/            attempts that are not yet recorded, and folders still in transit
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "farm/rpc/ids.hpp"
#include "farm/rpc/messages.hpp"

namespace laxity::daemon {

// A folder in the spool. Whatever is still in it at the end of its life is removed.
class Draft {
 public:
  explicit Draft(std::filesystem::path path) : path_(std::move(path)) {}
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft();

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

// A run folder under runs/, whether or not the database knows of it.
struct KeptRun {
  std::optional<rpc::JobId> job;  // none if it is unclaimed
  std::string attempt;
  std::filesystem::path folder;
};

class StateFolder {
 public:
  // Throws InputError if another daemon has it.
  explicit StateFolder(const std::filesystem::path& path);
  StateFolder(const StateFolder&) = delete;
  StateFolder& operator=(const StateFolder&) = delete;
  ~StateFolder();

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path database_file() const { return path_ / "laxityd.db"; }
  // Whether enough of the disk is free to start a run.
  bool has_room() const;
  std::filesystem::path new_draft_path() const { return spool(rpc::random_id()); }

  // From begin() to end(), an attempt is among those that recover() finds after a crash.
  void begin(const messages::Attempt& attempt) const;
  std::filesystem::path working_folder(const messages::Attempt& attempt) const;
  void end(const messages::Attempt& attempt) const;
  // Also clears away the drafts. For start-up only.
  std::vector<messages::Attempt> recover() const;

  std::filesystem::path evidence(rpc::JobId job) const;
  std::filesystem::path evidence(const messages::Attempt& attempt) const;
  // Makes a folder the attempt's evidence, unless that has been done. Returns its size.
  std::uint64_t keep(const messages::Attempt& attempt, const std::filesystem::path& folder) const;
  void keep_unclaimed(const messages::Attempt& attempt, const std::filesystem::path& folder) const;
  // In the order of their jobs.
  std::vector<KeptRun> kept_runs() const;
  // The highest job number that has anything under runs/.
  rpc::JobId last_number() const;
  // Only the folders of these attempts, since others may be of an earlier database.
  void prune(rpc::JobId job, const std::vector<std::string>& attempts) const;
  // No reader sees a part of it.
  void discard(const std::filesystem::path& folder) const;

  std::filesystem::path image_folder(const std::string& digest) const { return path_ / "images" / digest; }
  // If the image is there, marks it as in use.
  bool touch_image(const std::string& digest) const;
  // Throws rpc::DamagedParcel unless the folder holds an image with this digest.
  void add_image(const std::string& digest, const std::filesystem::path& folder) const;
  // Of those that were last used more than a day ago.
  void prune_images(const std::function<bool(const std::string&)>& is_needed) const;

 private:
  std::filesystem::path spool(const std::string& id) const { return path_ / "spool" / id; }

  std::filesystem::path path_;
  int lock_ = -1;
};

}  // namespace laxity::daemon
