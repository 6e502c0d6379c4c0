#include <random>

#include "evidence/capture/recordings_fixture.hpp"

namespace laxity::capture {
namespace {

using namespace std::string_literals;

const std::string dsl_head = "[version]\nversion = 3\n[header]\ndevice mode = 0\nsamplerate = 1 MHz\n";

TEST_F(Recordings, DslHasEachProbesBitsFromTheLowestUp) {
  const std::string keys = dsl_head + "total samples = 20\ntotal blocks = 2\nprobe0 = a\nprobe5 = b\n";
  archive({{"header", keys},
           {"L-0/0", "\x06\x80"},
           {"L-0/1", "\xf1"},
           {"L-5/0", "\xff\x00"s},
           {"L-5/1", "\x08"}});
  EXPECT_EQ(describe(path), "a=0@0 b=1@0 a+@1 a-@3 b-@8 a+@15 a-@17 b+@19 end@20");
  EXPECT_EQ(warnings, "");
}

TEST_F(Recordings, DslReadsAsTheSameSamplesInASigrokSessionDo) {
  std::mt19937 random(3);
  std::string samples;
  while (samples.size() < 4000) samples.append(1 + random() % 100, static_cast<char>(random() % 2));
  samples.resize(4000);
  std::string bits(500, '\0');
  for (std::size_t n = 0; n < 4000; ++n) bits[n / 8] = static_cast<char>(bits[n / 8] | samples[n] << n % 8);
  const std::string expected = read(archive({{"metadata", metadata}, {"logic-1", samples}}));
  ASSERT_TRUE(expected.ends_with("end@4000"));
  EXPECT_EQ(read(archive({{"header", dsl_head + "probe0 = a\n"},
                          {"L-0/0", bits.substr(0, 203)},
                          {"L-0/1", bits.substr(203)}})),
            expected);
}

TEST_F(Recordings, DslEndsWithItsSamplesWhateverItStates) {
  archive({{"header", dsl_head + "total samples = 1000000\nprobe0 = a\n"}, {"L-0/0", "\xf0"}});
  EXPECT_EQ(describe(path), "a=0@0 a+@4 end@8");
  expect_warning("states 1000000 samples, but holds only 8");
}

TEST_F(Recordings, DamagedDslIsRefused) {
  const std::string keys = dsl_head + "total blocks = 2\nprobe0 = a\nprobe1 = b\n";
  expect_refusal(archive({{"header", keys}, {"L-0/0", "a"}, {"L-1/0", "a"}}), "part 'L-0/1'");
  expect_refusal(archive({{"header", keys}, {"L-0/0", "a"}, {"L-1/0", "ab"}}), "'L-1/0' is not as long");
  expect_refusal(archive({{"header", "[header]\ndevice mode = 1\n"}}), "analog channels");
  expect_refusal(archive({{"header", keys}, {"data", "a"}}), "first format");
  std::string bytes = archive({{"header", dsl_head + "probe0 = a\n"}, {"L-0/0", std::string(1000, 'a')}});
  // The directory has a member's unpacked size 22 bytes before its name.
  expect_refusal(bytes.replace(bytes.rfind("L-0/0") - 22, 4, "\1\0\0\x10"s), "256 MiB in one block");
}

}  // namespace
}  // namespace laxity::capture
