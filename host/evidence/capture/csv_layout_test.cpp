#include "evidence/capture/recordings_fixture.hpp"

namespace laxity::capture {
namespace {

using namespace std::chrono_literals;

// Five samples 2 us apart from -2 us on, of which the second and third are high.
struct ScopeExport {
  std::string head;
  std::string
      row;  // {0} is the index, {1} the time in s, {2} that in us, {3} the voltage, and {4} that in mV
  std::string name = "CH1";
};

TEST_F(Recordings, OscilloscopesLayoutsReadAlike) {
  const std::vector<ScopeExport> exports{
      {"X,CH1,Start,Increment,\nSequence,Volt,-2.000000e-06,2.000000e-06,\n", "{0},{3:e},\n"},
      {"X,CH1,\nSecond,Volt,\n", "{1:e},{3:e},\n"},
      {",CH2\nSecond,Volt\n", "{1:e},{3:e}, \n", "CH2"},
      {"X,CH 1 (V)\n", "{1:f},{3}\n", "CH 1 (V)"},
      {"Time(s),CH1V\n", "{1:+e},{3:+e}\n", "CH1V"},
      {"CH1V,t0 =-2.000000e-06, tInc = 2.000000e-06,\n", "{3:+e},,\n", "CH1V"},
      {"Time(s),CH1(V),t0 = -2e-06s, tInc = 2e-06,\n", "{1:E},{3:E},,\n", "CH1(V)"},
      {"Record Length,Analog:5\nHorizontal Units,us,,,\nSource,CH3\nSecond,Value\n", " {1:.11f},{3}\n",
       "CH3"},
      {"Record Length,Analog:5\nSample Rate,1e9\nHorizontal Scale, 0.00001\nSecond,Volt\n", "{1:.11f},{3}\n"},
      {"Model,MSO44\n\nHorizontal Units,s\nSample Interval,2e-06\nRecord Length,5\n,\nLabel,\nTIME,CH1\n",
       "{1:e},{3}\n"},
      {"Record Length,5,,Source,CH2\nSample Interval,CH2:0.000002,,Second,Volt\n", ",,,{1:.8f},{3}\n", "CH2"},
      {"x-axis,1\nsecond,Volt\n-4.0E-06,\n", "{1:+E},{3:+E}\n", "1"},
      {"Points:,5\nXUnits:,Second\nTime:,12:30:05\n", "{1:E},{3:E}\n", "0"},
      {"Time,Channel A\n(us),(mV)\n\n", "{2:.8f},{4:.8f}\n", "Channel A"},
      {"Tid;Kanal A\n(\xC2\xB5s);(mV)\n\n", "{2},00000000;{4},00000000\n", "Kanal A"},
      {"#Digilent WaveForms Oscilloscope Acquisition\n#Sample rate: 500000Hz\n#Samples: 5\n\nTime "
       "(s),Channel 1 (V)\n",
       "{1},{3}\n", "Channel 1 (V)"},
      {"LECROYWS,1,Waveform\nSegments,1,SegmentSize,5\nTime,Ampl\n", "{1},{3}\n", "Ampl"},
      {"Time,12:30:05\nin s,C1 in V\n", "{1:E},{3:E}\n", "C1 in V"},
      {"Time [s],Channel 0\n", "{1:.9f},{3:.3f}\n", "Channel 0"}};
  for (const ScopeExport& each : exports) {
    std::string bytes = each.head;
    for (int n = 0; n < 5; ++n) {
      const int millivolts = n == 1 || n == 2 ? 3300 : n == 3 ? 0 : 40;
      bytes += fmt::format(fmt::runtime(each.row), n, (n - 1) * 2e-6, (n - 1) * 2.0, millivolts / 1e3,
                           millivolts * 1.0);
    }
    for (const std::optional<double> threshold : {std::optional<double>(), std::optional(1.65)}) {
      const std::string got = read(bytes, {.threshold_volts = threshold});
      EXPECT_EQ(got.substr(0, got.find(" end")), fmt::format("{0}=0@-2 {0}+@0 {0}-@4", each.name)) << bytes;
      EXPECT_EQ(resolution, 2us) << bytes;
    }
  }
}

TEST_F(Recordings, TektronixPutsSettingsBesideTheSamplesOrTimesBesideEachChannel) {
  EXPECT_EQ(read("Record Length,4.0e+00,,  -0.000001,  0.04,\nSample Interval,1e-06,,  0.000000,  3.28,\n"
                 "Source,CH2,,  0.000001,  3.28,\n,,,0.000002,  0.00,\n"),
            "CH2=0@-1 CH2+@0 CH2-@2 end@2");
  EXPECT_EQ(read("\"Record Length\",2,\"Points\",0,0.1,,\"Record Length\",2,\"Points\",0,5\n"
                 "Source,Ch1,,1e-6,5,,Source,Ch4,,1e-6,0.1\n"),
            "Ch1=0@0 Ch4=1@0 Ch1+@1 Ch4-@1 end@1");
  const std::string mixed =
      "Horizontal Units,s,,Horizontal Units,s\nTIME,CH1,,TIME,D0\n0,0.2,,0,1\n1e-6,3.1,,1e-6,0\n";
  EXPECT_EQ(read(mixed), "D0=1@0 D0-@1 end@1");
  expect_warning("Column 'CH1' is analog, and is not read");
  EXPECT_EQ(read(mixed, {.threshold_volts = 1}), "CH1=0@0 D0=1@0 CH1+@1 D0-@1 end@1");
  expect_refusal("Record Length,2,,0,0.1\nHorizontal Units,Hz,,1,5\n", "'Hz', and not a time");
}

TEST_F(Recordings, ChannelsMayBeNamedLikeUnitsOrSettings) {
  EXPECT_EQ(read("X,Start,A\n0,1,0\n1,1,0\n", {1e6}), "X=0@0 Start=1@0 A=0@0 X+@1 end@2");
  EXPECT_EQ(read("microseconds,A,W\n0,1,0\n3,0,0\n"), "A=1@0 W=0@0 A-@3 end@3");
}

TEST_F(Recordings, Ppk2BitStringsStartWithD0) {
  const std::string head = "Timestamp(ms),Current(uA),D0-D7";
  EXPECT_EQ(
      read_activity(head + "\n0,4.1,00000000\n0.01,4.2,10000001\n0.02,4.3,X0000000\n0.03,4.1,11000000\n"),
      "D0+@10 D7+@10 D0?@20 D7-@20 D0=1@30 D1+@30 end@30");
  EXPECT_EQ(read_activity("timestamp(ms),current(ua),d0-d7\n0,4.1,0\n0.01,4.2,1000000\n"), "D1+@10 end@10");
  EXPECT_EQ(
      read_activity(
          head +
              ",D0,D1,D2,D3,D4,D5,D6,D7\n0,4.1,00000000,0,0,0,0,0,0,0,0\n0.01,4.2,01000000,0,1,0,0,0,0,0,0\n",
          {.threshold_volts = 4.15}),
      "D1+@10 end@10");
  EXPECT_EQ(open_recording(path)->channels().size(), 8);
  expect_warning("have no effect");
  expect_refusal(head + "\n0,4.1,00000000\n0.01,4.2,000000001\n", ":3: column 'D0-D7'");
}

TEST_F(Recordings, PackedNumbersHaveTheFirstPinInTheLowestBit) {
  EXPECT_EQ(read_activity("Time[s], Data[Hex]\n0, 0\n0.000001, 10\n0.000003, 1B0\n"),
            "Channel 4+@1 Channel 5+@3 Channel 7+@3 Channel 8+@3 end@3");
  EXPECT_EQ(read_activity("Time[s], Data[Dec]\n0, 0\n0.000001, 10\n"), "Channel 1+@1 Channel 3+@1 end@1");
  EXPECT_EQ(read_activity("Time[s], Data[Bin]\n0, 0b  0000  0000\n0.000001, 0b  0000  0010\n"),
            "Channel 1+@1 end@1");
  EXPECT_EQ(read_activity("Time[s], Data[Bin]\n0, 0\n0.000001, 100\n"), "Channel 2+@1 end@1");
  EXPECT_EQ(read_activity("x-axis,D0-D7\nsecond,\n0,0\n1E-06,10\n"), "D1+@1 D3+@1 end@1");
  EXPECT_EQ(read_activity("X,D15-D8,Start,Increment,\nSequence,,0,1e-06\n0,0x00,\n1,0x81,\n"),
            "D8+@1 D15+@1 end@1");
  EXPECT_EQ(read_activity("Time(s),D7-D0,t0 = 0s, tInc = 1e-06,\n0,0.000000E+00,,\n1E-06,1.280000E+02,,\n"),
            "D7+@1 end@1");
  EXPECT_EQ(read_activity("Time (us),Data\n0,0\n1,1\n2,2\n"), "Data[0]+@1 Data[0]-@2 Data[1]+@2 end@2");
  EXPECT_EQ(read_activity("Time (us),Bus\n0,000\n1,010\n"), "Bus[1]+@1 end@1");
  EXPECT_EQ(read("Time (us),Data\n0,0\n1,1\n"), "Data=0@0 Data+@1 end@1");
  EXPECT_EQ(read("Time (us),a,Data\n0,0,17\n1,1,23\n"), "a=0@0 a+@1 end@1");
  expect_refusal("x-axis,D0-D7\nsecond,\n0,0\n1E-06,256\n", ":4: column 'D0-D7': '256'");
}

TEST_F(Recordings, WaveFormsBusGivesThePinsThatNoOtherColumnHas) {
  const std::string head = "#Digilent WaveForms Logic Analyzer Raw Data\n#Sample rate: 1e+06Hz\n\n";
  EXPECT_EQ(read_activity(head + "Time (s),Data\n0,0\n1e-06,32769\n"), "DIO 0+@1 DIO 15+@1 end@1");
  EXPECT_EQ(read(head + "Time (s)\tBus\ttick\n0\th0\t0\n1e-06\th2\t1\n2e-06\th3\t1\n"),
            "Bus[0]=0@0 tick=0@0 tick+@1 Bus[0]+@2 end@2");
}

TEST_F(Recordings, WaveFormsBusMayHaveAnyName) {
  EXPECT_EQ(read("#Digilent WaveForms Logic Analyzer Acquisition\nTime (us),tasks\n0,0\n1,2\n2,3\n"),
            "tasks[0]=0@0 tasks[1]=0@0 tasks[1]+@1 tasks[0]+@2 end@2");
}

TEST_F(Recordings, AnXInAColumnOfLevelsIsAGap) {
  EXPECT_EQ(read("Time [us],a,off\n0,0,X\n1,X,X\n5,1,X\n"), "a=0@0 a?@1 a=1@5 end@5");
  expect_warning("a gap at 1 us");
}

}  // namespace
}  // namespace laxity::capture
