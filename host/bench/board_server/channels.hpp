// The served board's ends of a socket and of a terminal. No call waits. Failures throw BenchError.
#pragma once

#include <poll.h>

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "support/base/descriptor.hpp"

namespace laxity::board_server {

// Serves one client after another on 127.0.0.1.
class Port {
 public:
  // Port 0 picks a free one. `option` is how the user chooses another.
  Port(std::uint16_t number, std::string_view option);

  std::uint16_t number() const { return number_; }
  pollfd interest() const;
  // True if a new client has come.
  bool accept();
  // Valid until the next call.
  std::string_view receive();
  // Sends as much of `outbox` as the client takes, and empties it if there is none.
  void flush();
  bool connected() const { return static_cast<bool>(client_); }

  std::string outbox;

 private:
  Descriptor listener_;
  Descriptor client_;
  std::uint16_t number_ = 0;
  std::string inbox_;
};

// A pseudo-terminal with a link to it. As on a real port, what is sent while nobody has it open is lost.
class Terminal {
 public:
  explicit Terminal(std::filesystem::path link);
  ~Terminal();

  const std::filesystem::path& link() const { return link_; }
  std::string_view receive();
  void send(std::string_view bytes);

 private:
  Descriptor master_;
  std::filesystem::path device_;
  std::filesystem::path link_;
  std::string inbox_;
  std::string outbox_;
};

}  // namespace laxity::board_server
