#include "evidence/laxity_kernel/cross_check/witnesses.hpp"

#include <gmock/gmock.h>

#include <utility>

#include "support/base/errors.hpp"

namespace laxity::cross_check {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;
using wire::Record;
using wire::RecordKind;
using wire::Reply;
using FindingKind = events::Finding::Kind;

// A whole run by hand, which each test damages in one way. The run starts at the target's tick 1000 and at
// the analyzer's 7 ms. Thread 2 is released at 2 ms and finishes at 3 ms, and the run is drained at 5 ms.
class HandMadeRun : public testing::Test, capture::PinSource {
 protected:
  static constexpr std::uint32_t nonce = 77;
  static constexpr std::uint32_t origin = 1000;
  static constexpr std::uint32_t ms = 84'000;
  // Positions in `pins`.
  enum { start_entry = 11, start_exit, release_entry, release_exit, finish_entry, finish_exit, end_entry };

  HandMadeRun() {
    for (const std::uint8_t code : {0, 1, 2, 4, 8, 16, 32, 64, 128, 255, 0})
      pins.push_back({capture::SampleTime{std::ssize(pins) * 20us}, code});
    // A call enters with 0xC0, an interrupt with 0x40, and thread n's finish with 0x81 + n. Thread n runs
    // as n + 1, and the idle thread is 60.
    const std::pair<Duration, std::uint8_t> codes[] = {{0us, 0xC0},    {4us, 61},      {2000us, 0x40},
                                                       {2003us, 3},    {3000us, 0x83}, {3002us, 61},
                                                       {5000us, 0xC0}, {5001us, 61},   {5010us, 0}};
    for (const auto& [time, code] : codes) pins.push_back({capture::SampleTime{7ms + time}, code});
  }

  void delay_pins_from(std::size_t first, Duration by) {
    for (capture::PinChange& change : std::span(pins).subspan(first)) change.time += by;
  }

  // Fills `episodes`, and returns the fault.
  std::optional<events::Finding> follow() {
    std::vector<std::uint8_t> uart;
    std::uint32_t sequence = 0;
    const auto send = [&](wire::FrameKind kind, std::uint32_t of_run, const void* payload, std::size_t size) {
      const auto frame =
          trace::make_frame(kind, of_run, sequence++, {static_cast<const std::uint8_t*>(payload), size});
      uart.insert(uart.end(), frame.begin(), frame.end());
    };
    const auto answer = [&](const std::optional<Reply>& reply) {
      std::uint8_t payload[Reply::max_bytes];
      if (reply)
        send(wire::FrameKind::reply, reply->kind == Reply::Kind::booted ? 0 : nonce, payload,
             reply->encode(payload));
    };
    answer(first_reply);
    if (!records.empty()) send(wire::FrameKind::trace, nonce, records.data(), 4 * records.size());
    sequence += frames_lost_at_the_end;
    answer(last_reply);

    delivered_ = 0;
    episodes.clear();
    Witnesses witnesses(
        [unread = std::span<const std::uint8_t>(uart)]() mutable { return std::exchange(unread, {}); }, nonce,
        *this, 24'000'000, wire::Time{wire::Ticks{origin}});
    for (TimedEpisode episode; witnesses.next(episode);) episodes.push_back(episode);
    return witnesses.fault();
  }

  void expect_fault(FindingKind kind, const std::string& words, std::size_t sound_episodes) {
    const std::optional<events::Finding> fault = follow();
    ASSERT_TRUE(fault) << words;
    EXPECT_EQ(fault->kind, kind) << fault->message;
    EXPECT_THAT(fault->message, HasSubstr(words));
    EXPECT_EQ(episodes.size(), sound_episodes) << fault->message;
    EXPECT_EQ(fault->time, episodes.empty() ? Instant{} : episodes.back().exit);
  }

  std::optional<Reply> first_reply = Reply{.kind = Reply::Kind::accepted, .external_clock = true};
  std::vector<Record> records{
      Record::make(RecordKind::dispatch, 60, origin),
      Record::make(RecordKind::release_and_run, 2, origin + 2 * ms),
      Record::make(RecordKind::finish, 60, origin + 3 * ms),
      Record::make(RecordKind::event, static_cast<std::uint32_t>(wire::Event::drained), 0),
      Record::make(RecordKind::dispatch, 60, origin + 5 * ms)};
  std::uint32_t frames_lost_at_the_end = 0;
  std::optional<Reply> last_reply = Reply{.kind = Reply::Kind::ended, .external_clock = true};
  std::vector<capture::PinChange> pins;
  std::size_t damaged_from = SIZE_MAX;
  std::vector<TimedEpisode> episodes;

 private:
  // One at a time, so that every episode spans two batches.
  std::span<const capture::PinChange> next() override {
    if (delivered_ == damaged_from) throw InputError("capture.vcd is damaged");
    if (delivered_ == pins.size()) return {};
    return {&pins[delivered_++], 1};
  }

  std::size_t delivered_ = 0;
};

TEST_F(HandMadeRun, AgreementGivesEachEpisodeOnTheRunsClock) {
  EXPECT_FALSE(follow());
  std::vector<std::pair<double, double>> times;
  for (const TimedEpisode& episode : episodes) times.emplace_back(to_us(episode.entry), to_us(episode.exit));
  EXPECT_EQ(times, (decltype(times){{0, 4}, {2000, 2003}, {3000, 3002}, {5000, 5001}}));
}

TEST_F(HandMadeRun, EveryWrongBitOfEveryCodeEndsTheEvidence) {
  for (std::size_t change = start_entry; change <= end_entry + 1; ++change) {
    for (int pin = 0; pin < 8; ++pin) {
      pins[change].code ^= 1 << pin;
      expect_fault(FindingKind::evidence_lost, "differ in PC" + std::to_string(pin),
                   (change - start_entry) / 2);
      pins[change].code ^= 1 << pin;
    }
  }
}

// 1 ms after the release the clocks may differ by two samples and the jitter, 383 ns, and by the
// uncertainty of a rate that was fitted over 2 ms, (383 ns / 2 ms + 2 ppm) * 1 ms = 194 ns.
TEST_F(HandMadeRun, AJumpInTimeEndsTheEvidence) {
  delay_pins_from(finish_entry, 600ns);
  expect_fault(FindingKind::evidence_lost, "disagree by 0.6 us", 2);
  delay_pins_from(finish_entry, -1200ns);
  expect_fault(FindingKind::evidence_lost, "disagree by 0.6 us", 2);
  delay_pins_from(finish_entry, 900ns);
  EXPECT_FALSE(follow());
}

TEST_F(HandMadeRun, ClocksThatDifferFromTheStartAreTheBenchsFault) {
  // 2 ms on the target are 2.5 ms on the analyzer.
  delay_pins_from(release_entry, 500us);
  expect_fault(FindingKind::bench_fault, "200000 ppm slow", 1);
}

TEST_F(HandMadeRun, AShortCaptureIsLostEvidence) {
  for (std::size_t size = end_entry + 1; size >= start_entry; --size) {
    pins.resize(size);
    expect_fault(FindingKind::evidence_lost, "the capture ends", (size - start_entry) / 2);
  }
}

TEST_F(HandMadeRun, ADamagedCaptureIsLostEvidence) {
  damaged_from = finish_exit;
  expect_fault(FindingKind::evidence_lost, "capture.vcd is damaged", 2);
}

TEST_F(HandMadeRun, SwappedWiresAreNamedBeforeAnyEpisode) {
  std::swap(pins[1].code, pins[2].code);
  expect_fault(FindingKind::bench_fault, "swapped", 0);
}

TEST_F(HandMadeRun, ATraceMustBeWholeToItsLastReply) {
  frames_lost_at_the_end = 1;
  expect_fault(FindingKind::evidence_lost, "gap at frame 2", 4);
  last_reply.reset();
  expect_fault(FindingKind::evidence_lost, "stops before the end", 4);
}

TEST_F(HandMadeRun, ATraceMustHaveTheEpisodeThatEndsTheRun) {
  records.resize(3);
  expect_fault(FindingKind::evidence_lost, "lacks the episode that ends the run", 3);
}

TEST_F(HandMadeRun, WithNoFrameAtAllThePinsAreNotBlamed) {
  first_reply = last_reply = std::nullopt;
  records.clear();
  pins.resize(1);
  expect_fault(FindingKind::evidence_lost, "no frame of this run", 0);
}

TEST_F(HandMadeRun, TheTargetsLastReplyExplainsWhatIsMissing) {
  records.resize(2);
  last_reply = Reply{
      .kind = Reply::Kind::crashed, .detail = 0x0800'1234, .fault_status = 0x8200, .fault_address = 0xBAD};
  expect_fault(FindingKind::firmware_fault, "pc 0x08001234 (CFSR 0x00008200, BFAR 0x00000bad)", 2);
  last_reply = Reply{.kind = Reply::Kind::stack_overflow, .detail = 2};
  expect_fault(FindingKind::firmware_fault, "stack", 2);
  EXPECT_EQ(follow().value().actor, ActorId{2});
  last_reply = Reply{.kind = Reply::Kind::misuse};
  expect_fault(FindingKind::firmware_fault, "lock", 2);
  last_reply = Reply{.kind = Reply::Kind::booted};
  expect_fault(FindingKind::bench_fault, "reset in mid-run", 2);
}

TEST_F(HandMadeRun, AWholeRunOnTheRcOscillatorIsNoEvidence) {
  first_reply->external_clock = false;
  expect_fault(FindingKind::bench_fault, "RC oscillator", 4);
}

}  // namespace
}  // namespace laxity::cross_check
