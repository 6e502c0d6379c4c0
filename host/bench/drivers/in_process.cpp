#include "bench/drivers/virtual_bench.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <random>
#include <utility>

#include "bench/drivers/virtual_capture.hpp"
#include "bench/emulator/board.hpp"
#include "bench/emulator/image.hpp"
#include "support/base/errors.hpp"

namespace laxity::bench {
namespace {

using emulator::BoardTime;
using Kind = Fault::Kind;

bool has_fault(const Fixture& fixture, Kind kind) {
  return std::ranges::any_of(fixture.faults, [&](const Fault& fault) { return fault.kind == kind; });
}

// The host's serial port. Each fault acts on the bytes that come next.
class VirtualPort final : public SerialLink {
 public:
  VirtualPort(emulator::Board& board, bool keeps_stale_bytes)
      : board_(board), keeps_stale_bytes_(keeps_stale_bytes) {}

  void write(std::span<const std::uint8_t> bytes) override { board_.send(bytes); }
  void read(std::vector<std::uint8_t>& bytes) override {
    bytes.insert(bytes.end(), unread_.begin(), unread_.end());
    unread_.clear();
  }

  void receive(std::span<const std::uint8_t> bytes) {
    if (keeps_stale_bytes_) {
      latest_.insert(latest_.end(), bytes.begin(), bytes.end());
      while (latest_.size() > stale_bytes) latest_.pop_front();
    }
    for (; !bytes.empty() && (to_drop_ > 0 || to_repeat_ > 0 || flip_); bytes = bytes.subspan(1))
      receive_badly(bytes[0]);
    unread_.insert(unread_.end(), bytes.begin(), bytes.end());
  }

  void suffer(const Fault& fault) {
    constexpr std::string_view probe = "AT\r\nAT\r\nATE0\r\nAT+GCAP\r\nATI\r\n";
    if (fault.kind == Kind::drop_bytes) to_drop_ += fault.count;
    if (fault.kind == Kind::repeat_bytes) to_repeat_ += fault.count;
    if (fault.kind == Kind::flip_byte) flip_ = true;
    if (fault.kind == Kind::modem_probe)
      write({reinterpret_cast<const std::uint8_t*>(probe.data()), probe.size()});
  }

  // Stale bytes are the end of what the board last sent, or noise if it has sent nothing yet.
  void start_afresh() {
    unread_.assign(latest_.begin(), latest_.end());
    if (keeps_stale_bytes_ && unread_.empty()) {
      std::minstd_rand noise;
      std::generate_n(std::back_inserter(unread_), stale_bytes,
                      [&] { return static_cast<std::uint8_t>(noise() >> 8); });
    }
    to_drop_ = to_repeat_ = 0;
    flip_ = false;
    echo_.clear();
  }

 private:
  static constexpr std::size_t stale_bytes = 4096;  // a terminal driver's buffer

  void receive_badly(std::uint8_t byte) {
    if (to_drop_ > 0) {
      --to_drop_;
      return;
    }
    unread_.push_back(std::exchange(flip_, false) ? byte ^ std::uint8_t{0x10} : byte);
    if (to_repeat_ == 0) return;
    echo_.push_back(unread_.back());
    if (--to_repeat_ > 0) return;
    unread_.insert(unread_.end(), echo_.begin(), echo_.end());
    echo_.clear();
  }

  emulator::Board& board_;
  const bool keeps_stale_bytes_;
  std::vector<std::uint8_t> unread_;
  std::deque<std::uint8_t> latest_;
  std::vector<std::uint8_t> echo_;
  std::uint64_t to_drop_ = 0;
  std::uint64_t to_repeat_ = 0;
  bool flip_ = false;
};

class VirtualBench final : public Bench, Probe, Analyzer {
 public:
  VirtualBench(const Fixture& fixture, std::shared_ptr<emulator::Board> board)
      : fixture_(fixture), board_(std::move(board)), port_(*board_, has_fault(fixture, Kind::stale_bytes)) {
    std::ranges::stable_sort(fixture_.faults, {}, &Fault::at);
    if (has_fault(fixture, Kind::no_crystal)) board_->remove_external_clock();
  }

  Probe& probe() override { return *this; }
  SerialLink& serial() override { return port_; }
  Analyzer& analyzer() override { return *this; }

  void wait(Duration time) override {
    waited_until_ += time;
    for (; capturing_ && next_fault_ < fixture_.faults.size(); ++next_fault_) {
      const Fault& fault = fixture_.faults[next_fault_];
      if (fault.at > std::chrono::floor<Duration>(waited_until_ - capture_start_)) break;
      run_until(capture_start_ + fault.at);
      act_out(fault);
    }
    run_until(waited_until_);
  }

 private:
  void flash(const std::filesystem::path& elf) override {
    const std::vector<std::uint8_t> image = emulator::read_flash_image(elf);
    if (!board_->holds(image)) board_->flash(image);
  }
  void reset() override {
    board_->reset();
    port_.start_afresh();
    waited_until_ = board_->now();
  }
  void halt() override { board_->halt(); }
  std::string post_mortem() override {
    std::string description = board_->describe_core();
    halt();
    return description;
  }
  std::string unique_id() override {
    std::string digits;
    for (const char byte : emulator::unique_id) digits += fmt::format("{:02x}", byte);
    return digits;
  }
  bool is_virtual() override { return true; }
  std::string log() override { return {}; }

  void start() override {
    waited_until_ = capture_start_ = board_->now();
    board_->pin_output().clear();
    capture_.emplace(fixture_, emulator::PinLevels{capture_start_, board_->pins()});
    capturing_ = true;
    next_fault_ = 0;
  }
  capture::SampleTime read(std::vector<capture::PinChange>& changes) override {
    if (!capture_) throw BenchError("the analyzer is read, but it was not started");
    return capture_->read(changes);
  }
  void stop() override { capturing_ = false; }

  void run_until(BoardTime time) {
    try {
      board_->run_until(time);
    } catch (const BenchError&) {
      collect(board_->now());
      throw;
    }
    collect(time);
  }

  void collect(BoardTime until) {
    port_.receive(board_->uart_output());
    board_->uart_output().clear();
    if (capturing_) capture_->observe(board_->pin_output(), until);
    board_->pin_output().clear();
  }

  void act_out(const Fault& fault) {
    port_.suffer(fault);
    capture_->suffer(fault, capture_start_ + fault.at);
    if (fault.kind == Kind::stall_uart)
      board_->stall_uart_until(board_->now() + std::min<Duration>(fault.length, std::chrono::days(1)));
    if (fault.kind == Kind::reset_target) board_->reset();
    if (fault.kind == Kind::hang_target) board_->hang();
    if (fault.kind == Kind::stop_clock) board_->stop_timers();
  }

  Fixture fixture_;
  std::shared_ptr<emulator::Board> board_;
  VirtualPort port_;
  std::optional<VirtualCapture> capture_;  // stays readable after stop()
  bool capturing_ = false;
  BoardTime capture_start_{};
  BoardTime waited_until_{};
  std::size_t next_fault_ = 0;
};

}  // namespace

std::unique_ptr<Bench> open_virtual_bench(const Fixture& fixture) {
  const emulator::BoardOptions options{.baud = fixture.baud, .fast_forward = fixture.fast_forward};
  return open_virtual_bench(fixture,
                            std::make_shared<emulator::Board>(emulator::chip_on(fixture.board), options));
}

std::unique_ptr<Bench> open_virtual_bench(const Fixture& fixture, std::shared_ptr<emulator::Board> board) {
  return std::make_unique<VirtualBench>(fixture, std::move(board));
}

}  // namespace laxity::bench
