#include "bench/target/session.hpp"

#include <gmock/gmock.h>

#include "bench/target/fake_bench.hpp"
#include "model/plan/reader.hpp"

namespace laxity::target {
namespace {

using namespace std::chrono_literals;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Optional;
using testing::ThrowsMessage;
using ReplyKind = wire::Reply::Kind;

class Recording : public testing::Test, capture::PinSink {
 protected:
  std::optional<std::string> run() {
    const auto keep = [this](std::span<const std::uint8_t> bytes) {
      uart.insert(uart.end(), bytes.begin(), bytes.end());
    };
    return record(board, plan, made, Nonce{77},
                  {keep, *this, [this](Duration passed) { progress.push_back(passed); }, &stop});
  }

  // The agent accepts the scenario and starts the run. `then` follows 50 ms later.
  void start_and(std::function<void()> then) {
    board.on_scenario = [this, then] {
      board.reply({.kind = ReplyKind::accepted});
      board.walk_pins();
      board.show(1);
      board.after(50ms, then);
    };
  }
  void end_run() {
    board.show(wire::pins::stopped);
    board.reply({.kind = ReplyKind::ended});
  }
  void keep_pins_busy() {
    board.show(board.delivered.back().code == 1 ? 2 : 1);
    board.after(100ms, [this] { keep_pins_busy(); });
  }

  // However a run ends, all that was read is kept, and the pins' file is finished once.
  void TearDown() override {
    if (disk_full) return;
    EXPECT_THAT(ends, ElementsAre(board.delivered_until));
    EXPECT_EQ(uart, board.sent);
    EXPECT_EQ(pins, board.delivered);
  }

  const plan::Plan plan = plan::parse_plan(R"(scheduler: rm
duration: 80ms
grace: 20ms
tasks:
  - {name: a, period: 10ms, body: [{call: known, wcet: 1ms}]}
  - {name: b, period: 10ms, body: [{call: filter, wcet: 1ms}]})",
                                           "plan.yaml");
  const Scenario made = scenario::make_scenario(plan, scenario::nominal_timing(plan));
  FakeBench board;
  std::atomic<bool> stop = false;
  bool disk_full = false;
  std::vector<Duration> progress;

 private:
  void write(std::span<const capture::PinChange> changes) override {
    if (disk_full) throw WriteError("the disk is full");
    pins.insert(pins.end(), changes.begin(), changes.end());
  }
  void finish(capture::SampleTime end) override { ends.push_back(end); }

  std::vector<std::uint8_t> uart;
  std::vector<capture::PinChange> pins;
  std::vector<capture::SampleTime> ends;
};

TEST_F(Recording, CapturesFromBeforeTheScenarioIsSentUntilTheRunEnds) {
  start_and([this] { end_run(); });
  EXPECT_EQ(run(), std::nullopt);
  EXPECT_THAT(board.calls, ElementsAre("reset", "start", "write", "stop"));
  EXPECT_EQ(board.received, trace::make_frame(wire::FrameKind::scenario, 77, 0, made.message));
  EXPECT_LT(board.now, 60ms);
  EXPECT_TRUE(std::ranges::is_sorted(progress));
  EXPECT_THAT(progress, testing::Contains(50ms));
}

TEST_F(Recording, WaitsForAnAnalyzerThatDeliversLate) {
  start_and([this] {
    board.reply({.kind = ReplyKind::ended});
    board.after(400ms, [this] { board.show(wire::pins::stopped); });
  });
  EXPECT_EQ(run(), std::nullopt);
  EXPECT_EQ(board.delivered.back().code, wire::pins::stopped);
}

TEST_F(Recording, GoesOnWithoutAGreeting) {
  board.greets = false;
  start_and([this] { end_run(); });
  EXPECT_EQ(run(), std::nullopt);
}

TEST_F(Recording, SendsTheScenarioAgainIfItWasLost) {
  start_and([this] { end_run(); });
  board.on_scenario = [start = board.on_scenario, attempt = 0]() mutable {
    if (++attempt == 3) start();
  };
  EXPECT_EQ(run(), std::nullopt);
  EXPECT_THAT(board.calls, ElementsAre("reset", "start", "write", "write", "write", "stop"));
}

TEST_F(Recording, GivesUpAfterThreeAttempts) {
  EXPECT_THAT(run(),
              Optional(AllOf(HasSubstr("booted, and then did not answer"), HasSubstr("pc 0x08000100"))));
  EXPECT_THAT(board.calls, ElementsAre("reset", "start", "write", "write", "write", "post_mortem", "stop"));
}

TEST_F(Recording, BlamesThePortIfNothingEverCame) {
  board.greets = false;
  EXPECT_THAT(run(), Optional(HasSubstr("Check the fixture's port")));
}

TEST_F(Recording, AnotherRunsRepliesAreNoAnswer) {
  board.on_scenario = [this] {
    board.nonce = 78;
    board.reply({.kind = ReplyKind::accepted});
    end_run();
  };
  EXPECT_THAT(run(), Optional(HasSubstr("did not answer")));
}

TEST_F(Recording, NoticesAResetInMidRun) {
  start_and([this] { board.reply({.kind = ReplyKind::booted}); });
  EXPECT_EQ(run(), "the target was reset in mid-run.");
  EXPECT_THAT(board.calls, ElementsAre("reset", "start", "write", "halt", "stop"));
}

TEST_F(Recording, RefusesAnotherProtocolVersion) {
  board.on_scenario = [this] { board.reply({.kind = ReplyKind::accepted, .version = 99}); };
  EXPECT_THAT(run(), Optional(HasSubstr("It speaks protocol 99")));
}

TEST_F(Recording, ReportsARefusedScenario) {
  board.on_scenario = [this] { board.reply({.kind = ReplyKind::malformed}); };
  EXPECT_THAT(run(), Optional(HasSubstr("refused the scenario")));
}

TEST_F(Recording, ReportsAStoppedClock) {
  board.on_scenario = [this] { board.reply({.kind = ReplyKind::clock_stopped}); };
  EXPECT_THAT(run(), Optional(HasSubstr("its timer does not count")));
}

TEST_F(Recording, AnUnknownFunctionIsAMistakeInThePlan) {
  board.on_scenario = [this] {
    board.reply({.kind = ReplyKind::unknown_function, .detail = wire::name_hash("filter")});
  };
  EXPECT_THAT([this] { run(); }, ThrowsMessage<InputError>(
                                     HasSubstr("plan.yaml:6: call: the firmware has no function 'filter'")));
  EXPECT_EQ(board.calls.back(), "stop");
}

TEST_F(Recording, SilentPinsAreAHang) {
  start_and([] {});
  EXPECT_THAT(run(), Optional(AllOf(HasSubstr("silent for 2.5 s"), HasSubstr("pc 0x08000100"))));
  EXPECT_THAT(board.now, AllOf(testing::Gt(2500ms), testing::Lt(2520ms)));
}

TEST_F(Recording, ABusyTargetMustStillEndInTime) {
  start_and([this] { keep_pins_busy(); });
  EXPECT_THAT(run(), Optional(HasSubstr("did not end the run in time")));
  // The duration and the grace with 2% on top, and the longest silence.
  EXPECT_THAT(board.now, AllOf(testing::Ge(102ms + 2500ms), testing::Lt(2620ms)));
  EXPECT_EQ(progress.back(), 80ms);
}

TEST_F(Recording, StoppedPinsWithoutALastReplyAreLostBytes) {
  start_and([this] { board.show(wire::pins::stopped); });
  EXPECT_THAT(run(), Optional(HasSubstr("its last UART bytes never came")));
}

TEST_F(Recording, TheStopFlagHaltsTheTargetAtOnce) {
  start_and([this] { stop = true; });
  EXPECT_EQ(run(), "the run was interrupted.");
  EXPECT_LT(board.now, 60ms);
  EXPECT_THAT(board.calls, ElementsAre("reset", "start", "write", "halt", "stop"));
}

TEST_F(Recording, AFailingProbeIsReportedAndNoCaptureIsStopped) {
  board.failing_calls = {"reset", "halt"};
  EXPECT_EQ(run(), "reset failed. The probe failed too: halt failed.");
  EXPECT_THAT(board.calls, ElementsAre("reset", "halt"));
}

TEST_F(Recording, AnAnalyzerThatFailsToStopLosesNothing) {
  board.failing_calls = {"stop"};
  start_and([this] { end_run(); });
  EXPECT_EQ(run(), std::nullopt);
}

TEST_F(Recording, AFullDiskIsNotTheBenchsFault) {
  start_and([this] {
    disk_full = true;
    board.show(2);
  });
  EXPECT_THROW(run(), WriteError);
  EXPECT_THAT(board.calls, testing::Contains("halt"));
}

}  // namespace
}  // namespace laxity::target
