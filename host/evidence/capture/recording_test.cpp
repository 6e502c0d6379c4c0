#include "evidence/capture/recording.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <random>

#include "evidence/capture/pulses.hpp"
#include "evidence/capture/recordings_fixture.hpp"
#include "evidence/capture/sample_scanner.hpp"
#include "support/base/errors.hpp"
#include "support/base/files.hpp"
#include "support/testing/programs.hpp"

namespace laxity::capture {
namespace {

using namespace std::chrono_literals;
using namespace std::string_literals;

TEST(SampleScanner, AgreesWithALoopOverEverySample) {
  std::mt19937_64 random(7);
  for (std::size_t width = 1; width <= SampleScanner::widest_sample; ++width) {
    const std::uint64_t mask = (random() | 1) >> (64 - 8 * width);
    std::vector<std::uint8_t> bytes;
    std::vector<SampleChange> expected;
    std::uint64_t levels = 0;
    for (std::uint64_t sample = 0; sample < 20'000; ++sample) {
      if (random() % (sample % 1000 < 100 ? 2 : 150) == 0) levels ^= 1ULL << random() % (8 * width);
      for (std::size_t n = 0; n < width; ++n) bytes.push_back(static_cast<std::uint8_t>(levels >> 8 * n));
      if (sample == 0 || expected.back().levels != (levels & mask))
        expected.push_back({sample, levels & mask});
    }
    for (const auto method : {SampleScanner::Method::fastest, SampleScanner::Method::portable}) {
      SampleScanner scanner(width, mask, method);
      std::vector<SampleChange> changes;
      for (std::span rest(bytes); !rest.empty();) {
        const std::size_t size = std::min<std::size_t>(rest.size(), random() % (random() % 2 ? 4 : 900));
        scanner.feed(rest.first(size), changes);
        rest = rest.subspan(size);
      }
      EXPECT_TRUE(changes == expected) << width;
      EXPECT_EQ(scanner.samples(), 20'000);
    }
  }
}

TEST_F(Recordings, SrInTheOldLayoutOmitsUnnamedProbes) {
  const std::string keys =
      "[global]\nsigrok version = 0.2.0\n[device 1]\ncapturefile = logic-1\nunitsize = 1\n"
      "total probes = 8\nsamplerate = 500 kHz\nprobe2 = DATA\n";
  for (const int method : {ZIP_CM_DEFLATE, ZIP_CM_STORE}) {
    archive({{"logic-1", "\0\1\2\3\0"s}, {"metadata", keys}}, method);
    EXPECT_EQ(describe(path), "DATA=0@0 DATA+@4 DATA-@8 end@10");
  }
}

TEST_F(Recordings, SrWithSixteenChannelsInManyPartsAndAnAnalogOne) {
  std::vector<std::pair<std::string, std::string>> members{
      {"metadata",
       "[device 1]\ncapturefile=logic-1\nsamplerate=2 MHz\nprobe16=\\stop\nanalog17=A0\nunitsize=2\n"},
      {"analog-1-17-1", "1234"}};
  for (int part = 11; part >= 1; --part)
    members.emplace_back(fmt::format("logic-1-{}", part), part == 10 ? "\0\x80"s : "\0\0"s);
  archive(members);
  EXPECT_EQ(describe(path), " top=0@0  top+@4.5  top-@5 end@5.5");
}

TEST_F(Recordings, AGivenRateOnlySuppliesAMissingOne) {
  const std::string unrated =
      archive({{"metadata", metadata.substr(0, metadata.find("samplerate"))}, {"logic-1", "\0\1"s}});
  expect_refusal(unrated, "no sample rate; give it with --samplerate");
  EXPECT_EQ(read(unrated, {250e3}), "a=0@0 a+@4 end@8");
  EXPECT_EQ(read(archive({{"metadata", metadata}, {"logic-1", "\0\1"s}}), {250e3}), "a=0@0 a+@1 end@2");
  for (const char* rate : {"24MHz", "24 mhz", "24M", "24000000", "2.4e7", "24000 kHz", "24 MS/s"})
    EXPECT_EQ(parse_sample_rate(rate), 24e6) << rate;
  for (const char* rate : {"", "0", "-1", "fast", "24 ms", "MHz"})
    EXPECT_THROW(parse_sample_rate(rate), InputError) << rate;
}

TEST_F(Recordings, OnlyAForcedRateOverridesTheFiles) {
  const std::string vcd_head = "$var wire 1 ! a $end $enddefinitions $end\n";
  // Each has an edge after two samples at 1 MHz, and ends after four.
  for (const std::string& bytes :
       {archive({{"metadata", metadata}, {"logic-1", "\0\0\1\1"s}}),
        archive(
            {{"header", "[header]\nsamplerate = 1 MHz\ntotal samples = 4\nprobe0 = a\n"}, {"L-0/0", "\x0c"}}),
        "$comment Acquisition with 1/8 channels at 1 MHz $end $timescale 100 ns $end " + vcd_head +
            "#0 0! #20 1! #40",
        "$timescale 1 us $end " + vcd_head + "#0 0! #2 1! #4", "; Samplerate: 1 MHz\na\n0\n0\n1\n1\n"s,
        "; Sample rate: 1 MHz\nTime [us],a\n0,0\n2,1\n4,1\n"s, "Time [us],a\n0,0\n1,0\n2,1\n3,1\n4,1\n"s}) {
    SCOPED_TRACE(bytes);
    EXPECT_EQ(read(bytes, {1e6}), "a=0@0 a+@2 end@4");
    EXPECT_EQ(warnings, "");
    EXPECT_EQ(read(bytes, {4e6}), "a=0@0 a+@2 end@4");
    EXPECT_EQ(resolution, 1us);
    expect_warning(
        "1 MHz is used, and not the 4 MHz of --samplerate. If the file is wrong, add --force-samplerate");
    EXPECT_EQ(read(bytes, {4e6, true}), "a=0@0 a+@0.5 end@1");
    EXPECT_EQ(resolution, 250ns);
  }
  // Samples may lie many ticks apart.
  EXPECT_EQ(read("$timescale 1 ns $end " + vcd_head + "#0 0! #2000 1!", {1e6}), "a=0@0 a+@2 end@2");
  EXPECT_TRUE(resolution == 1us && warnings.empty());
}

TEST_F(Recordings, DamagedSrIsRefused) {
  expect_refusal(archive({{"metadata", metadata}, {"logic-1-1", "a"}, {"logic-1-3", "a"}}),
                 "part 'logic-1-2'");
  expect_refusal(archive({{"meta.json", "{}"}}), "no sigrok session");
  expect_refusal(archive({{"metadata", "[device 1]\nanalog1=A0\n"}}), "no one-bit logic channel");
  std::string bytes = archive({{"metadata", metadata}, {"logic-1", "samples"}}, ZIP_CM_STORE);
  expect_refusal(bytes.substr(0, bytes.size() - 30), "cut short");
  expect_refusal(bytes.replace(bytes.find("samples"), 1, "S"), "checksum");
}

TEST_F(Recordings, SrThatUnpacksToTooMuchIsRefusedBeforeUnpacking) {
  std::vector<std::pair<std::string, std::string>> members{{"metadata", metadata}};
  for (int part = 1; part <= 5; ++part)
    members.emplace_back(fmt::format("logic-1-{}", part), std::string(1000, '\0'));
  std::string bytes = archive(members);
  // The directory has a member's unpacked size 22 bytes before its name.
  const auto claim = [&](int part, const std::string& size) {
    bytes.replace(bytes.rfind(fmt::format("logic-1-{}", part)) - 22, 4, size);
  };
  claim(1, "\1\0\0\0"s);
  expect_refusal(bytes, "does not unpack to its stated size");
  for (int part = 1; part <= 5; ++part) claim(part, "\0\0\0\xF0"s);
  expect_refusal(bytes, "limit of 16 GiB");
}

TEST_F(Recordings, VcdWithSeveralChangesOnALineAndNoDumpvars) {
  EXPECT_EQ(
      read("$timescale 10 ns $end $var wire 1 # a $end $var wire 1 $ STEP (Y) $end $enddefinitions $end\n"
           "#0 0# 1$\n#150 1# 0$ #200 1#"),
      "a=0@0 STEP (Y)=1@0 a+@1.5 STEP (Y)-@1.5 end@2");
}

TEST_F(Recordings, VcdOfASimulator) {
  EXPECT_EQ(
      read("$date\n today\n$end\n$timescale\n 1ps\n$end\n$scope module $end\n$var reg 8 ! bus [7:0] $end\n"
           "$var real 1 r v $end $var reg 1 ab u/x $end $var wire 1 ab twin [3] $end $var reg 1 0 c [0:0] "
           "$end\n"
           "$upscope $end $enddefinitions $end\n$dumpvars bx ! r0.5 r xab b1 0 $end\n"
           "#1000000 0ab b101 ! $comment #5 1ab $end #2000000 zab L0 #3000000 1ab"),
      "c=1@0 u/x=0@1 twin[3]=0@1 c-@2 u/x+@3 twin[3]+@3 end@3");
}

TEST_F(Recordings, VcdNamesHaveTheirScopes) {
  write_file(
      path,
      "$timescale 1 us $end $var wire 1 ! top $end $scope module tb $end $scope module dut $end\n"
      "$var wire 1 a control $end $upscope $end $scope module $end $var wire 1 b control $end $upscope $end\n"
      "$upscope $end $upscope $end $var wire 1 c last $end $enddefinitions $end");
  const auto recording = open_recording(path);
  std::string names;
  for (std::uint32_t id = 0; id < 4; ++id) names += recording->scoped_name(ChannelId{id}) + ' ';
  EXPECT_EQ(names, "top tb.dut.control tb.control last ");
  EXPECT_EQ(recording->channels()[1], "control");
  std::string deep;
  for (int depth = 0; depth < 257; ++depth) deep += "$scope module m $end ";
  expect_refusal(deep, "256 inside each other");
}

TEST_F(Recordings, VcdLosesLevelsInADumpoffAndAtAnX) {
  const std::string head =
      "$timescale 1 us $end $var wire 1 a a $end $var wire 1 b b $end $enddefinitions $end\n";
  EXPECT_EQ(
      read(head +
           "#0 0a xb #1 1a 0b #2 $dumpoff 1a $end #7 $dumpon 1a 1b $end #8 0a #9 xb #10 0b #11 1a #13 0a"),
      "a=0@0 a+@1 b=0@1 a?@2 b?@2 a=1@7 b=1@7 a-@8 b?@9 b=0@10 a+@11 a-@13 end@13");
  expect_warning("2 gaps. The first is at 2 us");
  const ChannelPulses a = measure_pulses(*open_recording(path))[0];
  EXPECT_TRUE(a.rising == 2 && a.falling == 2 && a.gaps == 1);
  EXPECT_EQ(a.high.longest, 2us);
}

TEST_F(Recordings, DamagedVcdIsRefused) {
  const std::string head = "$timescale 1 s $end\n$var wire 1 ! a $end\n$enddefinitions $end\n";
  expect_refusal(head + "#5 1!\n#4 0!", ":5: '#4' is earlier");
  expect_refusal(head + "#5 1?", ":4: no $var declares the code '?'");
  expect_refusal(head + "#5x", "'#5x' is not a time");
  expect_refusal(head + "#99999999999999999999", "limit of 50 days");
  expect_refusal(head + "#5 1", "cut short");
  expect_refusal(head.substr(0, 30), ":2: this section has no $end");
  expect_refusal(head.substr(20), "no $timescale");
}

TEST_F(Recordings, SaleaeCsvHasARowForEachChange) {
  EXPECT_EQ(read("Time[s], crank, cam\n-0.000002, 0, 1\n4.267835499999999, 1, 1\n5, 1, 1\n"),
            "crank=0@-2 cam=1@-2 crank+@4267835.5 end@5000000");
  EXPECT_EQ(read("Sample, Channel 0\n0, 0\n12, 1\n", {24e6}), "Channel 0=0@0 Channel 0+@0.5 end@0.5");
}

TEST_F(Recordings, CsvReadsAlikeHoweverItIsSaved) {
  const std::string plain = "Time [s],Channel 0\n0.000000000,0\n0.001500000,1\n";
  std::string utf16 = "\xFF\xFE";
  for (const char letter : plain) utf16 += {letter, '\0'};
  for (const std::string& bytes :
       {plain, utf16, "\xEF\xBB\xBF" + plain, "My capture, take 2\n\n" + plain,
        "TIME [S];Channel 0\r\n;\r\n0;0\r\n0,0015;1\r\n"s, "Time (\xB5s)\tChannel 0\r0\t0\r1500\t1"s,
        "\"Time [\u03bcs]\" , \"Channel 0\",\n 0 ,0,\n\n1.5E+03,1.0,\n"s,
        "t_ms,Channel 0,Notes\n0,0,start\n# a remark\n1.5,1,\n"s, "Channel 0;time_ms\n0;0\n1;1,500\n"s,
        "Time,Channel 0\n0 s,0\n1.5 ms,1\n"s, ";Zeit [ms];Channel 0;A0\n;0;0;0,01\n;1,5;1;3,3\n"s}) {
    EXPECT_EQ(read(bytes), "Channel 0=0@0 Channel 0+@1500 end@1500") << bytes;
  }
}

TEST_F(Recordings, UnclearCsvIsRefused) {
  expect_refusal("Time,a\n0,0\n1,1\n", ":2: time: the column has no unit");
  expect_refusal("a,b\n0,0\n1,1\n", "no sample rate");
  expect_refusal("when,a\n0.5,0\n1.5,1\n", "column 'when' holds neither");
  expect_refusal("Time [s],a\n0,0\n1,2\n2,1\n", ":3: column 'a': '2' is not a level");
  expect_refusal("Time [s],a,b\n0,0,0\n1,1", ":3: column 'b': '' is not a level");
  expect_refusal("Time [s],a\n2,0\n1,1\n", ":3: the time is earlier");
  expect_refusal("Time [s],a,Time [s],b\n0,0,0,0\n1,1,2,1\n", ":3: has a time column for each channel");
  expect_refusal("Time [s],a\n0,0\n#VALUE!,1\n", ":3: time: '#VALUE!' is not a number");
  expect_refusal("Time [s],a\n", "no rows");
  expect_refusal("", "is empty");
}

// At 24 MHz, sigrok's CSV times count 41 ns to a sample of 41.667.
TEST_F(Recordings, WhatSigrokExportsReadsAsItsSourceDoes) {
  std::string samples(3000, '\4');
  samples.replace(240, 2400, 2400, '\5');
  archive({{"version", "2"},
           {"metadata",
            "[global]\nsigrok version=0.5.2\n[device 1]\ncapturefile=logic-1\ntotal probes=3\nsamplerate=24 "
            "MHz\nprobe1=0\nprobe2=1\nprobe3=2\nunitsize=1\n"},
           {"logic-1-1", samples}});
  for (const std::string format :
       {"srzip", "vcd", "csv", "csv:time=true", "csv:time=true:dedup=true", "csv:label=channel",
        "csv:label=off", "csv:label=off:time=true", "csv:time=true:label=channel", "csv:header=false",
        "csv:header=false:time=true", "csv:header=false:label=channel", "csv:value=;:comment=#"}) {
    const auto exported = folder / format;
    ASSERT_EQ(testing::run_program({"sigrok-cli", "-i", path, "-O", format, "-o", exported}).exit_code, 0)
        << format;
    const bool states_rate = format.find("header=false") == std::string::npos;
    EXPECT_EQ(describe(exported, {states_rate ? std::nullopt : std::optional(24e6)}).substr(0, 36),
              "0=0@0 1=0@0 2=1@0 0+@10 0-@110 end@1")
        << format;
    EXPECT_EQ(open_recording(exported, {24e6})->resolution(), Picoseconds{41'667}) << format;
  }
}

TEST_F(Recordings, OnlyCompletePulsesHaveWidths) {
  write_file(path, "Time [ms],a,b\n0,1,0\n10,0,0\n11,1,1\n13,0,1\n17,1,1\n20,0,1\n90,1,1\n200,1,1\n");
  const std::vector<ChannelPulses> channels = measure_pulses(*open_recording(path));
  EXPECT_TRUE(channels[0].rising == 3 && channels[0].falling == 3);
  EXPECT_TRUE(channels[0].high.shortest == 2ms && channels[0].high.longest == 3ms);
  EXPECT_TRUE(channels[0].low.shortest == 1ms && channels[0].low.longest == 70ms);
  EXPECT_TRUE(channels[1].rising == 1 && !channels[1].high.longest && !channels[1].low.longest);
}

}  // namespace
}  // namespace laxity::capture
