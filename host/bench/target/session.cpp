#include "bench/target/session.hpp"

#include <fmt/core.h>

#include "bench/target/short_run.hpp"
#include "evidence/laxity_kernel/cross_check/pin_walk.hpp"
#include "evidence/laxity_kernel/trace/frames.hpp"
#include "model/tolerances/tolerances.hpp"

namespace laxity::target {
namespace {

using namespace std::chrono_literals;
using Kind = wire::Reply::Kind;

constexpr Duration boot_time = 500ms;
constexpr Duration delivery_time = 1s;
constexpr Duration reply_time = 300ms;
constexpr int attempts = 3;

class Session {
 public:
  Session(bench::Bench& bench, const plan::Plan& plan, Nonce nonce, const Recorder& recorder)
      : bench_(bench), plan_(plan), nonce_(static_cast<std::uint32_t>(nonce)), recorder_(recorder) {}

  void run(const Scenario& scenario) {
    bench_.probe().reset();
    // The greeting may be lost while a port comes back, so go on without it.
    wait_until(boot_time, 1ms, [this] { return booted_; });
    bench_.analyzer().start();
    capturing_ = true;
    load(scenario);
    await_end();
  }

  // Stops the analyzer and ends the pins' file, also after a failure.
  void close() {
    try {
      if (capturing_) bench_.analyzer().stop();
    } catch (const BenchError&) {  // the capture so far is kept, and judging it finds any gap
    }
    recorder_.pins.finish(captured_);
  }

  // Halts the target. Returns a sentence to append to the failure, if the probe has something to add.
  std::string post_mortem() {
    try {
      if (hung_) return " The probe found: " + bench_.probe().post_mortem();
      bench_.probe().halt();
    } catch (const BenchError& error) {
      return fmt::format(" The probe failed too: {}", error.what());
    }
    return {};
  }

 private:
  void load(const Scenario& scenario) {
    const auto frame = trace::make_frame(wire::FrameKind::scenario, nonce_, 0, scenario.message);
    constexpr Duration byte_time = 90us;  // at 115200 baud
    for (int attempt = 0; attempt < attempts && !answered_; ++attempt) {
      bench_.serial().write(frame);
      wait_until(reply_time + static_cast<std::int64_t>(frame.size()) * byte_time, 1ms,
                 [this] { return answered_; });
    }
    if (answered_) return;
    hung_ = true;
    throw BenchError(booted_ ? "the firmware booted, and then did not answer: it hangs, its clock stands "
                               "still, or no UART bytes get through."
                             : "the firmware does not answer on the serial port. Check the fixture's port, "
                               "and that its baud rate is the image's.");
  }

  void await_end() {
    const Duration began = waited_;
    last_pin_change_ = waited_;
    const Duration stride = std::clamp<Duration>(plan_.duration / 16, 2ms, 50ms);
    const Duration longest = plan_.duration + plan_.grace +
                             tolerance::run_length_excess.of(plan_.duration + plan_.grace) +
                             tolerance::longest_pin_silence;
    wait_until(longest, stride, [&] {
      if (recorder_.progress) recorder_.progress(std::min(waited_ - began, plan_.duration));
      return ended_ || waited_ - last_pin_change_ > tolerance::longest_pin_silence;
    });
    if (!ended_ && pins_ == wire::pins::stopped && last_pin_change_ > began) {
      throw BenchError(
          "the target stopped, and its last UART bytes never came: they were lost, or it hangs.");
    }
    if (!ended_) {
      hung_ = true;
      throw BenchError(
          waited_ - last_pin_change_ > tolerance::longest_pin_silence
              ? fmt::format("the pins have been silent for {}: the target hangs, its clock stands still, "
                            "or the analyzer sees nothing.",
                            to_text(tolerance::longest_pin_silence))
              : "the target did not end the run in time.");
    }
    // A real analyzer delivers later than the serial port does.
    wait_until(delivery_time, 1ms, [this] {
      return pins_ == wire::pins::stopped && change_count_ > cross_check::pin_walk_changes;
    });
  }

  template <typename Condition>
  void wait_until(Duration limit, Duration stride, Condition done) {
    for (const Duration end = waited_ + limit; waited_ < end && !done(); waited_ += stride) {
      if (recorder_.stop && *recorder_.stop) throw BenchError("the run was interrupted.");
      bench_.wait(stride);
      read_serial();
      if (capturing_) read_pins();
    }
  }

  void read_pins() {
    changes_.clear();
    captured_ = bench_.analyzer().read(changes_);
    if (changes_.empty()) return;
    recorder_.pins.write(changes_);
    change_count_ += changes_.size();
    pins_ = changes_.back().code;
    last_pin_change_ = waited_;
  }

  void read_serial() {
    bytes_.clear();
    bench_.serial().read(bytes_);
    if (!bytes_.empty()) recorder_.uart(bytes_);
    for (std::span<const std::uint8_t> input = bytes_; frames_.next(input);) {
      const bool ours = frames_.header().nonce == nonce_;
      answered_ |= ours;
      if (const auto reply = frames_.reply(); reply && (ours || frames_.header().nonce == 0))
        take(*reply, ours);
    }
  }

  void take(const wire::Reply& reply, bool ours) {
    if (reply.kind == Kind::clock_stopped)
      throw BenchError("the target's clock stands still: its timer does not count.");
    if (reply.kind == Kind::booted && answered_) throw BenchError("the target was reset in mid-run.");
    booted_ |= reply.kind == Kind::booted;
    if (!ours) return;
    if (reply.version != wire::protocol_version || reply.kind == Kind::malformed) {
      throw BenchError(
          fmt::format("the firmware refused the scenario. It speaks protocol {} and this program {}: "
                      "build the image with this version's kit.",
                      reply.version, wire::protocol_version));
    }
    if (reply.kind == Kind::unknown_function) refuse_call(reply.detail);
    ended_ = reply.kind != Kind::accepted;
  }

  void refuse_call(std::uint32_t hash) const {
    for (const plan::Task& task : plan_.tasks) {
      for (const plan::Step& step : task.body) {
        if (step.kind != plan::Step::Kind::call || wire::name_hash(step.function) != hash) continue;
        throw InputError(
            Place{plan_.file, task.line},
            fmt::format("call: the firmware has no function '{}'. Build an image with it, and give that "
                        "with --firmware",
                        step.function));
      }
    }
  }

  bench::Bench& bench_;
  const plan::Plan& plan_;
  const std::uint32_t nonce_;
  const Recorder& recorder_;
  trace::TargetFrames frames_;
  std::vector<std::uint8_t> bytes_;
  std::vector<capture::PinChange> changes_;
  capture::SampleTime captured_;
  Duration waited_{};
  Duration last_pin_change_{};
  std::uint64_t change_count_ = 0;
  std::uint8_t pins_ = wire::pins::stopped;
  bool booted_ = false;
  bool capturing_ = false;
  bool answered_ = false;
  bool ended_ = false;
  bool hung_ = false;
};

}  // namespace

std::optional<std::string> record(bench::Bench& bench, const plan::Plan& plan, const Scenario& scenario,
                                  Nonce nonce, const Recorder& recorder) {
  Session session(bench, plan, nonce, recorder);
  std::optional<std::string> failure;
  try {
    session.run(scenario);
  } catch (const WriteError&) {
    session.post_mortem();
    throw;
  } catch (const BenchError& error) {
    failure = error.what() + session.post_mortem();
  } catch (const InputError&) {
    session.close();
    throw;
  }
  session.close();
  return failure;
}

}  // namespace laxity::target
