#include "farm/nats/broker.hpp"

#include <sstream>

#include "farm/rpc/access.hpp"
#include "farm/rpc/limits.hpp"
#include "support/base/errors.hpp"
#include "support/base/files.hpp"

namespace laxity::nats {
namespace {

void set_credentials(Broker& broker, const std::string& text) {
  const std::size_t colon = text.find(':');
  broker.user = colon == std::string::npos ? "" : text.substr(0, colon);
  broker.secret = colon == std::string::npos ? text : text.substr(colon + 1);
}

// The text is not quoted, since a mistyped URL may hold a password anywhere.
rpc::Address address_of(const std::string& host_and_port) {
  const bool has_port = host_and_port.find(':') != std::string::npos && !host_and_port.ends_with(']');
  try {
    return rpc::parse_address(has_port ? host_and_port : host_and_port + ":4222");
  } catch (const InputError&) {
    throw InputError("--nats: expected nats://HOST:PORT or tls://HOST:PORT");
  }
}

}  // namespace

Broker describe_broker(const std::string& urls, const std::optional<std::string>& credentials_file,
                       const std::optional<std::string>& ca_file) {
  Broker broker{.tls = ca_file.has_value(), .ca_file = ca_file.value_or("")};
  bool all_loopback = true;
  std::istringstream list(urls + ',');
  for (std::string url; std::getline(list, url, ',');) {
    if (url.starts_with("tls://")) broker.tls = true;
    if (url.starts_with("tls://") || url.starts_with("nats://")) url.erase(0, url.find("://") + 3);
    if (const std::size_t at = url.rfind('@');
        at != std::string::npos && url.find("://") == std::string::npos) {
      set_credentials(broker, url.substr(0, at));
      url.erase(0, at + 1);
    }
    const rpc::Address address = address_of(url);
    all_loopback = all_loopback && address.is_loopback();
    broker.servers.push_back("nats://" + address.to_string());
  }
  if (ca_file) read_file(*ca_file, rpc::mebibyte);
  if (credentials_file &&
      read_file(*credentials_file, rpc::mebibyte).find("NATS USER JWT") != std::string::npos) {
    broker.jwt_file = *credentials_file;
  } else if (credentials_file) {
    set_credentials(broker, rpc::read_secret(*credentials_file));
  }
  if (!all_loopback && (!broker.tls || (broker.secret.empty() && broker.jwt_file.empty()))) {
    throw InputError("--nats: a broker that is not on loopback needs tls:// and --nats-credentials");
  }
  return broker;
}

}  // namespace laxity::nats
