#include "evidence/capture/analog_levels.hpp"

#include <random>

#include "evidence/capture/recordings_fixture.hpp"

namespace laxity::capture {
namespace {

// A row for each microsecond.
std::string voltages(int rows, const std::vector<std::function<double(int)>>& columns) {
  std::string bytes = "Time [us]";
  for (std::size_t column = 0; column < columns.size(); ++column)
    bytes += fmt::format(",{:c}", static_cast<char>('a' + column));
  for (int n = 0; n < rows; ++n) {
    bytes += fmt::format("\n{}", n);
    for (const auto& volts : columns) bytes += fmt::format(",{:.3f}", volts(n));
  }
  return bytes;
}

TEST(AnalogSurvey, FindsTheLevelsDespiteNoiseOvershootSpikesAndRarity) {
  std::mt19937 random(5);
  std::normal_distribution<double> noise(0, 0.08);
  for (const int highs : {9, 500, 100'000, 199'990}) {
    AnalogSurvey survey;
    for (int n = 0; n < 200'000; ++n) survey.add((n >= highs ? 0 : n < 3 ? 4.6 : 3.3) + noise(random));
    survey.add(12);
    const std::optional<TwoLevels> levels = survey.two_levels(true);
    ASSERT_TRUE(levels) << highs;
    EXPECT_NEAR(levels->midpoint(), 1.65, 0.1) << highs;
  }
}

TEST(AnalogSurvey, FindsNoLevelsInNoise) {
  std::mt19937 random(5);
  for (const double sigma : {0.002, 0.02, 0.1, 0.5}) {
    for (const double code : {0.0001, 0.04, 0.2}) {
      for (const int count : {80, 50'000}) {
        std::normal_distribution<double> noise(3.3, sigma);
        AnalogSurvey survey;
        for (int n = 0; n < count; ++n) survey.add(std::round(noise(random) / code) * code);
        EXPECT_FALSE(survey.two_levels(true)) << sigma << ' ' << code << ' ' << count;
      }
    }
  }
}

TEST_F(Recordings, APinThatIsExactlyZeroUntilLateIsStillAnalog) {
  EXPECT_EQ(read(voltages(5000, {[](int n) { return n >= 4000 && n < 4003 ? 1.8 : 0; }})),
            "a=0@0 a+@4000 a-@4003 end@4999");
  expect_warning("threshold of 0.9 V");
}

TEST_F(Recordings, AnIdleInputDoesNotMakeAFileOfVoltagesAMixedOne) {
  EXPECT_EQ(read("Time [us],a,b\n0,0.000,0.100\n1,0.000,3.300\n"), "a=0@0 b=0@0 b+@1 end@1");
  EXPECT_EQ(read("Time [us],a,b\n0,0,0.100\n1,0,3.300\n"), "a=0@0 end@1");
}

TEST_F(Recordings, ASmallSwingCountsUnlessItIsCrosstalk) {
  const auto small = [](int n) { return (n >= 20 && n < 30 ? 0.33 : 0) + 0.01 * (n % 3); };
  EXPECT_EQ(read_activity(voltages(50, {small})), "a+@20 a-@30 end@49");
  EXPECT_EQ(read_activity(voltages(50, {small, [](int n) { return n < 20 ? 0.1 : 5; }})), "b+@20 end@49");
  expect_warning("Column 'a' stays near 0.01 V, and is read as always low");
}

TEST_F(Recordings, AColumnWithoutTwoLevelsHasNoEdge) {
  EXPECT_EQ(
      read(voltages(500, {[](int n) { return 3.28 + 0.04 * (n % 2); }, [](int n) { return n * 0.01; }})),
      "a=1@0 end@499");
  expect_warning("Column 'b' does not switch");
}

TEST_F(Recordings, NoiseOnASlowEdgeGivesOneEdgeAtTheThreshold) {
  // From 0 V at 100 us to 4 V at 200 us, with 0.21 V added to even rows and taken from odd ones. The last row
  // below 2 V is at 155 us, and the first above 2.6 V at 160 us. Pin b changes between the two.
  const auto slow = [](int n) {
    return n < 100 ? 0 : n > 200 ? 4 : (n - 100) * 0.04 + (n % 2 ? -0.21 : 0.21);
  };
  const std::string bytes = voltages(400, {slow, [](int n) { return n < 158 ? 0.1 : 3.3; }});
  EXPECT_EQ(read_activity(bytes), "a+@156 b+@158 end@399");
  EXPECT_EQ(read_activity(bytes, {.threshold_volts = 1}), "a+@130 b+@158 end@399");
  EXPECT_EQ(warnings, "");
  EXPECT_TRUE(
      read_activity(bytes, {.threshold_volts = 2, .hysteresis_volts = 0}).starts_with("a+@146 a-@147 "));
}

TEST_F(Recordings, TheDefaultHysteresisLeavesBothLevelsInReach) {
  const std::string bytes = voltages(20, {[](int n) { return n < 10 ? 0.1 : 3.3; }});
  EXPECT_EQ(read_activity(bytes, {.threshold_volts = 3.1}), "a+@10 end@19");
  EXPECT_EQ(read_activity(bytes, {.threshold_volts = 4}), "end@19");
  expect_warning("edges are missed");
}

TEST_F(Recordings, OverRangeIsALevelAndAMissingValueIsAGap) {
  for (const std::string mark : {"\u221e", "Infinity", "+9.9E+37"}) {
    EXPECT_EQ(read("Time;A;B\n(us);(V);(V)\n\n0;0,02;0,1\n1;" + mark + ";NaN\n2;0,01;0,1\n3;-0,01;0,1\n"),
              "A=0@0 B=0@0 A+@1 B?@1 A-@2 B=0@2 end@3");
  }
  expect_refusal("Time [us],CH1 (V)\n0,0.1\n1,3.3\n2,oops\n", ":4: column 'CH1 (V)': 'oops' is not a number");
}

TEST(Voltages, HaveAUnitOrAreVolts) {
  for (const char* text : {"1.65V", "1.65 v", "1650mV", "1.65", "1,65 V"})
    EXPECT_DOUBLE_EQ(parse_voltage(text), 1.65) << text;
  EXPECT_EQ(parse_voltage("-2V"), -2);
  for (const char* text : {"", "V", "1.65A", "high", "50%"})
    EXPECT_THROW(parse_voltage(text), InputError) << text;
}

}  // namespace
}  // namespace laxity::capture
