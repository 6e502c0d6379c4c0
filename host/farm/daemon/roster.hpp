// This daemon's boards and those it has heard of: which may run what, and who has reserved them.
// Leases and health outlast a restart.
#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "daemon.pb.h"
#include "farm/daemon/settings.hpp"
#include "farm/store/database.hpp"

namespace laxity::daemon {

// A position in Settings::boards.
enum class Slot : std::size_t {};

class Roster {
 public:
  Roster(store::Database& database, const Settings& settings,
         std::function<rpc::WallTime()> clock = rpc::wall_clock);

  messages::Board board(Slot slot);
  // Without their leases' ids.
  std::vector<messages::Board> own_boards();
  std::vector<messages::Board> all_boards();
  void change(Slot slot, const std::function<void(messages::Board&)>& edit);
  void save(Slot slot);

  // A board that a job should avoid may run it only if no other can.
  bool may_run(Slot slot, const messages::Needs& needs);
  // Throws InputError if none of this daemon's boards fits.
  void require_own_fit(const messages::Needs& needs);
  // Why such a job cannot start however long the queue, in a sentence.
  std::optional<std::string> obstacle(const messages::Needs& needs);

  // Throws InputError, or BenchError if others hold all the boards that fit.
  messages::Board reserve(const messages::Reserve& request);
  // These throw InputError if there is no such lease.
  void release(const std::string& lease_or_board);
  std::string board_of_lease(const std::string& lease);

  // The boards count until `lifetime` has passed.
  void hear(const messages::Bulletin& bulletin, rpc::Milliseconds lifetime);
  // Whether the broker is out of reach.
  void set_cut_off(bool cut_off);

  // Asks the board that runs this attempt to stop.
  void call_off(const std::string& attempt);
  bool is_called_off(Slot slot);

 private:
  struct Peer {
    std::vector<messages::Board> boards;
    rpc::WallTime forgotten;
  };

  // Also drops what has expired.
  std::unique_lock<std::mutex> enter();
  bool any_board(const std::function<bool(const messages::Board&)>& test) const;
  void check_own_fit(const messages::Needs& needs) const;
  messages::Board& choose_to_reserve(const messages::Needs& needs);
  messages::Board& leased(const std::string& lease_or_board);
  void store(const messages::Board& board);

  store::Database& database_;
  const std::function<rpc::WallTime()> clock_;
  std::mutex mutex_;
  std::vector<messages::Board> own_;
  std::map<std::string, Peer> peers_;
  bool cut_off_ = false;
};

}  // namespace laxity::daemon
