// One connection to NATS, and the parts of JetStream that the farm uses. Any thread may call it.
// Every call has a deadline, and throws BrokerError if it fails. It does not reconnect.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "farm/nats/broker.hpp"
#include "farm/rpc/ids.hpp"
#include "support/base/errors.hpp"

namespace laxity::nats {

class BrokerError : public BenchError {
 public:
  BrokerError(const std::string& message, bool denied) : BenchError(message), denied_(denied) {}
  // The credentials or the certificate are wrong.
  bool denied() const { return denied_; }

 private:
  bool denied_;
};

struct Stream {
  const char* name;
  const char* subjects;
  // Zero for a work queue. Otherwise each subject keeps its last message for this long.
  rpc::Milliseconds lifetime{};
};

struct Delivery {
  std::string data;
  std::string receipt;
  std::uint64_t count = 0;  // of this message's deliveries, this one included
};

class Connection {
 public:
  Connection(const Broker& broker, const std::string& client_name, const std::vector<std::string>& listen_to);
  ~Connection();

  // A stream that is already there keeps its settings.
  void add_stream(const Stream& stream, int replicas);
  void add_consumer(const Stream& stream, const std::string& name, const std::string& subject,
                    rpc::Milliseconds lease);

  // Returns the sequence number. A repeat of a recent `unique_id` stores nothing new.
  std::uint64_t store(const std::string& subject, const std::string& data, const std::string& unique_id = {});
  std::optional<std::string> load(const Stream& stream, const std::string& subject);
  std::optional<std::string> load(const Stream& stream, std::uint64_t sequence);
  void erase(const Stream& stream, const std::string& subjects);
  void erase(const Stream& stream, std::uint64_t sequence);
  // Those that have messages.
  std::vector<std::string> subjects(const Stream& stream, const std::string& filter);

  std::optional<Delivery> pull(const Stream& stream, const std::string& consumer, rpc::Milliseconds wait);
  void extend(const std::string& receipt);
  void give_back(const std::string& receipt);
  void acknowledge(const std::string& receipt);

  // Plain messages, which are lost if nobody listens.
  void say(const std::string& subject, const std::string& data);
  std::vector<std::string> hear();

 private:
  struct Handles;
  std::unique_ptr<Handles> handles_;
};

}  // namespace laxity::nats
