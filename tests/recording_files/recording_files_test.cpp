// The flags that say how to read a recording, and how `check` stores one that has several files.
#include <gtest/gtest.h>

#include <array>

#include "support/base/files.hpp"
#include "support/testing/programs.hpp"

namespace laxity::testing {
namespace {

namespace fs = std::filesystem;

void expect_in(const std::string& text, const std::string& words) {
  EXPECT_PRED_FORMAT2(::testing::IsSubstring, words, text);
}

// A digital export of version 0 that starts low at zero, and ends at 30 ms.
void write_logic2(const fs::path& path, const std::vector<double>& transitions) {
  const std::array<double, 2> span{0, 0.03};
  const std::uint64_t count = transitions.size();
  std::string bytes = "<SALEAE>" + std::string(12, '\0');
  bytes.append(reinterpret_cast<const char*>(span.data()), sizeof span);
  bytes.append(reinterpret_cast<const char*>(&count), sizeof count);
  write_file(path, bytes.append(reinterpret_cast<const char*>(transitions.data()), count * sizeof(double)));
}

TEST(RecordingFiles, AForcedRateStandsAfterItsFlagOrAfterSamplerate) {
  const ScratchFolder folder;
  const std::string file = folder / "pins.csv";
  write_file(file, "; Samplerate: 1 kHz\na\n0\n1\n1\n0\n");
  const Finished unforced = run_laxity({"capture", file, "--json", "--samplerate", "1MHz"});
  expect_in(unforced.out, "\"max_high_us\":2000,");
  expect_in(unforced.out, "--force-samplerate");
  expect_in(unforced.err, "warning: The file's sample rate of 1 kHz is used");
  for (const Finished& forced :
       {run_laxity({"capture", "--force-samplerate", "1MHz", file, "--json"}),
        run_laxity({"capture", file, "--json", "--force-samplerate=1MHz"}),
        run_laxity({"capture", "--samplerate", "1MHz", "--force-samplerate", file, "--json"})}) {
    expect_in(forced.out, "\"max_high_us\":2,");
  }
  expect_in(run_laxity({"capture", file, "--force-samplerate"}).err, "needs a rate");
  expect_in(run_laxity({"capture", file, "--force-samplerate", "1M", "--samplerate", "2M"}).err,
            "different rates");
  expect_in(run_laxity({"capture", file, "--hysteresis=-1V"}).err, "must not be negative");
}

TEST(RecordingFiles, Logic2ChannelsKeepTheirNamesInTheStoredFolder) {
  const ScratchFolder folder;
  fs::create_directory(folder / "export");
  // The second job takes 11 ms of its 10.
  write_logic2(folder / "export/digital_3.bin", {0.001, 0.002, 0.011, 0.022});
  write_logic2(folder / "export/digital_12.bin", {0.001, 0.0011, 0.011, 0.0111});
  const std::string task = "scheduler: rm\ntasks: [{name: t, period: 10ms, wcet: 2ms, channel: Channel 3";
  write_file(folder / "one.yaml", task + "}]");
  write_file(folder / "two.yaml", task + ", release_channel: Channel 12}]");
  EXPECT_EQ(run_laxity({"check", folder / "one.yaml", "--capture", folder / "export/digital_3.bin", "--out",
                        folder / "one"})
                .exit_code,
            1);
  EXPECT_EQ(
      run_laxity({"check", folder / "two.yaml", "--capture", folder / "export", "--out", folder / "two"})
          .exit_code,
      1);
  EXPECT_FALSE(fs::exists(folder / "one/digital_12.bin"));
  fs::remove_all(folder / "export");
  EXPECT_EQ(run_laxity({"report", folder / "one"}).exit_code, 1);
  EXPECT_EQ(run_laxity({"report", folder / "two"}).exit_code, 1);
  EXPECT_EQ(run_laxity({"check", folder / "two.yaml", "--capture", folder / "two", "--out", folder / "two"})
                .exit_code,
            1);

  write_logic2(folder / "two/digital_0.bin", {});
  expect_in(run_laxity({"report", folder / "two"}).err, "digital_0.bin: is no part of the stored recording");
}

}  // namespace
}  // namespace laxity::testing
