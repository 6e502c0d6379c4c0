#include "trace/writer.hpp"

#include <algorithm>

#include "port/uart.hpp"

namespace laxity::trace {

void Writer::begin(std::uint32_t nonce) {
  nonce_ = nonce;
  sequence_ = 0;
  open(wire::FrameKind::trace);
}

void Writer::open(wire::FrameKind kind) {
  port::crc_restart();
  next_ = open_frame().data();
  full_ = next_ + wire::trace_frame_words - 1;
  for (const std::uint32_t word :
       wire::FrameHeader{kind, nonce_, sequence_, 4 * wire::records_per_frame}.words()) {
    port::crc_add(word);
    *next_++ = word;
  }
}

// With the ring full the newest frame is dropped. Its number is spent, so the host sees the gap.
[[gnu::noinline, gnu::flatten]] void Writer::seal() {
  KERNEL_ASSERT(port::interrupts_masked());
  *next_ = port::crc_result();
  ++sequence_;
  const bool link_free = !port::sending();
  if (link_free) sent_ = handed_to_dma_;
  const bool overflow = sealed_ + 1 - sent_ == ring_frames;
  ++(overflow ? lost_ : sealed_);
  KERNEL_ASSERT(sealed_ - sent_ < ring_frames);  // the open frame is none that waits to be sent
  if (link_free) send_sealed();
  open(overflow ? wire::FrameKind::trace_after_overflow : wire::FrameKind::trace);
}

void Writer::send_sealed() {
  const std::uint32_t first = handed_to_dma_ % ring_frames;
  const std::uint32_t count = std::min(sealed_ - handed_to_dma_, ring_frames - first);
  port::send({ring_[first].data(), count * wire::trace_frame_words});
  handed_to_dma_ += count;
}

void Writer::reply(wire::Reply reply) {
  for (port::await_sent(); handed_to_dma_ != sealed_; port::await_sent()) send_sealed();
  sent_ = sealed_;
  std::uint32_t* const payload = open_frame().data() + wire::frame_header_words;
  if (next_ != payload) {
    send_now(wire::FrameHeader::from(open_frame().data()).kind,
             4 * static_cast<std::size_t>(next_ - payload));
  }
  reply.lost_frames = lost_;
  send_now(wire::FrameKind::reply, reply.encode(reinterpret_cast<std::uint8_t*>(payload)));
  open(wire::FrameKind::trace);
}

void Writer::send_now(wire::FrameKind kind, std::size_t payload_bytes) {
  const wire::FrameHeader header{kind, nonce_, sequence_++, payload_bytes};
  const std::span frame = std::span(open_frame()).first(header.frame_words());
  std::ranges::copy(header.words(), frame.begin());
  frame.back() = wire::crc_of(frame.first(frame.size() - 1));
  port::send(frame);
  port::await_sent();
}

}  // namespace laxity::trace
