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

// `changes` are in microseconds, for the channels dut.t (a) and model.t (b).
int check_scopes(const ScratchFolder& folder, const std::string& keys, const std::string& changes,
                 std::vector<std::string> flags = {}) {
  write_file(folder / "plan.yaml", "scheduler: rm\ntasks: [{name: t, period: 1ms, wcet: 200us" + keys + "}]");
  write_file(
      folder / "pins.vcd",
      "$timescale 1us $end $scope module top $end $scope module dut $end $var wire 1 a t $end $upscope $end\n"
      "$scope module model $end $var wire 1 b t $end $upscope $end $upscope $end $enddefinitions $end\n" +
          changes);
  flags.insert(flags.begin(),
               {"check", folder / "plan.yaml", "--capture", folder / "pins.vcd", "--out", folder / "out"});
  return run_laxity(flags).exit_code;
}

TEST(RecordingFiles, AScopeChoosesBetweenChannelsOfOneName) {
  const ScratchFolder folder;
  // The second job of model.t does not end.
  const std::string changes = "#0 0a 0b #100 1a 1b #300 0a 0b #1100 1a 1b #1300 0a #2100 1a #2300 0a #2900\n";
  EXPECT_EQ(check_scopes(folder, ", channel: dut.t", changes), 0);
  EXPECT_EQ(check_scopes(folder, ", channel: top.dut.t", changes), 0);
  EXPECT_EQ(check_scopes(folder, ", channel: model.t", changes), 1);
  EXPECT_EQ(check_scopes(folder, "", changes), 2);
}

TEST(RecordingFiles, AGapIsLostEvidenceAndWhatFollowsItIsStillJudged) {
  const ScratchFolder folder;
  const std::string gap =
      "#0 0a 0b #100 1a #300 0a #1100 1a #1200 $dumpoff xa xb $end #5000 $dumpon 0a 0b $end ";
  const std::string healthy = gap + "#5100 1a #5300 0a #6100 1a #6300 0a #6900\n";
  EXPECT_EQ(check_scopes(folder, ", channel: dut.t", healthy), 3);
  EXPECT_EQ(check_scopes(folder, ", channel: dut.t", healthy, {"--from", "5ms"}), 0);
  EXPECT_EQ(check_scopes(folder, ", channel: dut.t, deadline: 500us", gap + "#5100 1a #5700 0a #5900\n"), 1);
}

TEST(RecordingFiles, TheFlagsOfCheckAreStoredWithTheRecording) {
  const ScratchFolder folder;
  // Active-low slices, with a glitch, between two late jobs.
  const std::string changes =
      "#0 1a 0b #100 0a #1900 1a #2100 0a #2150 1a #2160 0a #2300 1a #2700 0a #2705 1a "
      "#3100 0a #3300 1a #4100 0a #9000\n";
  ASSERT_EQ(check_scopes(folder, ", channel: dut.t", changes,
                         {"--pins", "running", "--active-low", "--from", "2ms", "--until", "4ms",
                          "--min-pulse", "6us"}),
            0);
  const std::string report = read_file(folder / "out/report.json", 1 << 20);
  EXPECT_EQ(run_laxity({"report", folder / "out"}).exit_code, 0);
  EXPECT_EQ(read_file(folder / "out/report.json", 1 << 20), report);
  EXPECT_EQ(check_scopes(folder, ", channel: dut.t", changes, {"--pins", "runing"}), 2);
}

}  // namespace
}  // namespace laxity::testing
