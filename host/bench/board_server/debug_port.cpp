#include "bench/board_server/debug_port.hpp"

#include "bench/emulator/registers.hpp"

namespace laxity::board_server {
namespace {

using emulator::Field;

enum DebugPortRegister : unsigned { ctrl_stat = 4, select = 8 };
enum AccessPortRegister : unsigned {
  csw = 0,
  tar = 4,
  drw = 0xC,
  bd0 = 0x10,
  bd1 = 0x14,
  bd2 = 0x18,
  bd3 = 0x1C,
  base = 0xF8,
  idr = 0xFC,
  absent
};

constexpr Field sticky_error{5, 1};
constexpr std::uint32_t power_and_reset_requests = 0x54000000;  // each is acknowledged in the bit above
constexpr std::uint32_t other_control_bits = 0x00FFFF0D;
constexpr Field chosen_port{24, 8};
constexpr Field chosen_bank{4, 4};
constexpr Field transfer_size{0, 3};
constexpr Field increment_singly{4, 1};
constexpr Field increment_packed{5, 1};
constexpr Field device_enabled{6, 1};

constexpr std::uint32_t private_bus_start = 0xE0000000;

}  // namespace

unsigned DebugPort::access_port_register(unsigned address) const {
  if (sticky_error_ || chosen_port.in(select_) != 0) return absent;
  return (select_ & chosen_bank.mask()) | address;
}

DebugPort::Transfer DebugPort::begin_transfer(unsigned data_register) {
  if (data_register != drw) return {(tar_ & ~0xFU) + (data_register - bd0), 4};
  const unsigned bytes = transfer_size.in(csw_) < 2 ? 1U << transfer_size.in(csw_) : 4;
  const Transfer transfer{tar_ & ~(bytes - 1), bytes};
  if (increment_singly.in(csw_)) tar_ += bytes;
  return transfer;
}

// A debugger looks for trace and watchpoint units that the model lacks. They read as zero.
void DebugPort::note_failure(std::uint32_t address) { sticky_error_ = address < private_bus_start; }

std::uint32_t DebugPort::read(Space space, unsigned address) {
  if (space == Space::debug_port) {
    if (address == ctrl_stat)
      return control_ | (control_ & power_and_reset_requests) << 1 | sticky_error.holding(sticky_error_);
    return address == select ? select_ : 0;
  }
  switch (const unsigned number = access_port_register(address)) {
    case csw:
      return csw_ | device_enabled.mask();
    case tar:
      return tar_;
    case base:
      return 0xE00FF003;
    case idr:
      return 0x24770011;
    case drw:
    case bd0:
    case bd1:
    case bd2:
    case bd3: {
      const Transfer transfer = begin_transfer(number);
      const auto value = board_.debug_load(transfer.address, transfer.bytes);
      if (!value) note_failure(transfer.address);
      return value.value_or(0) << transfer.address % 4 * 8;
    }
    default:
      return 0;
  }
}

void DebugPort::write(Space space, unsigned address, std::uint32_t value) {
  if (space == Space::debug_port) {
    if (address == select) select_ = value;
    if (address != ctrl_stat) return;
    control_ = value & (power_and_reset_requests | other_control_bits);
    if (sticky_error.in(value)) sticky_error_ = false;
    return;
  }
  switch (const unsigned number = access_port_register(address)) {
    case csw:
      csw_ = value & ~increment_packed.mask();
      break;
    case tar:
      tar_ = value;
      break;
    case drw:
    case bd0:
    case bd1:
    case bd2:
    case bd3: {
      const Transfer transfer = begin_transfer(number);
      if (!board_.debug_store(transfer.address, transfer.bytes, value >> transfer.address % 4 * 8))
        note_failure(transfer.address);
      break;
    }
    default:
      break;
  }
}

}  // namespace laxity::board_server
