#include "evidence/laxity_kernel/trace/reader.hpp"

#include <gtest/gtest.h>

#include <utility>

using namespace laxity;
using wire::FrameKind;
using wire::Record;
using wire::RecordKind;
using Bytes = std::vector<std::uint8_t>;

namespace {

constexpr std::uint32_t nonce = 77;

Bytes reply(std::uint32_t sequence, wire::Reply::Kind kind, std::uint32_t of_run = nonce) {
  Bytes payload(wire::Reply::max_bytes);
  payload.resize(wire::Reply{kind}.encode(payload.data()));
  return trace::make_frame(FrameKind::reply, of_run, sequence, payload);
}

Bytes records(std::uint32_t sequence, const std::vector<Record>& all, FrameKind kind = FrameKind::trace,
              std::uint32_t of_run = nonce) {
  return trace::make_frame(kind, of_run, sequence,
                           {reinterpret_cast<const std::uint8_t*>(all.data()), 4 * all.size()});
}

struct Result {
  std::vector<trace::Episode> episodes;
  trace::Ending ending;
};

// Delivers the bytes three at a time, so that every frame is split.
Result read(const std::vector<Bytes>& parts) {
  Bytes bytes;
  for (const Bytes& part : parts) bytes.insert(bytes.end(), part.begin(), part.end());
  std::span<const std::uint8_t> rest = bytes;
  trace::Reader reader(
      [&rest] {
        const std::size_t size = std::min<std::size_t>(3, rest.size());
        return std::exchange(rest, rest.subspan(size)).first(size);
      },
      nonce);
  Result result;
  for (trace::Episode episode; reader.next(episode);) result.episodes.push_back(episode);
  result.ending = reader.ending();
  return result;
}

const Bytes accepted = reply(0, wire::Reply::Kind::accepted);
const Bytes first = records(1, {Record::make(RecordKind::release_and_run, 4, 0)});
const Bytes second = records(2, {Record::make(RecordKind::finish, wire::max_actors, 500)});
const Bytes ended = reply(3, wire::Reply::Kind::ended);

}  // namespace

TEST(Reader, AnEventAtTimeZeroIsAnEvent) {
  const Result result = read({accepted, first, second, ended});
  ASSERT_EQ(result.episodes.size(), 2U);
  EXPECT_EQ(result.episodes[0].time, wire::Time{});
  EXPECT_EQ(result.episodes[0].event, wire::Event::release);
  EXPECT_EQ(result.episodes[1].previous, wire::ThreadId{4});
  EXPECT_EQ(result.episodes[1].next, wire::idle_thread);
  EXPECT_EQ(result.ending.loss, "");
}

TEST(Reader, TimeGoesOnPastTheStampsWrapAndTheTimers) {
  const auto stay = [](std::uint32_t stamp) { return Record::make(RecordKind::release_and_stay, 0, stamp); };
  const Result result = read(
      {accepted,
       records(1, {stay(4'194'000), stay(96), Record::make_wide(RecordKind::time_high, 3000), stay(5)})});
  ASSERT_EQ(result.episodes.size(), 3U);
  EXPECT_EQ(result.episodes[1].time.time_since_epoch().count(), 4'194'400);
  EXPECT_EQ(result.episodes[2].time.time_since_epoch().count(), 12'582'912'005);
}

TEST(Reader, NoiseStaleFramesAndRepeatsAreHarmless) {
  const Bytes stale = records(1, {Record::make(RecordKind::finish, 1, 1)}, FrameKind::trace, 5);
  const Bytes cut_stale(stale.begin(), stale.end() - 7);
  const Bytes long_header{0xA5, 0x5A, 0xF0, 0x00};
  const Result result =
      read({stale, cut_stale, accepted, {'A', 'T', '\r'}, first, first, long_header, second, ended});
  EXPECT_EQ(result.episodes.size(), 2U);
  EXPECT_EQ(result.ending.loss, "");
}

TEST(Reader, EveryFlippedBitIsALoss) {
  for (std::size_t bit = 0; bit < 8 * first.size(); ++bit) {
    Bytes damaged = first;
    damaged[bit / 8] ^= 1 << bit % 8;
    const Result result = read({accepted, damaged, second, ended});
    EXPECT_TRUE(result.episodes.empty());
    EXPECT_NE(result.ending.loss.find("dropped or damaged"), std::string::npos) << bit;
  }
}

TEST(Reader, NamesAnOverflowACutAndAReset) {
  EXPECT_NE(read({accepted, records(3, {{}}, FrameKind::trace_after_overflow)})
                .ending.loss.find("overflowed, and 2 frames"),
            std::string::npos);
  EXPECT_EQ(read({accepted, first}).ending.loss, "the trace stops before the end of the run");
  EXPECT_TRUE(read({accepted, first, reply(0, wire::Reply::Kind::booted, 0)}).ending.target_reset);
}
