// The farm's use of JetStream: orders out, results back, and files both ways.
// Delivery is at least once. Calls throw BrokerError, and the next one connects afresh.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "farm/nats/connection.hpp"
#include "farm/rpc/messages.hpp"

namespace laxity::nats {

struct Membership {
  Broker broker;
  // An order goes to another daemon once its holder has been silent for this long.
  rpc::Milliseconds lease = std::chrono::seconds(30);
  int replicas = 1;  // of the streams, if this daemon is the one to make them
};

class Exchange {
 public:
  Exchange(Membership membership, std::string daemon_id);
  ~Exchange();

  // Changes with each new connection.
  std::uint64_t connect();

  // Each returns or takes the order's sequence number. The broker ignores an order that it was recently
  // offered in the same `series`, even if that one is gone.
  std::uint64_t offer(const messages::Order& order, const std::string& series);
  bool holds(std::uint64_t sequence, rpc::JobId job, const std::string& identity);
  void withdraw(std::uint64_t sequence, rpc::JobId job, const std::string& identity);

  // An order whose needs `may_run` accepts. The kinds of needs take turns.
  std::optional<Delivery> take(const std::function<bool(const messages::Needs&)>& may_run);
  void extend(const std::string& receipt);
  void give_back(const std::string& receipt);
  void acknowledge(const std::string& receipt);

  void send_result(const messages::Attempt& attempt);
  // An attempt at one of this daemon's jobs.
  std::optional<Delivery> next_result(rpc::Milliseconds wait);

  // A key is an attempt's id or an image's digest. get_folder throws rpc::DamagedParcel.
  void put_folder(const std::string& key, const std::filesystem::path& folder);
  void get_folder(const std::string& key, const std::filesystem::path& folder, std::uint64_t limit_bytes);
  void erase_folder(const std::string& key);

  // To one daemon, or with no id to all.
  void announce(const messages::Bulletin& bulletin, const std::string& daemon_id = {});
  // Its own come back too.
  std::vector<messages::Bulletin> bulletins();

 private:
  struct Session;
  std::shared_ptr<Session> session();
  template <typename Use>
  auto with_session(Use use);

  const Membership membership_;
  const std::string daemon_id_;
  std::mutex mutex_;
  std::shared_ptr<Session> session_;
  std::uint64_t sessions_ = 0;
  std::optional<BrokerError> last_failure_;
  std::chrono::steady_clock::time_point next_try_;
};

}  // namespace laxity::nats
