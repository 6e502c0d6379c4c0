#include "port/uart.hpp"

#include <array>

#include "port/burn.hpp"

namespace laxity::port {
namespace {

constexpr std::uint32_t bus_hz = 42'000'000;
constexpr std::uint32_t dma_channel = 4;

std::array<std::uint8_t, 512> inbox;
std::size_t taken = 0;

std::uint32_t address_of(const void* data) { return reinterpret_cast<std::uintptr_t>(data); }

}  // namespace

void start_uart() {
  constexpr std::uint32_t usart_function = 7;
  constexpr std::uint32_t alternate = 2;
  GPIOA::AFRL.set(GPIOA::AFRL2, usart_function);
  GPIOA::AFRL.set(GPIOA::AFRL3, usart_function);
  GPIOA::PUPDR.set(GPIOA::PUPDR3);
  GPIOA::MODER.set(GPIOA::MODER2, alternate);
  GPIOA::MODER.set(GPIOA::MODER3, alternate);

  using namespace DMA1;
  S6PAR.write(USART2::DR.address);
  S5PAR.write(USART2::DR.address);
  S5M0AR.write(address_of(inbox.data()));
  S5NDTR.write(inbox.size());
  S5CR.write(CHSEL(dma_channel) | MINC() | CIRC() | EN());

  USART2::BRR.write((bus_hz + LAXITY_BAUD / 2) / LAXITY_BAUD);
  USART2::CR3.write(USART2::DMAR() | USART2::DMAT());
  USART2::CR1.write(USART2::UE() | USART2::TE() | USART2::RE());
}

std::span<const std::uint8_t> receive() {
  const std::size_t written = (inbox.size() - DMA1::S5NDTR.read()) % inbox.size();
  asm volatile("" ::: "memory");
  const auto bytes = std::span(inbox).subspan(taken, (written >= taken ? written : inbox.size()) - taken);
  taken = (taken + bytes.size()) % inbox.size();
  return bytes;
}

void send(std::span<const std::uint32_t> words) {
  using namespace DMA1;
  constexpr std::uint32_t to_peripheral = 1;
  HIFCR.write(CFEIF6() | CDMEIF6() | CTEIF6() | CHTIF6() | CTCIF6());
  S6M0AR.write(address_of(words.data()));
  S6NDTR.write(words.size_bytes());
  asm volatile("dmb" ::: "memory");
  S6CR.write(CHSEL(dma_channel) | MINC() | DIR(to_peripheral) | EN());
}

void await_sent() {
  while (sending()) spin(2000);
}

}  // namespace laxity::port
