// One board's thread: takes jobs, runs them in the board's process, and looks after its health.
#pragma once

#include <chrono>
#include <optional>

#include "farm/daemon/board_process.hpp"
#include "farm/daemon/courier.hpp"
#include "farm/daemon/farm_link.hpp"
#include "farm/daemon/site.hpp"

namespace laxity::daemon {

class BoardKeeper {
 public:
  // `farm` may be null.
  BoardKeeper(Site& site, Slot slot, Courier& courier, FarmLink* farm);

  // Until the daemon stops.
  void serve();

 private:
  using Clock = std::chrono::steady_clock;

  bool work();
  std::optional<messages::Order> take();
  void attempt(messages::Order& order);
  messages::Outcome run(const messages::Order& order);
  messages::Outcome perform(const messages::Task& task);

  void note_health(const messages::Outcome& outcome);
  void cycle_power();
  messages::Outcome examine();
  void check_health();
  void change_for_good(const std::function<void(messages::Board&)>& edit);

  Site& site_;
  const Slot slot_;
  const BoardSettings& settings_;
  Courier& courier_;
  FarmLink* const farm_;
  BoardProcess process_;
  rpc::Milliseconds host_pause_{};
  rpc::Milliseconds check_pause_;
  Clock::time_point next_check_;
};

}  // namespace laxity::daemon
