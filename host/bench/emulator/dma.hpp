#pragma once

#include <array>
#include <functional>
#include <optional>

#include "bench/emulator/memory.hpp"
#include "bench/emulator/nvic.hpp"

namespace laxity::emulator {

// DMA1, as far as it serves USART2: stream 6 sends and stream 5 receives, both on channel 4.
class Dma final : public Peripheral {
 public:
  Dma(Memory& memory, Nvic& nvic, std::function<void()> on_stream_enabled)
      : memory_(memory), nvic_(nvic), on_stream_enabled_(std::move(on_stream_enabled)) {}

  void reset() override;
  std::uint32_t read(Address address) override;
  void write(Address address, Store store) override;

  // The USART's requests, which fail while the stream is off.
  std::optional<std::uint8_t> fetch();
  bool deliver(std::uint8_t byte);

 private:
  struct Stream {
    std::uint32_t cr = 0;
    std::uint32_t ndtr = 0;
    std::uint32_t par = 0;
    std::uint32_t m0ar = 0;
    std::uint32_t m1ar = 0;
    std::uint32_t fcr = 0x21;
    std::uint32_t length = 0;  // NDTR when it was enabled
  };

  std::uint32_t& stream_register(Address address);
  void start(unsigned number);
  Address advance(unsigned number);
  void request_interrupts();

  Memory& memory_;
  Nvic& nvic_;
  const std::function<void()> on_stream_enabled_;
  std::array<Stream, 8> streams_;
  std::uint32_t hisr_ = 0;
};

}  // namespace laxity::emulator
