#include "evidence/capture/recordings_fixture.hpp"

namespace laxity::capture {
namespace {

using namespace std::chrono_literals;

template <typename... Values>
std::string raw(Values... values) {
  return (std::string(reinterpret_cast<const char*>(&values), sizeof values) + ...);
}

// From the begin to the end, in microseconds.
std::string span_of(double begin, const std::vector<double>& transitions, double end) {
  std::string bytes = raw(begin * 1e-6, end * 1e-6, std::uint64_t{transitions.size()});
  for (const double time : transitions) bytes += raw(time * 1e-6);
  return bytes;
}

std::string version_0(int level, const std::string& span) { return "<SALEAE>" + raw(0, 0, level) + span; }

TEST_F(Recordings, Logic2FileStandsAloneAndAFolderIsOneRecording) {
  write_file(folder / "digital_2.bin", version_0(0, span_of(-1, {2, 4.5}, 9)));
  write_file(folder / "digital_10.bin", version_0(1, span_of(-1, {3}, 9)));
  write_file(folder / "analog_0.bin", "<SALEAE>" + raw(0, 1));
  EXPECT_EQ(describe(folder / "digital_10.bin"), "Channel 10=1@-1 Channel 10-@3 end@9");
  EXPECT_EQ(describe(folder.path()),
            "Channel 2=0@-1 Channel 10=1@-1 Channel 2+@2 Channel 10-@3 Channel 2-@4.5 end@9");
  EXPECT_TRUE(resolution == 500ns && warnings.empty());
  EXPECT_EQ(recording_files(folder.path()).size(), 2);
  std::filesystem::rename(folder / "digital_2.bin", folder / "digital_2 (1).bin");
  EXPECT_EQ(recording_files(folder / "digital_2 (1).bin").at(0).required_name, "digital_2.bin");
}

TEST_F(Recordings, Logic2ChannelThatEndsEarlyIsLost) {
  write_file(folder / "digital_0.bin", version_0(1, span_of(0, {}, 4)));
  write_file(folder / "digital_1.bin", version_0(1, span_of(0, {}, 9)));
  EXPECT_EQ(describe(folder.path()), "Channel 0=1@0 Channel 1=1@0 Channel 0?@4 end@9");
}

TEST_F(Recordings, Logic2ChunksHaveARateAndMayLeaveGaps) {
  const std::string bytes = "<SALEAE>" + raw(1, 0, std::uint64_t{3}) + raw(0, 500e3) + span_of(0, {2}, 10) +
                            raw(0, 500e3) + span_of(12, {}, 20) + raw(1, 250e3) + span_of(40, {44}, 48);
  EXPECT_EQ(read_activity(bytes),
            "Channel 0+@2 Channel 0-@12 Channel 0?@20 Channel 0=1@40 Channel 0-@44 end@48");
  EXPECT_EQ(resolution, 4us);
  EXPECT_TRUE(read(bytes, {1e6, true}).ends_with("-@22 end@24"));
}

TEST_F(Recordings, DamagedLogic2IsRefused) {
  const std::string sound = version_0(0, span_of(0, {1, 2}, 3));
  expect_refusal(sound.substr(0, sound.size() - 1), "cut short");
  expect_refusal(sound + '\0', "goes on after");
  expect_refusal(version_0(0, span_of(0, {2, 1}, 3)), "out of order");
  expect_refusal(version_0(0, span_of(0, {4}, 3)), "out of order");
  expect_refusal(version_0(0, span_of(0, {}, 1e13)), "limit of 50 days");
  expect_refusal(version_0(2, span_of(0, {}, 3)), "2 is not a level");
  expect_refusal("<SALEAE>" + raw(0, 1), "analog");
  expect_refusal("<SALEAE>" + raw(2, 100), "version 2 and type 100");
  EXPECT_PRED_FORMAT2(::testing::IsSubstring, "is a folder without", describe(folder.path()));
  for (int channel = 0; channel <= 256; ++channel)
    write_file(folder / fmt::format("digital_{}.bin", channel), sound);
  EXPECT_PRED_FORMAT2(::testing::IsSubstring, "limit of 256", describe(folder.path()));
}

}  // namespace
}  // namespace laxity::capture
