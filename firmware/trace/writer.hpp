// Batches records into numbered, checksummed frames, and has DMA send them. It needs no interrupt and
// no idle time: each frame that fills starts the transfer of all that wait. Call with interrupts masked.
#pragma once

#include <array>

#include "kernel/assert.hpp"
#include "port/chip.hpp"
#include "wire/frame.hpp"
#include "wire/records.hpp"
#include "wire/reply.hpp"

namespace laxity::trace {

class Writer {
 public:
  void begin(std::uint32_t nonce);

  void add(wire::Record record) {
    KERNEL_ASSERT(next_ < full_);
    std::uint32_t* const place = next_;
    *place = record.word;
    port::crc_add(record.word);
    next_ = place + 1;
    if (next_ == full_) [[unlikely]] {
      seal();
    }
  }

  // Sends all records so far and then the reply, and waits until they have gone.
  void reply(wire::Reply reply);

 private:
  using Frame = std::array<std::uint32_t, wire::trace_frame_words>;
  static constexpr std::uint32_t ring_frames = 32;

  Frame& open_frame() { return ring_[sealed_ % ring_frames]; }
  void open(wire::FrameKind kind);
  void seal();
  void send_sealed();
  void send_now(wire::FrameKind kind, std::size_t payload_bytes);

  std::uint32_t* next_ = nullptr;
  std::uint32_t* full_ = nullptr;
  std::uint32_t nonce_ = 0;
  std::uint32_t sequence_ = 0;
  std::uint32_t lost_ = 0;
  // Counts of frames.
  std::uint32_t sealed_ = 0;
  std::uint32_t handed_to_dma_ = 0;
  std::uint32_t sent_ = 0;
  // Apart, so that the cursor and the kernel's state are in reach of one base register.
  static inline std::array<Frame, ring_frames> ring_{};
};

}  // namespace laxity::trace
