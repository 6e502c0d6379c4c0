#include "farm/nats/exchange.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "daemon.pb.h"
#include "farm/rpc/parcels.hpp"
#include "support/base/sha256.hpp"

namespace laxity::nats {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

// The version in the subjects lets a later protocol share the broker.
constexpr Stream orders{"LAXITY1_ORDERS", "laxity.1.order.*"};
constexpr Stream results{"LAXITY1_RESULTS", "laxity.1.result.*"};
constexpr Stream files{"LAXITY1_FILES", "laxity.1.file.>", std::chrono::days(14)};

constexpr auto reconnect_pause = 500ms;
constexpr auto survey_lifetime = 100ms;

std::string result_subject(const std::string& daemon) { return "laxity.1.result." + daemon; }
std::string bulletin_subject(const std::string& daemon) {
  return "laxity.1.bulletin." + (daemon.empty() ? "all" : daemon);
}
std::string file_subject(const std::string& key, std::string_view parcel) {
  return fmt::format("laxity.1.file.{}.{}", key, parcel);
}

// Consumers' filters may not overlap, so each distinct set of needs has a subject and a consumer.
std::string order_subject(const messages::Needs& needs) {
  return "laxity.1.order." + sha256(needs.SerializeAsString()).substr(0, 24);
}
std::string consumer_of(const std::string& subject) { return subject.substr(subject.rfind('.') + 1); }

struct Lane {
  std::string subject;
  messages::Needs needs;
  bool has_consumer = false;
};

}  // namespace

struct Exchange::Session {
  Session(const Membership& membership, const std::string& id)
      : connection(membership.broker, "laxityd-" + id, {bulletin_subject(""), bulletin_subject(id)}) {
    for (const Stream& stream : {orders, results, files}) connection.add_stream(stream, membership.replicas);
    connection.add_consumer(results, id, result_subject(id), membership.lease);
  }

  // Brings the lanes up to date with the subjects that hold orders.
  void survey() {
    if (Clock::now() < surveyed + survey_lifetime) return;
    const std::vector<std::string> subjects = connection.subjects(orders, orders.subjects);
    std::erase_if(lanes, [&](const Lane& lane) { return std::ranges::count(subjects, lane.subject) == 0; });
    for (const std::string& subject : subjects) {
      if (std::ranges::count(lanes, subject, &Lane::subject) > 0) continue;
      messages::Order sample;
      const std::optional<std::string> data = connection.load(orders, subject);
      if (data && sample.ParseFromString(*data)) lanes.insert(lanes.begin(), {subject, sample.needs()});
    }
    surveyed = Clock::now();
  }

  Connection connection;
  std::mutex lanes_mutex;
  std::vector<Lane> lanes;  // the one that has waited longest for its turn is first
  Clock::time_point surveyed;
};

Exchange::Exchange(Membership membership, std::string daemon_id)
    : membership_(std::move(membership)), daemon_id_(std::move(daemon_id)) {}

Exchange::~Exchange() = default;

std::shared_ptr<Exchange::Session> Exchange::session() {
  const std::scoped_lock lock(mutex_);
  if (session_) return session_;
  if (last_failure_ && Clock::now() < next_try_) throw BrokerError(*last_failure_);
  try {
    session_ = std::make_shared<Session>(membership_, daemon_id_);
  } catch (const BrokerError& error) {
    last_failure_ = error;
    next_try_ = Clock::now() + reconnect_pause;
    throw;
  }
  ++sessions_;
  return session_;
}

// After any failure everything is set up again, in case the broker has lost its streams.
template <typename Use>
auto Exchange::with_session(Use use) {
  const std::shared_ptr<Session> current = session();
  try {
    return use(*current);
  } catch (const BrokerError&) {
    const std::scoped_lock lock(mutex_);
    if (session_ == current) session_.reset();
    throw;
  }
}

std::uint64_t Exchange::connect() {
  session();
  const std::scoped_lock lock(mutex_);
  return sessions_;
}

std::uint64_t Exchange::offer(const messages::Order& order, const std::string& series) {
  const std::string id = fmt::format("{}-{}-{}", series, order.attempt().job(), order.attempt().round());
  return with_session([&](Session& session) {
    return session.connection.store(order_subject(order.needs()), order.SerializeAsString(), id);
  });
}

bool Exchange::holds(std::uint64_t sequence, rpc::JobId job, const std::string& identity) {
  const auto data = with_session([&](Session& session) { return session.connection.load(orders, sequence); });
  messages::Order order;
  return data && order.ParseFromString(*data) && order.attempt().origin() == daemon_id_ &&
         rpc::JobId{order.attempt().job()} == job && order.attempt().job_identity() == identity;
}

void Exchange::withdraw(std::uint64_t sequence, rpc::JobId job, const std::string& identity) {
  // A broker that has lost its streams gives the same numbers out again.
  if (holds(sequence, job, identity))
    with_session([&](Session& session) { session.connection.erase(orders, sequence); });
}

std::optional<Delivery> Exchange::take(const std::function<bool(const messages::Needs&)>& may_run) {
  return with_session([&](Session& session) -> std::optional<Delivery> {
    const std::scoped_lock lock(session.lanes_mutex);
    session.survey();
    for (auto lane = session.lanes.begin(); lane != session.lanes.end(); ++lane) {
      if (!may_run(lane->needs)) continue;
      const std::string consumer = consumer_of(lane->subject);
      if (!lane->has_consumer)
        session.connection.add_consumer(orders, consumer, lane->subject, membership_.lease);
      lane->has_consumer = true;
      if (std::optional<Delivery> delivery = session.connection.pull(orders, consumer, 0ms)) {
        std::rotate(lane, lane + 1, session.lanes.end());
        return delivery;
      }
    }
    return std::nullopt;
  });
}

void Exchange::extend(const std::string& receipt) {
  with_session([&](Session& session) { session.connection.extend(receipt); });
}

void Exchange::give_back(const std::string& receipt) {
  with_session([&](Session& session) { session.connection.give_back(receipt); });
}

void Exchange::acknowledge(const std::string& receipt) {
  with_session([&](Session& session) { session.connection.acknowledge(receipt); });
}

void Exchange::send_result(const messages::Attempt& attempt) {
  with_session([&](Session& session) {
    session.connection.store(result_subject(attempt.origin()), attempt.SerializeAsString(), attempt.id());
  });
}

std::optional<Delivery> Exchange::next_result(rpc::Milliseconds wait) {
  return with_session([&](Session& session) { return session.connection.pull(results, daemon_id_, wait); });
}

void Exchange::put_folder(const std::string& key, const std::filesystem::path& folder) {
  with_session([&](Session& session) {
    for (rpc::Packer packer(folder); !packer.done();) {
      const messages::Parcel parcel = packer.next();
      session.connection.store(file_subject(key, std::to_string(parcel.number())),
                               parcel.SerializeAsString());
    }
  });
}

void Exchange::get_folder(const std::string& key, const std::filesystem::path& folder,
                          std::uint64_t limit_bytes) {
  with_session([&](Session& session) {
    rpc::Unpacker unpacker(folder, limit_bytes);
    for (std::uint32_t number = 0; !unpacker.done(); ++number) {
      const auto data = session.connection.load(files, file_subject(key, std::to_string(number)));
      messages::Parcel parcel;
      if (!data || !parcel.ParseFromString(*data)) throw rpc::DamagedParcel("the broker has lost a parcel");
      unpacker.add(parcel);
    }
  });
}

void Exchange::erase_folder(const std::string& key) {
  with_session([&](Session& session) { session.connection.erase(files, file_subject(key, "*")); });
}

void Exchange::announce(const messages::Bulletin& bulletin, const std::string& daemon_id) {
  with_session([&](Session& session) {
    session.connection.say(bulletin_subject(daemon_id), bulletin.SerializeAsString());
  });
}

std::vector<messages::Bulletin> Exchange::bulletins() {
  std::vector<messages::Bulletin> heard;
  for (const std::string& data : with_session([](Session& session) { return session.connection.hear(); })) {
    messages::Bulletin bulletin;
    if (bulletin.ParseFromString(data) && rpc::is_id(bulletin.daemon())) {
      heard.push_back(std::move(bulletin));
    }
  }
  return heard;
}

}  // namespace laxity::nats
