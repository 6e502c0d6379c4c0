#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

#include "bench/emulator/registers.hpp"

namespace laxity::emulator {

// The firmware did something that silicon might let pass, or that the model cannot vouch for.
class Complaint : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class UnmodelledRegister : public Complaint {
 public:
  UnmodelledRegister() : Complaint("the register is not modelled") {}
};

inline void require(bool condition, const char* complaint) {
  if (!condition) throw Complaint(complaint);
}

// A store of one, two or four bytes, shifted to its place in the word.
struct Store {
  std::uint32_t bits = 0;
  std::uint32_t lanes = ~0U;

  std::uint32_t onto(std::uint32_t old) const { return (old & ~lanes) | bits; }
  // Bits that read as one until a zero is written to them.
  std::uint32_t zeros() const { return ~bits & lanes; }
};

// Addresses are those of whole words.
class Peripheral {
 public:
  Peripheral() = default;
  Peripheral(const Peripheral&) = delete;
  Peripheral& operator=(const Peripheral&) = delete;
  virtual ~Peripheral() = default;

  virtual void reset() = 0;
  virtual std::uint32_t read(Address address) = 0;
  virtual void write(Address address, Store store) = 0;
  // After a change to `clocked` or to the bus dividers.
  virtual void clocks_changed() {}

  bool clocked = true;
};

constexpr Address peripheral_span = 0x400;

// The same register in the first peripheral of its kind, which starts at `first`.
constexpr Address as_in(Address first, Address address) { return first + address % peripheral_span; }

}  // namespace laxity::emulator
