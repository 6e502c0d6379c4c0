// What is known of jobs past and present, and which evidence may go.
#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "farm/rpc/messages.hpp"
#include "farm/store/database.hpp"

namespace laxity::store {

// The evidence of a failure is never pruned.
struct Retention {
  rpc::Milliseconds age = std::chrono::days(14);
  std::uint64_t bytes = 50'000'000'000;
};

class History {
 public:
  explicit History(Database& database) : database_(database) {}

  // One page; an empty one is the end. Throws InputError for a selector that cannot be one.
  messages::JobList list(const messages::ListJobs& query);
  void note_fetched(rpc::JobId job);
  // The ids of its recorded attempts, whose folders are all that the database owns.
  std::vector<std::string> attempts_of(rpc::JobId job);
  bool has_job(rpc::JobId job);
  bool has_attempt(const std::string& attempt);
  // The highest number that a job has had.
  rpc::JobId last_number();
  // New jobs get higher numbers than this.
  void number_after(rpc::JobId job);
  // Takes in a job that has ended, with its attempts, under its own number.
  void adopt(const messages::Job& job, std::uint64_t evidence_bytes);

  std::uint64_t evidence_bytes();
  // The next job whose evidence is too old or, if room is short, is the least missed: passes before the
  // rest, the oldest first, and never one that has not been fetched within a day of its end.
  std::optional<rpc::JobId> next_to_prune(rpc::Milliseconds max_age, bool room_is_short, rpc::WallTime now);
  // Returns the bytes that it had.
  std::uint64_t note_pruned(rpc::JobId job);
  // Drops the records of pruned jobs that ended more than 400 days ago.
  void forget_old_jobs(rpc::WallTime now);

 private:
  messages::Job read_job(const Rows& row);

  Database& database_;
};

}  // namespace laxity::store
