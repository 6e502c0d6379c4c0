// Sockets, TLS and deadlines. All clients are served on one thread, by coroutines.
#pragma once

#include <atomic>
#include <memory>

#include "farm/daemon/settings.hpp"

namespace laxity::daemon {

struct Site;

class Server {
 public:
  // Throws InputError if an address off loopback lacks TLS or a token. Touches nothing.
  static void check(const ListenSettings& settings);

  // Checks, and binds. Throws InputError.
  explicit Server(const ListenSettings& settings);
  ~Server();

  // With the port that it got.
  rpc::Address address() const;
  void serve(Site& site, const std::atomic<bool>& stop);

 private:
  class Listener;
  std::unique_ptr<Listener> listener_;
};

}  // namespace laxity::daemon
