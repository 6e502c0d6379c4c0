#pragma once

#include <cstdint>

#include "bench/emulator/board.hpp"

namespace laxity::board_server {

// The registers of an ADIv5 debug port, and of the AHB access port behind it.
class DebugPort {
 public:
  enum class Space { debug_port, access_port };

  explicit DebugPort(emulator::Board& board) : board_(board) {}

  // `address` is 0, 4, 8 or 12.
  std::uint32_t read(Space space, unsigned address);
  void write(Space space, unsigned address, std::uint32_t value);

 private:
  struct Transfer {
    std::uint32_t address;
    unsigned bytes;
  };

  unsigned access_port_register(unsigned address) const;
  Transfer begin_transfer(unsigned data_register);
  void note_failure(std::uint32_t address);

  emulator::Board& board_;
  std::uint32_t control_ = 0;
  std::uint32_t select_ = 0;
  bool sticky_error_ = false;
  std::uint32_t csw_ = 0;
  std::uint32_t tar_ = 0;
};

}  // namespace laxity::board_server
