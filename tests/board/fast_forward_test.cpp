#include <gtest/gtest.h>

#include "support/base/files.hpp"
#include "support/testing/programs.hpp"

namespace laxity {
namespace {

TEST(FastForward, LeavesTheKernelsRawEvidenceAsItIs) {
  const ScratchFolder folder;
  write_file(folder / "plan.yaml", R"(
scheduler: edf
protocol: srp
duration: 100ms
tasks:
  - {name: a, period: 1013us, jitter: 50us, body: [{run: 100us}, {lock: bus, body: [{run: 77us}]}]}
  - {name: b, period: 7ms, body: [{lock: bus, body: [{run: 333us}]}, {run: 1ms}]}
  - {name: c, period: 11ms, wcet: 3ms}
)");
  for (const std::string choice : {"true", "false"}) {
    write_file(folder / "fixture.yaml", "board: nucleo-f446re\nfast_forward: " + choice + "\n");
    const auto run = testing::run_laxity(
        {"run", folder / "plan.yaml", "--fixture", folder / "fixture.yaml", "--out", folder / choice});
    ASSERT_EQ(run.exit_code, 0) << run.out << run.err;
  }
  for (const char* file : {"uart.bin", "capture.vcd", "jobs.csv"}) {
    EXPECT_TRUE(read_file(folder / "true" / file, 1 << 20) == read_file(folder / "false" / file, 1 << 20))
        << file;
  }
}

}  // namespace
}  // namespace laxity
