// Where the NATS servers are, and what lets a daemon in.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace laxity::nats {

struct Broker {
  std::vector<std::string> servers;  // without credentials, so fit for logs
  bool tls = false;
  std::string ca_file;
  std::string jwt_file;
  std::string user;
  std::string secret;  // the user's password, or with no user a token
};

// `urls`: nats://HOST:PORT or tls://HOST:PORT, with commas between a cluster's servers.
// The credentials file holds USER:PASSWORD, a token, or a NATS user's JWT and seed.
// Throws InputError, which quotes no secret.
Broker describe_broker(const std::string& urls, const std::optional<std::string>& credentials_file,
                       const std::optional<std::string>& ca_file);

}  // namespace laxity::nats
