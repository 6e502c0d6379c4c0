// Requests to a daemon. Each may safely be sent twice, so after a lost connection it is simply sent again.
// A refusal throws InputError if the request is at fault, and otherwise BenchError.
#pragma once

#include <atomic>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "daemon.pb.h"
#include "farm/client/link.hpp"
#include "farm/rpc/ids.hpp"

namespace laxity::client {

struct Remote {
  rpc::Address address;
  std::string token;
  std::string ca_file;
  // How long to go on trying a daemon that has answered before, from its last sign of life.
  rpc::Milliseconds retry_time = std::chrono::seconds(10);
  // After this long without a word, a connection counts as lost.
  rpc::Milliseconds silence_limit = std::chrono::seconds(30);
  const std::atomic<bool>* stop = nullptr;
  std::function<void()> on_retry;
};

class Client {
 public:
  // Connects.
  explicit Client(Remote remote);

  bool is_stopped() const { return remote_.stop && *remote_.stop; }
  // A daemon of the first release would ignore --strict.
  bool knows_strict() const { return knows_strict_; }
  // Grows with each new connection, after which the daemon may have another past.
  std::uint64_t connections() const { return connections_; }

  // Returns the image's digest.
  std::string upload(const std::filesystem::path& image);
  // A whole batch, of any size. If a part is bad input, the parts before it are cancelled.
  void submit(const messages::Submit& batch);
  // Goes through the pages until `visit` returns false.
  void list(messages::ListJobs query, const std::function<bool(const messages::Job&)>& visit);
  messages::Status status();
  // Returns how many jobs were still open.
  std::uint64_t cancel(const std::string& selector);
  // Makes `folder` anew, with a folder for each attempt that has evidence, named by the attempt's id.
  messages::Job fetch(rpc::JobId job, const std::filesystem::path& folder);
  messages::Board reserve(const messages::Reserve& request);
  void release(const std::string& lease_or_board);

 private:
  void persist(const std::function<void()>& exchange);
  void greet(rpc::Milliseconds time_limit);
  messages::Reply ask(const messages::Request& request, messages::Reply::KindCase expected);
  messages::Reply exchange(const messages::Request& request, messages::Reply::KindCase expected);
  messages::Reply receive(messages::Reply::KindCase expected);

  const Remote remote_;
  std::optional<Link> link_;
  std::string daemon_;
  std::uint64_t connections_ = 0;
  bool knows_strict_ = false;
  bool was_answered_ = false;  // by a daemon, if only with a refusal
};

}  // namespace laxity::client
