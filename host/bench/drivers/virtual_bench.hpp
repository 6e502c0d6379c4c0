#pragma once

#include <memory>

#include "bench/drivers/bench.hpp"

namespace laxity::emulator {
class Board;
}

namespace laxity::bench {

// A virtual board in this process, which acts out the fixture's faults. Time passes only in wait().
// Each bench belongs to one thread at a time; several may run at once.
std::unique_ptr<Bench> open_virtual_bench(const Fixture& fixture);
// Around a board of the caller's, who can then read its counters.
std::unique_ptr<Bench> open_virtual_bench(const Fixture& fixture, std::shared_ptr<emulator::Board> board);

}  // namespace laxity::bench
