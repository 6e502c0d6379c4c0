// For this library's tests: a bench that does what a test has scheduled, on a clock that only waits advance.
#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <utility>

#include "bench/drivers/bench.hpp"
#include "evidence/laxity_kernel/trace/frames.hpp"
#include "support/base/errors.hpp"
#include "wire/pins.hpp"

namespace laxity::target {

class FakeBench final : public bench::Bench, bench::Probe, bench::SerialLink, bench::Analyzer {
 public:
  bench::Probe& probe() override { return *this; }
  bench::SerialLink& serial() override { return *this; }
  bench::Analyzer& analyzer() override { return *this; }
  void wait(Duration time) override {
    const Duration end = now + time;
    while (!schedule_.empty() && schedule_.begin()->first <= end) {
      const auto due = schedule_.extract(schedule_.begin());
      now = due.key();
      due.mapped()();
    }
    now = end;
  }

  void after(Duration delay, std::function<void()> action) {
    schedule_.emplace(now + delay, std::move(action));
  }

  void send(wire::FrameKind kind, std::uint32_t of_run, std::span<const std::uint8_t> payload) {
    const auto frame = trace::make_frame(kind, of_run, of_run == 0 ? 0 : sequence_++, payload);
    unread_bytes_.insert(unread_bytes_.end(), frame.begin(), frame.end());
    sent.insert(sent.end(), frame.begin(), frame.end());
  }
  // A greeting belongs to no run.
  void reply(const wire::Reply& reply) {
    std::uint8_t payload[wire::Reply::max_bytes];
    send(wire::FrameKind::reply, reply.kind == wire::Reply::Kind::booted ? 0 : nonce,
         {payload, reply.encode(payload)});
  }
  void show(std::uint8_t code) { unread_changes_.push_back({capture::SampleTime{now}, code}); }
  void walk_pins() {
    for (const int code : {1, 2, 4, 8, 16, 32, 64, 128, 255, 0}) show(static_cast<std::uint8_t>(code));
  }

  bool greets = true;
  std::function<void()> on_scenario = [] {};
  std::vector<std::string> failing_calls;

  Duration now{};
  std::vector<std::string> calls;      // to the probe and the analyzer, and each write
  std::vector<std::uint8_t> received;  // the last frame
  std::uint32_t nonce = 0;             // of that frame
  std::vector<std::uint8_t> sent;
  std::vector<capture::PinChange> delivered;  // by the analyzer
  capture::SampleTime delivered_until;

 private:
  void call(const std::string& name) {
    calls.push_back(name);
    if (std::ranges::count(failing_calls, name) > 0) throw BenchError(name + " failed.");
  }

  void flash(const std::filesystem::path& /*elf*/) override { call("flash"); }
  void reset() override {
    call("reset");
    if (greets) reply({.kind = wire::Reply::Kind::booted});
  }
  void halt() override { call("halt"); }
  std::string post_mortem() override {
    call("post_mortem");
    return "pc 0x08000100";
  }
  std::string unique_id() override { return {}; }
  bool is_virtual() override { return true; }
  std::string log() override { return {}; }

  void write(std::span<const std::uint8_t> bytes) override {
    call("write");
    received.assign(bytes.begin(), bytes.end());
    std::vector<std::uint32_t> words(bytes.size() / 4);
    std::ranges::copy(bytes, reinterpret_cast<std::uint8_t*>(words.data()));
    nonce = wire::FrameHeader::from(words.data()).nonce;
    on_scenario();
  }
  void read(std::vector<std::uint8_t>& bytes) override {
    std::ranges::copy(std::exchange(unread_bytes_, {}), std::back_inserter(bytes));
  }

  void start() override {
    call("start");
    show(wire::pins::stopped);
  }
  capture::SampleTime read(std::vector<capture::PinChange>& changes) override {
    std::ranges::copy(unread_changes_, std::back_inserter(changes));
    std::ranges::copy(std::exchange(unread_changes_, {}), std::back_inserter(delivered));
    return delivered_until = capture::SampleTime{now};
  }
  void stop() override { call("stop"); }

  std::multimap<Duration, std::function<void()>> schedule_;
  std::uint32_t sequence_ = 0;
  std::vector<std::uint8_t> unread_bytes_;
  std::vector<capture::PinChange> unread_changes_;
};

}  // namespace laxity::target
