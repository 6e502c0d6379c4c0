#include "farm/nats/connection.hpp"

#include <fmt/core.h>
#include <nats/nats.h>

#include <cstdlib>
#include <span>

namespace laxity::nats {
namespace {

using namespace std::chrono_literals;

constexpr rpc::Milliseconds deadline = 3s;
constexpr rpc::Milliseconds ping_interval = 10s;
constexpr std::chrono::days idle_consumer_lifetime{2};

// Owns what a function of the C client hands out through a pointer.
template <typename T, void (*Destroy)(T*)>
class Owned {
 public:
  Owned() = default;
  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;
  ~Owned() { Destroy(pointer_); }

  T** out() { return &pointer_; }
  operator T*() const { return pointer_; }
  T* operator->() const { return pointer_; }

 private:
  T* pointer_ = nullptr;
};
using Message = Owned<natsMsg, natsMsg_Destroy>;
using Subscription = Owned<natsSubscription, natsSubscription_Destroy>;
using StreamInfo = Owned<jsStreamInfo, jsStreamInfo_Destroy>;

void check(natsStatus status, std::string_view doing) {
  if (status == NATS_OK) return;
  const char* const detail = nats_GetLastError(nullptr);
  std::string_view cause = detail ? detail : natsStatus_GetText(status);
  // The detail starts with a place in the client's own source.
  if (const std::size_t end = cause.find("): "); end != std::string_view::npos) cause.remove_prefix(end + 3);
  const char* const hint = status == NATS_TIMEOUT         ? " (a missing permission also looks like this)"
                           : status == NATS_NO_RESPONDERS ? " (is JetStream on?)"
                                                          : "";
  throw BrokerError(fmt::format("{} failed: {}{}", doing, cause, hint),
                    status == NATS_CONNECTION_AUTH_FAILED || status == NATS_SSL_ERROR ||
                        status == NATS_SECURE_CONNECTION_WANTED || status == NATS_SECURE_CONNECTION_REQUIRED);
}

std::int64_t nanoseconds(rpc::Milliseconds span) { return std::chrono::nanoseconds(span).count(); }

std::string data_of(natsMsg* message) {
  const auto size = static_cast<std::size_t>(natsMsg_GetDataLength(message));
  return size == 0 ? std::string() : std::string(natsMsg_GetData(message), size);
}

std::optional<std::string> found(natsStatus status, const Message& message) {
  if (status == NATS_NOT_FOUND) return std::nullopt;
  check(status, "reading from a stream");
  return data_of(message);
}

// $JS.ACK.stream.consumer.COUNT and more
std::uint64_t delivery_count(const std::string& receipt, const std::string& consumer) {
  const std::size_t place = receipt.find(consumer + '.');
  return place == std::string::npos ? 1 : std::strtoull(&receipt[place + consumer.size() + 1], nullptr, 10);
}

void configure(natsOptions* options, const Broker& broker, const std::string& client_name) {
  const auto set = [](natsStatus status) { check(status, "setting up the connection"); };
  std::vector<const char*> servers;
  for (const std::string& server : broker.servers) servers.push_back(server.c_str());
  set(natsOptions_SetServers(options, servers.data(), static_cast<int>(servers.size())));
  set(natsOptions_SetName(options, client_name.c_str()));
  set(natsOptions_SetAllowReconnect(options, false));
  set(natsOptions_SetSendAsap(options, true));
  set(natsOptions_SetTimeout(options, deadline.count()));
  set(natsOptions_SetWriteDeadline(options, deadline.count()));
  set(natsOptions_SetPingInterval(options, ping_interval.count()));
  if (broker.tls) set(natsOptions_SetSecure(options, true));
  if (!broker.ca_file.empty()) set(natsOptions_LoadCATrustedCertificates(options, broker.ca_file.c_str()));
  if (!broker.jwt_file.empty()) {
    set(natsOptions_SetUserCredentialsFromFiles(options, broker.jwt_file.c_str(), nullptr));
  } else if (!broker.user.empty()) {
    set(natsOptions_SetUserInfo(options, broker.user.c_str(), broker.secret.c_str()));
  } else if (!broker.secret.empty()) {
    set(natsOptions_SetToken(options, broker.secret.c_str()));
  }
}

}  // namespace

struct Connection::Handles {
  Owned<natsConnection, natsConnection_Destroy> nats;
  Owned<jsCtx, jsCtx_Destroy> jetstream;
  std::vector<std::unique_ptr<Subscription>> subscriptions;
};

Connection::Connection(const Broker& broker, const std::string& client_name,
                       const std::vector<std::string>& listen_to)
    : handles_(std::make_unique<Handles>()) {
  Owned<natsOptions, natsOptions_Destroy> options;
  check(natsOptions_Create(options.out()), "starting the NATS client");
  configure(options, broker, client_name);
  check(natsConnection_Connect(handles_->nats.out(), options), "connecting");
  jsOptions settings;
  jsOptions_Init(&settings);
  settings.Wait = deadline.count();
  check(natsConnection_JetStream(handles_->jetstream.out(), handles_->nats, &settings), "opening JetStream");
  for (const std::string& subject : listen_to) {
    Subscription& subscription = *handles_->subscriptions.emplace_back(std::make_unique<Subscription>());
    check(natsConnection_SubscribeSync(subscription.out(), handles_->nats, subject.c_str()), "subscribing");
  }
}

Connection::~Connection() = default;

void Connection::add_stream(const Stream& stream, int replicas) {
  StreamInfo info;
  const natsStatus status = js_GetStreamInfo(info.out(), handles_->jetstream, stream.name, nullptr, nullptr);
  if (status != NATS_NOT_FOUND) return check(status, "looking for a stream");
  jsStreamConfig config;
  jsStreamConfig_Init(&config);
  const char* subjects = stream.subjects;
  config.Name = stream.name;
  config.Subjects = &subjects;
  config.SubjectsLen = 1;
  config.Storage = js_FileStorage;
  config.Replicas = replicas;
  config.Retention = stream.lifetime == 0s ? js_WorkQueuePolicy : js_LimitsPolicy;
  config.MaxAge = nanoseconds(stream.lifetime);
  if (stream.lifetime > 0s) config.MaxMsgsPerSubject = 1;
  check(js_AddStream(nullptr, handles_->jetstream, &config, nullptr, nullptr), "making a stream");
}

void Connection::add_consumer(const Stream& stream, const std::string& name, const std::string& subject,
                              rpc::Milliseconds lease) {
  jsConsumerConfig config;
  jsConsumerConfig_Init(&config);
  config.Durable = name.c_str();
  config.FilterSubject = subject.c_str();
  config.DeliverPolicy = js_DeliverAll;
  config.AckPolicy = js_AckExplicit;
  config.AckWait = nanoseconds(lease);
  config.MaxAckPending = 100'000;
  config.InactiveThreshold = nanoseconds(idle_consumer_lifetime);
  check(js_AddConsumer(nullptr, handles_->jetstream, stream.name, &config, nullptr, nullptr),
        "making a consumer");
}

std::uint64_t Connection::store(const std::string& subject, const std::string& data,
                                const std::string& unique_id) {
  jsPubOptions options;
  jsPubOptions_Init(&options);
  if (!unique_id.empty()) options.MsgId = unique_id.c_str();
  Owned<jsPubAck, jsPubAck_Destroy> answer;
  check(js_Publish(answer.out(), handles_->jetstream, subject.c_str(), data.data(),
                   static_cast<int>(data.size()), &options, nullptr),
        "writing to a stream");
  return answer->Sequence;
}

std::optional<std::string> Connection::load(const Stream& stream, const std::string& subject) {
  Message message;
  return found(
      js_GetLastMsg(message.out(), handles_->jetstream, stream.name, subject.c_str(), nullptr, nullptr),
      message);
}

std::optional<std::string> Connection::load(const Stream& stream, std::uint64_t sequence) {
  Message message;
  return found(js_GetMsg(message.out(), handles_->jetstream, stream.name, sequence, nullptr, nullptr),
               message);
}

void Connection::erase(const Stream& stream, const std::string& subjects) {
  jsOptions options;
  jsOptions_Init(&options);
  options.Stream.Purge.Subject = subjects.c_str();
  check(js_PurgeStream(handles_->jetstream, stream.name, &options, nullptr), "purging a stream");
}

void Connection::erase(const Stream& stream, std::uint64_t sequence) {
  const natsStatus status = js_DeleteMsg(handles_->jetstream, stream.name, sequence, nullptr, nullptr);
  if (status != NATS_OK && load(stream, sequence)) check(status, "deleting from a stream");
}

std::vector<std::string> Connection::subjects(const Stream& stream, const std::string& filter) {
  jsOptions options;
  jsOptions_Init(&options);
  options.Stream.Info.SubjectsFilter = filter.c_str();
  StreamInfo info;
  check(js_GetStreamInfo(info.out(), handles_->jetstream, stream.name, &options, nullptr),
        "listing a stream");
  std::vector<std::string> names;
  if (const jsStreamStateSubjects* const all = info->State.Subjects) {
    for (const jsStreamStateSubject& one : std::span(all->List, static_cast<std::size_t>(all->Count))) {
      names.emplace_back(one.Subject);
    }
  }
  return names;
}

// By JetStream's wire API: the C client ties an acknowledgement to the connection that brought the
// message, and a run may outlast that connection.
std::optional<Delivery> Connection::pull(const Stream& stream, const std::string& consumer,
                                         rpc::Milliseconds wait) {
  const std::string inbox = "_INBOX." + rpc::random_id();
  const std::string subject = fmt::format("$JS.API.CONSUMER.MSG.NEXT.{}.{}", stream.name, consumer);
  const std::string request = wait == 0s ? R"({"batch":1,"no_wait":true})"
                                         : fmt::format(R"({{"batch":1,"expires":{}}})", nanoseconds(wait));
  Subscription subscription;
  check(natsConnection_SubscribeSync(subscription.out(), handles_->nats, inbox.c_str()), "subscribing");
  check(natsConnection_PublishRequestString(handles_->nats, subject.c_str(), inbox.c_str(), request.c_str()),
        "asking for a message");
  Message message;
  check(natsSubscription_NextMsg(message.out(), subscription, (wait + deadline).count()), "taking a message");
  const char* const receipt = natsMsg_GetReply(message);
  if (!receipt) return std::nullopt;
  return Delivery{data_of(message), receipt, delivery_count(receipt, consumer)};
}

void Connection::extend(const std::string& receipt) { say(receipt, "+WPI"); }

void Connection::give_back(const std::string& receipt) { say(receipt, "-NAK"); }

void Connection::acknowledge(const std::string& receipt) {
  Message answer;
  const natsStatus status =
      natsConnection_RequestString(answer.out(), handles_->nats, receipt.c_str(), "+ACK", deadline.count());
  // Nobody responds for a consumer that has gone.
  if (status != NATS_NO_RESPONDERS) check(status, "acknowledging a message");
}

void Connection::say(const std::string& subject, const std::string& data) {
  check(natsConnection_Publish(handles_->nats, subject.c_str(), data.data(), static_cast<int>(data.size())),
        "sending a message");
}

std::vector<std::string> Connection::hear() {
  std::vector<std::string> heard;
  for (const std::unique_ptr<Subscription>& subscription : handles_->subscriptions) {
    int waiting = 0;
    check(natsSubscription_GetPending(*subscription, &waiting, nullptr), "listening");
    for (; waiting > 0; --waiting) {
      Message message;
      check(natsSubscription_NextMsg(message.out(), *subscription, deadline.count()), "listening");
      heard.push_back(data_of(message));
    }
  }
  return heard;
}

}  // namespace laxity::nats
