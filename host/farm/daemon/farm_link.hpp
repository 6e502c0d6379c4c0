// This daemon's two roles on a farm. As the origin of the jobs that it accepted, it offers them and
// collects their attempts. As a worker, it runs anybody's orders and sends the attempts back.
#pragma once

#include <atomic>
#include <map>
#include <mutex>
#include <optional>
#include <string>

#include "farm/daemon/site.hpp"
#include "farm/nats/exchange.hpp"

namespace laxity::daemon {

class FarmLink {
 public:
  // Throws InputError if the broker turns the daemon away. One that is down is tried again later.
  explicit FarmLink(Site& site);

  // Each of these has a thread, until the daemon stops.
  void serve_as_origin();
  void keep_in_touch();
  bool is_connected() const { return connected_; }

  // The order's attempt has its id, and its image is in the state folder. It has an outcome already if
  // it is not to be run. Its lease is renewed until settle().
  std::optional<messages::Order> take(Slot slot);
  void send_back(const messages::Attempt& attempt);
  // Acknowledges the attempt's order or, if it was interrupted, leaves it to another board.
  void settle(const messages::Attempt& attempt);

 private:
  using Clock = std::chrono::steady_clock;

  bool offer_some();
  bool collect(rpc::Milliseconds wait);
  void record(messages::Attempt attempt);
  void keep_unclaimed(const messages::Attempt& attempt);
  void replace_lost_orders();

  void fetch_image(messages::Order& order);
  void renew_leases();
  void read_bulletins();
  void warn_of_twins();
  messages::Bulletin bulletin();

  Site& site_;
  const rpc::Milliseconds lease_;
  nats::Exchange exchange_;
  std::atomic<bool> connected_{false};

  // Of the origin's thread.
  std::string offer_series_ = rpc::random_id();
  std::string image_sent_;
  Clock::time_point image_sent_at_;
  std::uint64_t image_connection_ = 0;

  std::mutex receipts_mutex_;
  std::map<std::string, std::string> receipts_;  // by attempt
};

}  // namespace laxity::daemon
