#pragma once

#include <chrono>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "farm/nats/exchange.hpp"
#include "farm/rpc/access.hpp"
#include "farm/store/history.hpp"

namespace laxity::daemon {

struct BoardSettings {
  std::string name;
  std::string type;
  std::vector<std::string> tags;
  bool can_cycle_power = false;
  // The arguments with which this same program becomes the board's process, and calls serve_tasks().
  std::vector<std::string> arguments;
};

struct ListenSettings {
  rpc::Address address;
  std::string token;  // empty: none is asked for
  std::string certificate_file;
  std::string key_file;
  rpc::Milliseconds idle_limit = std::chrono::seconds(60);
  std::size_t max_connections = 256;
};

struct Settings {
  std::string host;  // this daemon's name in lists and results
  std::filesystem::path state;
  std::vector<BoardSettings> boards;
  ListenSettings listen;
  std::optional<nats::Membership> farm;
  store::Retention retention;
  std::uint64_t max_queue = 100'000;
  // A board's process that reports no progress for this long is killed.
  rpc::Milliseconds stall_limit = std::chrono::minutes(5);
  // A job for which there is no healthy board for this long ends as inconclusive.
  rpc::Milliseconds board_wait = std::chrono::minutes(10);
};

}  // namespace laxity::daemon
