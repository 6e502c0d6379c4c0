#include "farm/daemon/roster.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "farm/rpc/limits.hpp"
#include "farm/rpc/wording.hpp"
#include "support/base/assert.hpp"
#include "support/base/errors.hpp"
#include "support/base/ids.hpp"
#include "support/text/words.hpp"

namespace laxity::daemon {
namespace {

bool fits(const messages::Board& board, const messages::Needs& needs) {
  const auto has_tag = [&](const std::string& tag) {
    return std::ranges::count(board.tags(), text::fold(tag), text::fold) > 0;
  };
  return (needs.board_type().empty() || text::fold(needs.board_type()) == text::fold(board.type())) &&
         std::ranges::all_of(needs.tags(), has_tag);
}

bool fits_own(const messages::Board& board, const messages::Needs& needs) {
  return fits(board, needs) && (needs.board().empty() || needs.board() == board.name());
}

bool is_avoided(const messages::Board& board, const messages::Needs& needs) {
  return std::ranges::count(needs.avoid(), board.key()) > 0;
}

}  // namespace

Roster::Roster(store::Database& database, const Settings& settings, std::function<rpc::WallTime()> clock)
    : database_(database), clock_(std::move(clock)) {
  for (const BoardSettings& given : settings.boards) {
    store::Rows saved = database_.query("SELECT board FROM boards WHERE name = ?", {given.name});
    messages::Board board = saved.next() ? saved.message<messages::Board>(0) : messages::Board();
    board.set_key(database_.daemon_id() + '/' + given.name);
    board.set_name(given.name);
    board.set_host(settings.host);
    board.set_type(given.type);
    board.mutable_tags()->Assign(given.tags.begin(), given.tags.end());
    board.clear_in_use();
    board.clear_attempt();
    board.clear_progress();
    own_.push_back(std::move(board));
  }
}

std::unique_lock<std::mutex> Roster::enter() {
  std::unique_lock lock(mutex_);
  const rpc::WallTime now = clock_();
  for (messages::Board& board : own_) {
    if (rpc::from_wire(board.lease().ends()) <= now) board.clear_lease();
  }
  std::erase_if(peers_, [&](const auto& peer) { return peer.second.forgotten <= now; });
  return lock;
}

bool Roster::any_board(const std::function<bool(const messages::Board&)>& test) const {
  return std::ranges::any_of(own_, test) || std::ranges::any_of(peers_, [&](const auto& peer) {
           return std::ranges::any_of(peer.second.boards, test);
         });
}

messages::Board Roster::board(Slot slot) {
  LAXITY_ASSERT(static_cast<std::size_t>(slot) < own_.size());
  const auto lock = enter();
  return own_[index(slot)];
}

std::vector<messages::Board> Roster::own_boards() {
  const auto lock = enter();
  std::vector<messages::Board> boards = own_;
  for (messages::Board& board : boards) {
    if (board.has_lease()) board.mutable_lease()->clear_id();
  }
  return boards;
}

std::vector<messages::Board> Roster::all_boards() {
  std::vector<messages::Board> boards = own_boards();
  const auto lock = enter();
  for (const auto& [id, peer] : peers_) boards.insert(boards.end(), peer.boards.begin(), peer.boards.end());
  return boards;
}

void Roster::change(Slot slot, const std::function<void(messages::Board&)>& edit) {
  LAXITY_ASSERT(static_cast<std::size_t>(slot) < own_.size());
  const auto lock = enter();
  edit(own_[index(slot)]);
}

void Roster::save(Slot slot) {
  const auto lock = enter();
  store(own_[index(slot)]);
}

void Roster::store(const messages::Board& board) {
  database_.execute("REPLACE INTO boards VALUES (?, ?)",
                    {board.name(), store::Blob{board.SerializeAsString()}});
}

bool Roster::may_run(Slot slot, const messages::Needs& needs) {
  const auto lock = enter();
  const messages::Board& board = own_[index(slot)];
  if (!fits_own(board, needs)) return false;
  if (board.has_lease()) return board.lease().id() == needs.lease();
  if (board.quarantined()) return false;
  return !needs.board().empty() || !is_avoided(board, needs) || !any_board([&](const messages::Board& other) {
    return fits(other, needs) && !other.quarantined() && !other.disk_full() && !other.has_lease() &&
           !is_avoided(other, needs);
  });
}

void Roster::require_own_fit(const messages::Needs& needs) {
  const auto lock = enter();
  check_own_fit(needs);
}

void Roster::check_own_fit(const messages::Needs& needs) const {
  std::string boards;
  for (const messages::Board& board : own_) {
    if (fits_own(board, needs)) return;
    boards += fmt::format("{}{} ({})", boards.empty() ? "" : ", ", board.name(), board.type());
  }
  throw InputError(fmt::format("this daemon has no {}; it has {}", rpc::describe(needs),
                               boards.empty() ? "no boards of its own" : boards));
}

std::optional<std::string> Roster::obstacle(const messages::Needs& needs) {
  const auto lock = enter();
  bool exists = false;
  bool disk_full = false;
  const auto can_run = [&](const messages::Board& board) {
    if (!fits_own(board, needs)) return false;
    exists = true;
    disk_full |= board.disk_full();
    if (board.disk_full()) return false;
    return !board.quarantined() || (board.has_lease() && !needs.lease().empty());
  };
  if (needs.board().empty() ? any_board(can_run) : std::ranges::any_of(own_, can_run)) return std::nullopt;
  if (cut_off_ && needs.board().empty())
    return fmt::format("The broker cannot be reached, and no {} is in service here.", rpc::describe(needs));
  if (disk_full)
    return fmt::format("The disk is nearly full on the host of every healthy {}.", rpc::describe(needs));
  return exists ? fmt::format("Every {} is quarantined.", rpc::describe(needs))
                : fmt::format("There is no {}.", rpc::describe(needs));
}

messages::Board& Roster::choose_to_reserve(const messages::Needs& needs) {
  check_own_fit(needs);
  messages::Board& best = *std::ranges::min_element(own_, {}, [&](const messages::Board& board) {
    return std::tuple(!fits_own(board, needs), board.has_lease(), board.quarantined(), board.has_attempt());
  });
  if (best.has_lease()) {
    throw BenchError(fmt::format("{} is reserved by {} until {}", best.name(), best.lease().holder(),
                                 rpc::to_iso(rpc::from_wire(best.lease().ends()))));
  }
  return best;
}

messages::Board& Roster::leased(const std::string& lease_or_board) {
  for (messages::Board& board : own_) {
    if (board.has_lease() && (board.lease().id() == lease_or_board || board.name() == lease_or_board))
      return board;
  }
  throw InputError(fmt::format("there is no lease for {}; it may have expired", text::quote(lease_or_board)));
}

messages::Board Roster::reserve(const messages::Reserve& request) {
  const rpc::Milliseconds length(request.milliseconds());
  if (!rpc::is_id(request.lease())) throw InputError("a lease's id has 16 hexadecimal digits");
  if (length.count() <= 0 || length > rpc::max_lease) {
    throw InputError(fmt::format("a lease lasts from 1 ms to {} h", rpc::max_lease.count()));
  }
  const auto lock = enter();
  const bool is_held = std::ranges::any_of(
      own_, [&](const messages::Board& board) { return board.lease().id() == request.lease(); });
  messages::Board& board =
      is_held || request.renew() ? leased(request.lease()) : choose_to_reserve(request.needs());
  messages::Board reserved = board;
  reserved.mutable_lease()->set_id(request.lease());
  reserved.mutable_lease()->set_holder(request.holder());
  reserved.mutable_lease()->set_ends(rpc::to_wire(clock_() + length));
  store(reserved);
  return board = reserved;
}

void Roster::release(const std::string& lease_or_board) {
  const auto lock = enter();
  messages::Board& board = leased(lease_or_board);
  board.clear_lease();
  store(board);
}

std::string Roster::board_of_lease(const std::string& lease) {
  if (!rpc::is_id(lease)) throw InputError("--lease takes the id that `laxity reserve` printed");
  const auto lock = enter();
  return leased(lease).name();
}

void Roster::hear(const messages::Bulletin& bulletin, rpc::Milliseconds lifetime) {
  const auto lock = enter();
  peers_[bulletin.daemon()] = {{bulletin.boards().begin(), bulletin.boards().end()}, clock_() + lifetime};
  if (bulletin.leaving()) peers_.erase(bulletin.daemon());
}

void Roster::set_cut_off(bool cut_off) {
  const auto lock = enter();
  cut_off_ = cut_off;
}

void Roster::call_off(const std::string& attempt) {
  const auto lock = enter();
  for (messages::Board& board : own_) {
    if (board.has_attempt() && board.attempt().id() == attempt) {
      board.mutable_attempt()->mutable_outcome()->set_verdict(messages::CANCELLED);
    }
  }
}

bool Roster::is_called_off(Slot slot) {
  const auto lock = enter();
  return own_[index(slot)].attempt().has_outcome();
}

}  // namespace laxity::daemon
