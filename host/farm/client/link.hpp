// One connection to a daemon, carrying frames. Every wait has a deadline.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "farm/rpc/access.hpp"
#include "farm/rpc/framing.hpp"
#include "farm/rpc/ids.hpp"
#include "support/base/errors.hpp"

struct bio_st;

namespace laxity::client {

// Another connection may do better.
class LinkLost : public BenchError {
 public:
  using BenchError::BenchError;
};

// The daemon gave no sign of life for the whole of the link's time limit.
class LinkSilent : public LinkLost {
 public:
  LinkSilent() : LinkLost("it does not answer") {}
};

class Link {
 public:
  // Uses TLS if there is a CA file or the address is not loopback, in which case the system's CAs stand
  // in for a missing file. Throws InputError if the daemon's certificate is not to be trusted.
  Link(const rpc::Address& address, const std::string& ca_file, rpc::Milliseconds time_limit);

  // For each wait from now on.
  void set_time_limit(rpc::Milliseconds limit);
  void send(std::string_view bytes);
  std::string receive_frame();

 private:
  void secure(const rpc::Address& address, const std::string& ca_file);

  std::unique_ptr<bio_st, void (*)(bio_st*)> stream_;
  rpc::FrameDecoder decoder_;
};

}  // namespace laxity::client
