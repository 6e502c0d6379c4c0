#include <gtest/gtest.h>

#include <cmath>
#include <memory>

#include "target.pb.h"
#include "wire/frame.hpp"
#include "wire/reply.hpp"
#include "wire/script.hpp"

using namespace laxity;
using wire::Ticks;

namespace {

pb::Scenario one_task() {
  pb::Scenario message;
  message.set_version(wire::protocol_version);
  message.set_origin(1000);
  message.set_arrivals_end(std::uint64_t{1} << 40);
  message.set_queue_depth(2);
  pb::Actor& actor = *message.add_actors();
  actor.set_is_task(true);
  actor.set_first_arrival(1000);
  actor.set_period(100);
  return message;
}

std::unique_ptr<wire::Scenario> decoded(const std::string& bytes) {
  auto scenario = std::make_unique<wire::Scenario>();
  const bool good =
      wire::decode({reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()}, *scenario);
  return good ? std::move(scenario) : nullptr;
}

std::unique_ptr<wire::Scenario> decoded(const pb::Scenario& message) {
  return decoded(message.SerializeAsString());
}

std::vector<std::int64_t> arrivals(const pb::Scenario& message, std::size_t count) {
  const auto scenario = decoded(message);
  const wire::Script script(*scenario, wire::ThreadId{0});
  std::vector<std::int64_t> times;
  for (wire::Job job = script.first(); job.exists() && times.size() < count; script.advance(job)) {
    times.push_back((job.arrival - scenario->origin).count());
  }
  return times;
}

void inject(pb::Scenario& message, pb::Injection::Kind kind, std::uint32_t job, std::uint32_t amount,
            std::uint32_t count = 0) {
  pb::Injection& injection = *message.add_injections();
  injection.set_kind(kind);
  injection.set_job(job);
  injection.set_amount(amount);
  injection.set_argument(count);
  message.mutable_actors(0)->set_injections_end(message.injections_size());
}

}  // namespace

// ST's application note on the CRC unit gives this result for this word.
TEST(Crc, IsTheChipsOwn) { EXPECT_EQ(wire::crc_of(std::array{0x12345678U}), 0xDF8A8A2BU); }

TEST(Decode, ReadsWhatProtobufWrites) {
  pb::Scenario message = one_task();
  message.set_protocol(pb::Scenario::CEILING_AT_LOCK);
  message.mutable_actors(0)->set_deadline(std::uint64_t{1} << 35);
  message.mutable_actors(0)->set_seed(UINT32_MAX);
  const auto scenario = decoded(message);
  ASSERT_TRUE(scenario);
  EXPECT_EQ(scenario->protocol, wire::Scenario::Protocol::ceiling_at_lock);
  EXPECT_EQ(scenario->actors[0].deadline, Ticks{std::int64_t{1} << 35});
  EXPECT_EQ(scenario->actors[0].seed, UINT32_MAX);
}

TEST(Decode, RefusesWhatIsUnsafeToRun) {
  const std::vector<void (*)(pb::Scenario&)> damages{
      [](pb::Scenario& message) { message.set_version(2); },
      [](pb::Scenario& message) { message.set_queue_depth(9); },
      [](pb::Scenario& message) { message.set_scheduler(pb::Scenario::SHARE); },
      [](pb::Scenario& message) { message.mutable_actors(0)->set_period(0); },
      [](pb::Scenario& message) { message.mutable_actors(0)->set_period(UINT64_MAX); },
      [](pb::Scenario& message) { message.mutable_actors(0)->set_level(256); },
      [](pb::Scenario& message) { message.mutable_actors(0)->set_server(1); },
      [](pb::Scenario& message) { message.mutable_actors(0)->set_steps_end(1); },
      [](pb::Scenario& message) { *message.add_actors() = message.actors(0); },
      [](pb::Scenario& message) {
        message.add_steps()->set_kind(pb::Step::LOCK);
        message.mutable_actors(0)->set_steps_end(1);
      },
      [](pb::Scenario& message) {
        for (int count = 0; count < 129; ++count) message.add_bins();
      }};
  for (const auto damage : damages) {
    pb::Scenario message = one_task();
    damage(message);
    EXPECT_FALSE(decoded(message)) << &damage - damages.data();
  }
  const std::string whole = one_task().SerializeAsString();
  EXPECT_FALSE(decoded(whole.substr(0, whole.size() - 1)));
  EXPECT_FALSE(decoded(whole + "\x78\x01")) << "an unknown field";
}

TEST(Reply, IsReadByProtobuf) {
  std::array<std::uint8_t, wire::Reply::max_bytes> bytes{};
  const wire::Reply reply{wire::Reply::Kind::crashed, 0x08001234, UINT32_MAX, 7, 300, true};
  pb::Reply message;
  ASSERT_TRUE(message.ParseFromArray(bytes.data(), static_cast<int>(reply.encode(bytes.data()))));
  EXPECT_EQ(message.kind(), pb::Reply::CRASHED);
  EXPECT_EQ(message.detail(), 0x08001234U);
  EXPECT_EQ(message.fault_status(), UINT32_MAX);
  EXPECT_EQ(message.fault_address(), 7U);
  EXPECT_EQ(message.lost_frames(), 300U);
  EXPECT_TRUE(message.external_clock());
  EXPECT_EQ(message.version(), wire::protocol_version);
}

TEST(Script, ArrivalsStopStrictlyBeforeTheEnd) {
  pb::Scenario message = one_task();
  message.set_arrivals_end(1300);
  EXPECT_EQ(arrivals(message, 9), (std::vector<std::int64_t>{0, 100, 200}));
}

TEST(Script, AnEarlyJobLeavesTheGridAloneAndABurstMovesIt) {
  pb::Scenario message = one_task();
  inject(message, pb::Injection::EARLY, 1, 30);
  inject(message, pb::Injection::BURST, 2, 10, 2);
  EXPECT_EQ(arrivals(message, 6), (std::vector<std::int64_t>{0, 70, 200, 210, 220, 320}));
}

// An exponential time has its mean as its standard deviation, and passes it with probability 1/e.
TEST(Script, PoissonGapsAreExponential) {
  pb::Scenario message = one_task();
  message.mutable_actors(0)->set_arrivals(pb::Actor::POISSON);
  message.mutable_actors(0)->set_extra_gap(10'000);
  const auto times = arrivals(message, 40'001);
  double above_mean = 0;
  for (std::size_t job = 1; job < times.size(); ++job) above_mean += times[job] - times[job - 1] > 10'100;
  EXPECT_NEAR(times.back() / 40'000.0, 10'100, 4 * 10'000 / 200.0);
  EXPECT_NEAR(above_mean / 40'000, std::exp(-1.0), 4 * 0.48 / 200);
}

TEST(Script, DrawsFollowTheHistogram) {
  pb::Scenario message = one_task();
  for (const auto [low, high, weight] : {std::array{10, 11, 3}, {50, 50, 4}}) {
    pb::Bin& bin = *message.add_bins();
    bin.set_low(low);
    bin.set_high(high);
    bin.set_weight_so_far(weight);
  }
  message.mutable_actors(0)->set_bins_end(2);
  const auto scenario = decoded(message);
  std::map<std::uint32_t, double> shares;
  for (std::uint32_t job = 0; job < 40'000; ++job) {
    shares[wire::Script(*scenario, wire::ThreadId{0}).drawn_run({.number = job}).count()] += 1.0 / 40'000;
  }
  EXPECT_EQ(shares.size(), 3U);
  EXPECT_NEAR(shares[10], 0.375, 0.01);
  EXPECT_NEAR(shares[11], 0.375, 0.01);
  EXPECT_NEAR(shares[50], 0.25, 0.01);
}
