// laxity-sigrok holds libsigrok, so that a driver that hangs or crashes takes only this process with it.
//
//   laxity-sigrok PROTOCOL scan
//   laxity-sigrok PROTOCOL capture DRIVER USB_PORT RATE_HZ [CHANNEL_OF_PC0 ... CHANNEL_OF_PC7]
//
// A capture writes capture::LiveRecords to standard output, until standard input ends.
#include <fcntl.h>
#include <fmt/core.h>
#include <glib-unix.h>
#include <unistd.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "bench/sigrok_helper/device.hpp"
#include "evidence/capture/live.hpp"
#include "support/base/errors.hpp"
#include "support/text/quantity.hpp"

namespace laxity::sigrok {
namespace {

// Never waits for the parent while samples flow, since the analyzer would overrun.
class Outbox {
 public:
  Outbox() { fcntl(STDOUT_FILENO, F_SETFL, O_NONBLOCK); }

  void add(std::span<const capture::LiveRecord> records) {
    constexpr std::size_t most_unsent = 256 << 20;
    if (bytes_.size() > most_unsent)
      throw BenchError(
          "the pins change faster than this host can store them. Check for a loose ground wire.");
    bytes_.append(reinterpret_cast<const char*>(records.data()), records.size_bytes());
    send();
  }

  void drain() {
    fcntl(STDOUT_FILENO, F_SETFL, 0);
    send();
  }

 private:
  void send() {
    for (ssize_t count; sent_ < bytes_.size() &&
                        (count = write(STDOUT_FILENO, bytes_.data() + sent_, bytes_.size() - sent_)) > 0;) {
      sent_ += static_cast<std::size_t>(count);
    }
    if (sent_ > bytes_.size() / 2) bytes_.erase(0, std::exchange(sent_, 0));
  }

  std::string bytes_;
  std::size_t sent_ = 0;
};

class Capture {
 public:
  Capture(sr_context* context, sr_dev_inst* device, const std::array<unsigned, 8>& bits)
      : device_(device), bits_(bits) {
    sr_session_new(context, &session_);
    sr_session_dev_add(session_, device);
    sr_session_datafeed_callback_add(session_, on_packet, this);
  }

  void run() {
    if (sr_session_start(session_) != SR_OK) {
      throw BenchError(
          fmt::format("the capture does not start{}. Try a lower rate, and channels D0 to D7.", complaint()));
    }
    g_unix_fd_add(STDIN_FILENO, static_cast<GIOCondition>(G_IO_IN | G_IO_HUP), on_stop, this);
    sr_session_run(session_);
    sr_dev_close(device_);
    if (stopped_) return;

    outbox_.drain();
    // After an overrun or an unplug, the driver ends the capture as if all were well.
    throw BenchError(failure_.value_or(
        fmt::format("the analyzer ended the capture by itself after {} samples{}: it was unplugged, or USB "
                    "could not keep up. Give it a USB bus of its own, or lower the rate.",
                    samples_, complaint())));
  }

 private:
  static gboolean on_stop(gint /*file*/, GIOCondition /*condition*/, void* self) {
    static_cast<Capture*>(self)->stopped_ = true;
    sr_session_stop(static_cast<Capture*>(self)->session_);
    return G_SOURCE_REMOVE;
  }

  // No exception may pass through libsigrok.
  static void on_packet(const sr_dev_inst* /*device*/, const sr_datafeed_packet* packet, void* self) {
    Capture& capture = *static_cast<Capture*>(self);
    if (packet->type != SR_DF_LOGIC || capture.stopped_ || capture.failure_) return;
    try {
      capture.take(*static_cast<const sr_datafeed_logic*>(packet->payload));
    } catch (const std::exception& error) {
      capture.failure_ = error.what();
      sr_session_stop(capture.session_);
    }
  }

  void take(const sr_datafeed_logic& logic) {
    if (logic.length == 0) return;
    if (!encoder_) encoder_.emplace(sample_bytes_ = logic.unitsize, bits_);
    if (logic.unitsize != sample_bytes_ || sample_bytes_ > capture::SampleScanner::widest_sample ||
        std::ranges::max(bits_) >= 8 * sample_bytes_) {
      throw BenchError(
          "the driver's samples do not hold the fixture's channels. Use the analyzer's first eight.");
    }
    samples_ += logic.length / sample_bytes_;
    records_.clear();
    encoder_->feed({static_cast<const std::uint8_t*>(logic.data), logic.length}, records_);
    outbox_.add(records_);
  }

  sr_dev_inst* device_;
  sr_session* session_ = nullptr;
  std::array<unsigned, 8> bits_;
  std::size_t sample_bytes_ = 0;
  std::optional<capture::LiveEncoder> encoder_;
  std::vector<capture::LiveRecord> records_;
  Outbox outbox_;
  std::uint64_t samples_ = 0;
  bool stopped_ = false;
  std::optional<std::string> failure_;
};

void run(std::span<const std::string> words) {
  constexpr std::size_t fixed_words = 5;
  const bool scan = words.size() == 2 && words[1] == "scan";
  const bool capture =
      (words.size() == fixed_words || words.size() == fixed_words + 8) && words[1] == "capture";
  if (!(scan || capture) || words[0] != capture::live_protocol) {
    throw InputError("this helper is started by laxity and laxityd of the same release.");
  }
  sr_context* const context = start_library();
  if (scan) return fmt::print("{}", list_analyzers(context));

  sr_dev_inst* const device = open_device(context, words[2], words[3]);
  const std::array<unsigned, 8> bits = choose_channels(device, words.subspan(fixed_words));
  set_sample_rate(device, text::parse_whole(words[4]));
  Capture(context, device, bits).run();
}

}  // namespace
}  // namespace laxity::sigrok

int main(int argc, char** argv) try {
  laxity::sigrok::run(std::vector<std::string>(argv + 1, argv + argc));
  return 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "laxity-sigrok: {}\n", error.what());
  const bool misused = dynamic_cast<const laxity::InputError*>(&error) != nullptr;
  return static_cast<int>(misused ? laxity::ExitCode::bad_input : laxity::ExitCode::inconclusive);
}
