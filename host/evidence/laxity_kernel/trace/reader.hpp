// Turns one run's UART bytes into the kernel's episodes. It stops at the first thing that is missing:
// nothing after a gap can be trusted.
#pragma once

#include <functional>
#include <string>

#include "evidence/laxity_kernel/trace/frames.hpp"
#include "wire/records.hpp"

namespace laxity::trace {

struct Episode {
  wire::Time time;  // of its entry, by the target's timer
  bool finish = false;
  wire::Event event = wire::Event::none;
  std::uint32_t argument = 0;
  wire::ThreadId previous = wire::idle_thread;
  wire::ThreadId next = wire::idle_thread;
  std::optional<wire::Ticks> charged;  // to the previous thread
  bool sealed_frame = false;
};

// Tells this run's frames from any that an earlier run left in the port.
enum class Nonce : std::uint32_t {};

using ByteSource = std::function<std::span<const std::uint8_t>()>;

// How the trace ends.
struct Ending {
  std::optional<wire::Reply> first_reply;
  std::optional<wire::Reply> last_reply;  // how the run ended, even if there is a gap before it
  bool target_reset = false;
  std::string loss;  // empty if every frame came, and made sense
};

class Reader {
 public:
  Reader(ByteSource source, std::uint32_t nonce) : source_(std::move(source)), nonce_(nonce) {}

  bool next(Episode& episode);
  // Of the last episode that was a change.
  const std::vector<wire::ShortTicks>& periods() const { return periods_; }

  // Reads on to the end.
  const Ending& ending();
  std::uint64_t bytes_read() const { return bytes_read_; }

 private:
  bool next_frame();
  bool next_of_this_run();
  void check_sequence(const wire::FrameHeader& header);
  bool close(wire::Record record, Episode& episode);
  void lose(const std::string& cause);

  ByteSource source_;
  std::uint32_t nonce_;
  TargetFrames frames_;
  std::span<const std::uint8_t> input_;
  bool input_ended_ = false;
  std::uint64_t bytes_read_ = 0;
  std::uint32_t sequence_ = 0;
  bool begun_ = false;
  std::span<const std::uint32_t> records_;
  bool frame_is_full_ = false;

  std::int64_t ticks_ = 0;
  wire::ThreadId running_ = wire::idle_thread;
  std::vector<wire::ShortTicks> periods_;
  Ending ending_;
};

}  // namespace laxity::trace
