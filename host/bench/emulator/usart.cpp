#include "bench/emulator/usart.hpp"

#include <fmt/core.h>

#include <cstdlib>

namespace laxity::emulator {
namespace {

constexpr unsigned tx_pin = 2;
constexpr unsigned rx_pin = 3;
constexpr unsigned usart_function = 7;
constexpr Cycles bits_a_byte = 10;
constexpr std::int64_t baud_tolerance_percent = 3;
constexpr std::int64_t idle_baud = 115'200;  // of a host that has no firmware to follow yet

}  // namespace

Usart::Usart(Clock& clock, Nvic& nvic, Dma& dma, const Gpio& port_a, std::optional<std::uint32_t> host_baud)
    : clock_(clock),
      nvic_(nvic),
      dma_(dma),
      port_a_(port_a),
      host_baud_(host_baud),
      sent_(clock.add_alarm([this](Cycles at) { on_sent(at); })),
      arrival_(clock.add_alarm([this](Cycles at) { on_arrival(at); })) {}

void Usart::reset() {
  state_ = {};
  clock_.set(sent_, never);
  nvic_.set_line(irq::USART2, false);
}

Cycles Usart::cycles_a_bit() const {
  const Cycles oversampling = usart2::CR1_OVER8.in(state_.cr1) ? 8 : 16;
  return clock_.apb1_divider * (usart2::BRR_DIV_Mantissa.in(state_.brr) * oversampling +
                                (usart2::BRR_DIV_Fraction.in(state_.brr) & (oversampling - 1)));
}

Cycles Usart::cycles_a_byte_from_host() const {
  if (!host_baud_ && cycles_a_bit() != 0) return bits_a_byte * cycles_a_bit();
  return scale_up(bits_a_byte, clock_.hz(), host_baud_.value_or(idle_baud));
}

void Usart::check_line(unsigned pin) const {
  if (!port_a_.has_function(pin, usart_function)) {
    throw Complaint(fmt::format("USART2 is in use, but PA{} is not in alternate function 7", pin));
  }
  require(usart2::BRR_DIV_Mantissa.in(state_.brr) != 0, "USART2 is in use with no baud rate");
  require(!usart2::CR1_M.in(state_.cr1) && !usart2::CR1_PCE.in(state_.cr1),
          "USART2 must have 8 data bits and no parity");
  if (!host_baud_) return;
  const std::int64_t matching_hz = *host_baud_ * cycles_a_bit();
  if (std::abs(clock_.hz() - matching_hz) * 100 > matching_hz * baud_tolerance_percent) {
    throw Complaint(
        fmt::format("USART2 runs at {} baud, but the host at {}", clock_.hz() / cycles_a_bit(), *host_baud_));
  }
}

void Usart::serve(Cycles at) {
  const auto refill = [&] {
    if (!state_.waiting && usart2::CR3_DMAT.in(state_.cr3)) state_.waiting = dma_.fetch();
  };
  refill();
  if (state_.waiting && !state_.shifting && enabled(usart2::CR1_TE)) {
    check_line(tx_pin);
    state_.shifting.swap(state_.waiting);
    state_.flags &= ~usart2::SR_TC.mask();
    if (stalled_until_ != BoardTime{}) at = std::max(at, clock_.cycle_at(stalled_until_));
    const Cycles second_stop_bit = usart2::CR2_STOP.in(state_.cr2) >= 2 ? 1 : 0;
    clock_.set(sent_, at + (bits_a_byte + second_stop_bit) * cycles_a_bit());
    refill();
  }
  if (usart2::SR_RXNE.in(state_.flags) && usart2::CR3_DMAR.in(state_.cr3) && dma_.deliver(state_.received)) {
    state_.flags &= ~usart2::SR_RXNE.mask();
  }
  // These enable bits stand where their flags do.
  constexpr std::uint32_t sources = usart2::CR1_IDLEIE.mask() | usart2::CR1_RXNEIE.mask() |
                                    usart2::CR1_TCIE.mask() | usart2::CR1_TXEIE.mask();
  const bool overrun = usart2::SR_ORE.in(state_.flags) &&
                       (usart2::CR1_RXNEIE.in(state_.cr1) || usart2::CR3_EIE.in(state_.cr3));
  nvic_.set_line(irq::USART2, (status() & state_.cr1 & sources) != 0 || overrun);
}

void Usart::on_sent(Cycles at) {
  to_host.push_back(*state_.shifting);
  state_.shifting.reset();
  if (!state_.waiting) state_.flags |= usart2::SR_TC.mask();
  serve(at);
}

void Usart::send_from_host(std::span<const std::uint8_t> bytes) {
  if (from_host_.empty() && !bytes.empty()) clock_.set(arrival_, clock_.now + cycles_a_byte_from_host());
  from_host_.insert(from_host_.end(), bytes.begin(), bytes.end());
}

void Usart::clear_line() {
  from_host_.clear();
  clock_.set(arrival_, never);
  stalled_until_ = {};
}

// A byte has come, or else the line has been idle for as long as one takes.
void Usart::on_arrival(Cycles at) {
  const bool listening = enabled(usart2::CR1_RE);
  if (from_host_.empty()) {
    if (listening) state_.flags |= usart2::SR_IDLE.mask();
    return serve(at);
  }
  const std::uint8_t byte = from_host_.front();
  from_host_.pop_front();
  clock_.set(arrival_, at + cycles_a_byte_from_host());
  if (!listening) return;
  check_line(rx_pin);
  if (usart2::SR_RXNE.in(state_.flags)) {
    state_.flags |= usart2::SR_ORE.mask();
  } else {
    state_.received = byte;
    state_.flags |= usart2::SR_RXNE.mask();
  }
  serve(at);
}

std::uint32_t& Usart::setting(Address address) {
  switch (address) {
    case usart2::BRR:
      return state_.brr;
    case usart2::CR1:
      return state_.cr1;
    case usart2::CR2:
      return state_.cr2;
    case usart2::CR3:
      return state_.cr3;
    case usart2::GTPR:
      return state_.gtpr;
    default:
      throw UnmodelledRegister();
  }
}

std::uint32_t Usart::read(Address address) {
  if (address == usart2::SR) return state_.flags_read = status();
  if (address != usart2::DR) return setting(address);
  state_.flags &=
      ~(usart2::SR_RXNE.mask() | (state_.flags_read & (usart2::SR_ORE.mask() | usart2::SR_IDLE.mask())));
  state_.flags_read = 0;
  serve(clock_.now);
  return state_.received;
}

void Usart::write(Address address, Store store) {
  constexpr std::uint32_t modelled_cr3 =
      usart2::CR3_EIE.mask() | usart2::CR3_DMAR.mask() | usart2::CR3_DMAT.mask() | usart2::CR3_ONEBIT.mask();
  if (address == usart2::SR) {
    state_.flags &= ~(store.zeros() & (usart2::SR_TC.mask() | usart2::SR_RXNE.mask()));
  } else if (address == usart2::DR) {
    require(enabled(usart2::CR1_TE), "a byte is sent while the transmitter is off");
    require(!state_.waiting, "a byte is sent before TXE, over the one that waits");
    state_.waiting = static_cast<std::uint8_t>(store.bits);
  } else {
    setting(address) = store.onto(setting(address));
    require((state_.cr2 & ~usart2::CR2_STOP.mask()) == 0 && (state_.cr3 & ~modelled_cr3) == 0,
            "only a plain UART without flow control is modelled");
  }
  serve(clock_.now);
}

}  // namespace laxity::emulator
