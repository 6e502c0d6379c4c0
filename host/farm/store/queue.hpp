// Open jobs, and the rules by which attempts end them.
// A job stays open on disk while it runs, so one that a crash cuts short simply runs again.
#pragma once

#include <functional>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "farm/rpc/messages.hpp"
#include "farm/store/database.hpp"
#include "farm/store/selection.hpp"

namespace laxity::store {

inline constexpr int max_inconclusive_attempts = 3;
// Stops a job that takes its daemon down, or fills the disk, from doing so for ever.
inline constexpr int max_interruptions = 10;

// An order's sequence number in the broker's stream.
enum class Ticket : std::int64_t {};

struct Offer {
  rpc::JobId job{};
  std::uint32_t round = 0;
  Ticket ticket{};
  std::string identity;
};

class Queue {
 public:
  // On a farm, jobs that are not tied to one of this daemon's boards go through the broker.
  Queue(Database& database, std::uint64_t capacity, bool on_farm);

  // Gives the daemon another id, under which its open jobs are offered anew. This queue is then of no more
  // use.
  void change_daemon_id();

  // Throws BenchError unless the rest of the batch fits.
  void add(const messages::Submit& submit, rpc::WallTime now);
  std::uint64_t open_jobs();
  bool is_open(rpc::JobId job, std::uint32_t round);
  // Each different one among the open jobs.
  std::vector<messages::Needs> open_needs();
  bool needs_image(const std::string& image);

  // The oldest open job that a board may run and that nobody has taken. It is the caller's until put_back().
  std::optional<messages::Order> take(const std::function<bool(const messages::Needs&)>& may_run);
  // Nothing if the job has ended.
  std::optional<messages::Order> order_of(rpc::JobId job);
  void hold(rpc::JobId job);
  void put_back(rpc::JobId job);

  // Keeps the attempt, and ends or retries its job. A second call for the same attempt does nothing.
  void record(const messages::Attempt& attempt, std::uint64_t evidence_bytes, rpc::WallTime now);
  // Whether it ran one of these jobs, with that job's plan and image. The number alone does not say:
  // a state folder that is restored or copied gives the same numbers out again.
  bool knows(const messages::Attempt& attempt);
  // Whether its job is known and it is not yet recorded.
  bool awaits(const messages::Attempt& attempt);
  // Both return how many open jobs they ended.
  std::uint64_t cancel(const std::string& selector, rpc::WallTime now);
  std::uint64_t abandon(const messages::Needs& needs, const std::string& reason, rpc::WallTime now);

  // What the broker is still to be given, holds, and holds in vain.
  std::optional<messages::Order> next_to_offer();
  std::optional<Offer> oldest_offer();
  std::optional<Offer> next_to_withdraw();
  // The first two do nothing if the job has gone on to another round.
  void note_offered(const Offer& offer);
  void note_lost(const Offer& offer);
  void note_withdrawn(const Offer& offer);

 private:
  std::optional<Offer> find_offer(std::string_view condition);
  void apply(const messages::Attempt& attempt, rpc::WallTime now);
  void finish(rpc::JobId job, const messages::Outcome& outcome, const std::string& attempt,
              rpc::WallTime now);
  std::uint64_t finish_open(Selection selection, const messages::Outcome& outcome, rpc::WallTime now);

  Database& database_;
  const std::uint64_t capacity_;
  const bool on_farm_;
  const std::string daemon_id_;
  std::mutex taken_mutex_;
  std::set<rpc::JobId> taken_;
};

}  // namespace laxity::store
