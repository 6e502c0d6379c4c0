// USART2, the probe's virtual COM port, with DMA both ways and no interrupts.
#pragma once

#include <cstddef>
#include <span>

#include "port/registers.hpp"

namespace laxity::port {

void start_uart();

// Some of the bytes that have come since the last call. They stay valid for a few milliseconds.
std::span<const std::uint8_t> receive();

inline bool sending() { return DMA1::S6CR.get(DMA1::EN); }
// Only while not sending(). The words must stay as they are until it is over.
void send(std::span<const std::uint32_t> words);
// Needs neither the timer nor an interrupt, so it works in a fault handler too.
void await_sent();

}  // namespace laxity::port
