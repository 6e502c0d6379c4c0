#pragma once

#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "bench/emulator/dma.hpp"
#include "bench/emulator/gpio.hpp"

namespace laxity::emulator {

// USART2 on PA2 and PA3, and the line to the host. Each byte takes its time, both ways.
class Usart final : public Peripheral {
 public:
  // With no `host_baud` the host follows whatever rate the firmware sets.
  Usart(Clock& clock, Nvic& nvic, Dma& dma, const Gpio& port_a, std::optional<std::uint32_t> host_baud);

  void reset() override;
  std::uint32_t read(Address address) override;
  void write(Address address, Store store) override;

  // Moves whatever can move between the DMA, the data register and the line.
  void serve(Cycles at);
  void send_from_host(std::span<const std::uint8_t> bytes);
  std::size_t bytes_from_host_waiting() const { return from_host_.size(); }
  void clear_line();
  void stall_until(BoardTime time) { stalled_until_ = time; }

  std::vector<std::uint8_t> to_host;

 private:
  struct State {
    std::uint32_t flags = usart2::SR_TC.mask();  // but for TXE
    std::uint32_t brr = 0;
    std::uint32_t cr1 = 0;
    std::uint32_t cr2 = 0;
    std::uint32_t cr3 = 0;
    std::uint32_t gtpr = 0;
    std::optional<std::uint8_t> waiting;
    std::optional<std::uint8_t> shifting;
    std::uint8_t received = 0;
    std::uint32_t flags_read = 0;  // by the last read of SR; an access to DR then clears some
  };

  bool enabled(Field direction) const {
    return clocked && usart2::CR1_UE.in(state_.cr1) && direction.in(state_.cr1);
  }
  std::uint32_t status() const { return state_.flags | usart2::SR_TXE.holding(!state_.waiting); }
  std::uint32_t& setting(Address address);
  Cycles cycles_a_bit() const;
  Cycles cycles_a_byte_from_host() const;
  void check_line(unsigned pin) const;
  void on_sent(Cycles at);
  void on_arrival(Cycles at);

  Clock& clock_;
  Nvic& nvic_;
  Dma& dma_;
  const Gpio& port_a_;
  const std::optional<std::uint32_t> host_baud_;
  const Clock::Alarm sent_;
  const Clock::Alarm arrival_;
  State state_;
  std::deque<std::uint8_t> from_host_;
  BoardTime stalled_until_{};
};

}  // namespace laxity::emulator
