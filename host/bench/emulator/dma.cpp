#include "bench/emulator/dma.hpp"

namespace laxity::emulator {
namespace {

constexpr unsigned receiving = 5;
constexpr unsigned sending = 6;
constexpr std::uint32_t usart2_channel = 4;
constexpr Address stream_span = dma1::S1CR - dma1::S0CR;

unsigned stream_at(Address address) { return (address - dma1::S0CR) / stream_span; }
std::uint32_t half_flag(unsigned stream) {
  return (stream == sending ? dma1::HISR_HTIF6 : dma1::HISR_HTIF5).mask();
}
std::uint32_t done_flag(unsigned stream) {
  return (stream == sending ? dma1::HISR_TCIF6 : dma1::HISR_TCIF5).mask();
}

}  // namespace

void Dma::reset() {
  streams_ = {};
  hisr_ = 0;
  request_interrupts();
}

std::uint32_t& Dma::stream_register(Address address) {
  const unsigned number = stream_at(address);
  if (number >= streams_.size()) throw UnmodelledRegister();
  Stream& stream = streams_[number];
  switch (address - number * stream_span) {
    case dma1::S0CR:
      return stream.cr;
    case dma1::S0NDTR:
      return stream.ndtr;
    case dma1::S0PAR:
      return stream.par;
    case dma1::S0M0AR:
      return stream.m0ar;
    case dma1::S0M1AR:
      return stream.m1ar;
    default:
      return stream.fcr;
  }
}

std::uint32_t Dma::read(Address address) {
  if (address >= dma1::S0CR) return stream_register(address);
  return address == dma1::HISR ? hisr_ : 0;
}

void Dma::write(Address address, Store store) {
  require(address >= dma1::LIFCR, "the register is read-only");
  if (address == dma1::HIFCR) hisr_ &= ~store.bits;
  if (address >= dma1::S0CR) {
    std::uint32_t& word = stream_register(address);
    const std::uint32_t value = store.onto(word);
    const unsigned number = stream_at(address);
    Stream& stream = streams_[number];
    const bool control = &word == &stream.cr;
    if (!dma1::S0CR_EN.in(stream.cr)) {
      word = value;
      if (control && dma1::S0CR_EN.in(value)) start(number);
    } else if (control) {
      constexpr std::uint32_t enables = (dma1::S0CR_TCIE.mask() << 1) - 1;
      require(!dma1::S0CR_EN.in(value) || ((value ^ word) & ~enables) == 0,
              "a DMA stream is set up while it runs");
      word = (word & ~enables) | (value & enables);
      if (!dma1::S0CR_EN.in(word)) hisr_ |= done_flag(number);
    } else {
      require(&word == &stream.fcr, "a DMA stream is set up while it runs");
      word = value;
    }
  }
  request_interrupts();
}

void Dma::start(unsigned number) {
  Stream& stream = streams_[number];
  require((number == sending || number == receiving) && dma1::S0CR_CHSEL.in(stream.cr) == usart2_channel,
          "only USART2's DMA is modelled: channel 4 of streams 5 and 6");
  require(dma1::S0CR_DIR.in(stream.cr) == (number == sending ? 1 : 0),
          "the DMA stream runs the wrong way for USART2");
  require(stream.par == usart2::DR && !dma1::S0CR_PINC.in(stream.cr),
          "the DMA stream does not keep to USART2's data register");
  require((stream.cr & (dma1::S0CR_PSIZE.mask() | dma1::S0CR_MSIZE.mask() | dma1::S0CR_DBM.mask() |
                        dma1::S0CR_PFCTRL.mask())) == 0,
          "only DMA of single bytes with one buffer is modelled");
  require((hisr_ & (half_flag(number) | done_flag(number))) == 0,
          "a DMA stream is enabled before its flags are cleared");
  require(stream.ndtr > 0 && stream.ndtr <= 0xFFFF, "a DMA transfer must have 1 to 65535 items");
  const std::uint32_t bytes = dma1::S0CR_MINC.in(stream.cr) ? stream.ndtr : 1;
  require(number == sending ? memory_.anywhere(stream.m0ar, bytes) : memory_.in_ram(stream.m0ar, bytes),
          "the DMA buffer lies outside the memory");
  stream.length = stream.ndtr;
  on_stream_enabled_();
}

// Counts one item, and returns its place in memory.
Address Dma::advance(unsigned number) {
  Stream& stream = streams_[number];
  const Address address = stream.m0ar + (dma1::S0CR_MINC.in(stream.cr) ? stream.length - stream.ndtr : 0);
  --stream.ndtr;
  if (stream.ndtr != 0 && stream.ndtr != stream.length / 2) return address;
  hisr_ |= half_flag(number) * (stream.ndtr == stream.length / 2);
  if (stream.ndtr == 0) {
    hisr_ |= done_flag(number);
    if (dma1::S0CR_CIRC.in(stream.cr)) {
      stream.ndtr = stream.length;
    } else {
      stream.cr &= ~dma1::S0CR_EN.mask();
    }
  }
  request_interrupts();
  return address;
}

std::optional<std::uint8_t> Dma::fetch() {
  if (!clocked || !dma1::S0CR_EN.in(streams_[sending].cr)) return std::nullopt;
  return *memory_.anywhere(advance(sending), 1);
}

bool Dma::deliver(std::uint8_t byte) {
  if (!clocked || !dma1::S0CR_EN.in(streams_[receiving].cr)) return false;
  *memory_.in_ram(advance(receiving), 1) = byte;
  return true;
}

void Dma::request_interrupts() {
  const auto requests = [&](unsigned number) {
    const std::uint32_t cr = streams_[number].cr;
    return (dma1::S0CR_HTIE.in(cr) && (hisr_ & half_flag(number))) ||
           (dma1::S0CR_TCIE.in(cr) && (hisr_ & done_flag(number)));
  };
  nvic_.set_line(irq::DMA1_Stream5, requests(receiving));
  nvic_.set_line(irq::DMA1_Stream6, requests(sending));
}

}  // namespace laxity::emulator
