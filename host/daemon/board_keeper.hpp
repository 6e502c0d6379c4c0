// One board's thread: takes jobs, runs them in the board's process, and looks after its health.
#pragma once

#include <chrono>
#include <optional>

#include "daemon/board_process.hpp"
#include "daemon/courier.hpp"
#include "daemon/farm_link.hpp"
#include "daemon/site.hpp"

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
  std::optional<wire::Order> take();
  void attempt(wire::Order& order);
  wire::Outcome run(const wire::Order& order);
  wire::Outcome perform(const wire::Task& task);

  void note_health(const wire::Outcome& outcome);
  void cycle_power();
  wire::Outcome examine();
  void check_health();
  void change_for_good(const std::function<void(wire::Board&)>& edit);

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
