#include "base/errors.hpp"
#include "bench/virtual_bench.hpp"

namespace laxity::bench {

std::unique_ptr<Bench> open_bench(const Fixture& fixture) {
  if (fixture.drivers == Fixture::Drivers::in_process) return open_virtual_bench(fixture);
  throw BenchError("this build has no hardware drivers");
}

}  // namespace laxity::bench
