// The parent's side of laxity-sigrok, the helper process that holds libsigrok.
#include <fmt/core.h>

#include <cstring>
#include <sstream>

#include "bench/drivers/child.hpp"
#include "bench/drivers/devices.hpp"
#include "bench/drivers/drivers.hpp"
#include "evidence/capture/live.hpp"
#include "support/base/errors.hpp"
#include "support/base/install.hpp"
#include "support/process/spawn.hpp"

namespace laxity::bench {
namespace {

using namespace std::chrono_literals;
using capture::SampleTime;

// An analyzer delivers in bursts, so one wait may be paid for by samples that came during the last.
constexpr Duration longest_burst = 50ms;
// On top of the timeout, for a served board on a busy host.
constexpr int slowest_pace = 100;

std::filesystem::path find_helper() {
  const std::filesystem::path helper = programs_folder() / "laxity-sigrok";
  if (process::find_program(helper)) return helper;
  throw BenchError(
      fmt::format("{} is missing. Install Laxity again, or build all its targets.", helper.string()));
}

std::string why_it_ended(Child& helper) {
  const std::optional<int> status = helper.finish(after(1s));
  if (const std::string own = helper.last_words("laxity-sigrok:"); !own.empty()) return own;
  const std::string others = helper.last_words();
  return fmt::format(
      "laxity-sigrok ended with status {}{}. Check that libsigrok is installed, and replug the analyzer.",
      status.value_or(-1), others.empty() ? "" : ": " + others);
}

class SigrokAnalyzer final : public LiveAnalyzer {
 public:
  SigrokAnalyzer(Fixture fixture, Duration timeout)
      : fixture_(std::move(fixture)), program_(find_helper()), timeout_(timeout) {}
  ~SigrokAnalyzer() override { stop(); }

  void start() override {
    stop();
    capture_ = {};
    std::vector<std::string> arguments{std::string(capture::live_protocol), "capture", fixture_.sigrok_driver,
                                       fixture_.analyzer_usb_port, std::to_string(fixture_.sample_rate_hz)};
    if (!fixture_.channels[0].empty())
      arguments.insert(arguments.end(), fixture_.channels.begin(), fixture_.channels.end());
    helper_.emplace(program_, std::move(arguments), Child::Options{});
    await(SampleTime{1ns}, after(timeout_));
    if (capture_.delivered == SampleTime{}) throw BenchError(*capture_.failure);
  }

  SampleTime read(std::vector<capture::PinChange>& changes) override {
    while (helper_ && take(WallClock::now())) {
    }
    // What came before a failure is evidence too.
    if (capture_.failure && capture_.changes.empty() && capture_.reported == capture_.delivered)
      throw BenchError(*capture_.failure);
    changes.insert(changes.end(), capture_.changes.begin(), capture_.changes.end());
    capture_.changes.clear();
    return capture_.reported = capture_.delivered;
  }

  void stop() override {
    if (helper_) helper_->finish(after(timeout_ / 5));
    helper_.reset();
  }

  void follow(Duration time) override {
    if (!helper_) return;
    capture_.followed = std::max(capture_.followed, capture_.delivered - longest_burst) + time;
    await(capture_.followed, after(timeout_ + slowest_pace * time));
  }

 private:
  void await(SampleTime goal, Deadline deadline) {
    while (helper_ && capture_.delivered < goal) {
      // Whatever has come counts first, since it may be this process that was held up.
      if (!take(std::min(deadline, capture_.heard + timeout_)) && helper_ && passed(deadline))
        fail(silence());
    }
  }

  // Takes one block of records, and says whether there was one.
  bool take(Deadline deadline) {
    std::string& bytes = capture_.bytes;
    const Child::Received received = helper_->receive(bytes, deadline);
    if (received == Child::Received::end) fail(why_it_ended(*helper_));
    if (received == Child::Received::nothing_yet && passed(capture_.heard + timeout_)) fail(silence());
    if (received != Child::Received::some) return false;

    capture_.heard = WallClock::now();
    std::size_t used = 0;
    for (capture::LiveRecord record; bytes.size() - used >= sizeof record; used += sizeof record) {
      std::memcpy(&record, bytes.data() + used, sizeof record);
      capture_.delivered = time_of(record.sample);
      if (record.is_change)
        capture_.changes.push_back({capture_.delivered, static_cast<std::uint8_t>(record.code)});
    }
    bytes.erase(0, used);
    return true;
  }

  // To the nearest nanosecond.
  SampleTime time_of(std::uint64_t sample) const {
    const std::uint64_t rate = fixture_.sample_rate_hz;
    const std::uint64_t nanoseconds =
        sample / rate * std::nano::den + (sample % rate * std::nano::den + rate / 2) / rate;
    return SampleTime{Duration{static_cast<std::int64_t>(nanoseconds)}};
  }

  std::string silence() const {
    return fmt::format(
        "the analyzer stalled {} into the capture. Replug it, or check that `laxity board` still runs.",
        to_text(capture_.delivered.time_since_epoch()));
  }

  void fail(std::string cause) {
    capture_.failure = std::move(cause);
    helper_.reset();
  }

  struct Capture {
    std::string bytes;
    std::vector<capture::PinChange> changes;
    SampleTime delivered;
    SampleTime reported;
    SampleTime followed;
    WallClock::time_point heard = WallClock::now();
    std::optional<std::string> failure;
  };

  Fixture fixture_;
  std::filesystem::path program_;
  Duration timeout_;
  std::optional<Child> helper_;
  Capture capture_;
};

}  // namespace

std::unique_ptr<LiveAnalyzer> open_analyzer(const Fixture& fixture, Duration timeout) {
  return std::make_unique<SigrokAnalyzer>(fixture, timeout);
}

std::vector<FoundAnalyzer> find_analyzers() {
  Child helper(find_helper(), {std::string(capture::live_protocol), "scan"}, {});
  const Deadline deadline = after(2 * default_timeout);
  std::string listing;
  while (helper.receive(listing, deadline) != Child::Received::end) {
    if (passed(deadline)) throw BenchError("the search for analyzers hangs. Replug them.");
  }
  if (helper.finish(deadline) != 0) throw BenchError(why_it_ended(helper));

  std::vector<FoundAnalyzer> analyzers;
  std::istringstream lines(listing);
  for (std::string line; std::getline(lines, line);) {
    FoundAnalyzer& found = analyzers.emplace_back();
    std::istringstream cells(line);
    for (std::string* cell : {&found.driver, &found.model, &found.usb_port}) std::getline(cells, *cell, '\t');
    for (std::string channel; std::getline(cells, channel, '\t');) found.channels.push_back(channel);
  }
  return analyzers;
}

}  // namespace laxity::bench
