#include "evidence/capture/recordings_fixture.hpp"

namespace laxity::capture {
namespace {

using namespace std::chrono_literals;

// A row for each of the samples 0 to 399 that `keep` accepts. The pin is high in every other fifty.
template <typename Keep>
std::string sampled_rows(const std::string& time_format, double period, Keep keep) {
  std::string bytes = "Time [us],a\n";
  for (int n = 0; n < 400; ++n) {
    if (keep(n)) bytes += fmt::format(fmt::runtime(time_format + ",{}\n"), n * period, n / 50 % 2);
  }
  return bytes;
}

std::string sampled_rows(const std::string& time_format, double period) {
  return sampled_rows(time_format, period, [](int) { return true; });
}

TEST_F(Recordings, DigitsOfATimeMayBeGrouped) {
  for (const std::string time :
       {"1 234.567 8", "1\u2009234,567\u20098", "1\u00a0234,5678", "1'234.567'8", "1_234.567_8",
        "1\u202f234.567\u202f800", "1.234 567 8 ms", "1 234 567.8 ns", "1.234,5678"}) {
    EXPECT_EQ(read("Time [us];a\n0;0\n" + time + ";1\n"), "a=0@0 a+@1234.5678 end@1234.5678") << time;
  }
  EXPECT_EQ(read("Time [us]\ta\n0\t0\n1,500\t1\n1,000,000\t0\n"), "a=0@0 a+@1500 a-@1000000 end@1000000");
  expect_refusal("Time [us]\ta\n0\t0\n1,500\t1\n", "ambiguous");
  for (const std::string time : {"1 23", "1234 567", "1.23 456", "1.234 5678", "0.002.100"})
    expect_refusal("Time [us];a\n0;0\n" + time + ";1\n", ":3: time: ");
}

TEST_F(Recordings, BareDecimalCommasAreReadWhereOneReadingFits) {
  EXPECT_EQ(read("Time(s), a, b\n0,0,1\n1,5e-06,1,1\n0,1,0,1\n2,0,0\n"),
            "a=0@0 b=1@0 a+@1.5 a-@100000 b-@2000000 end@2000000");
  expect_warning("decimal commas");
  EXPECT_EQ(read("Time [us],CH1\n0,00,0,04\n1,50,3,30\n"), "CH1=0@0 CH1+@1.5 end@1.5");
  expect_refusal("Time [s],a\n0,0,1\n1,1,0\n", "the row has 3 cells");
  expect_refusal("Time [us],a\n0,0\n1,500,1\n", "ambiguous");
  expect_refusal("Time [us],CH1\n1,3,25\n2,3,31\n", "a cell too many");
  expect_refusal("Time [s],a,b\n0,25,1,1\n0,75\n", ":3: the row has 2 cells for 3 columns");
}

TEST_F(Recordings, RowsThatAreSamplesGiveTheirSpacing) {
  read(sampled_rows("{}", 1000));
  EXPECT_EQ(resolution, 1ms);
  // 333 or 334 apart.
  read(sampled_rows("{:.0f}", 1000 / 3.0));
  EXPECT_EQ(std::chrono::round<std::chrono::nanoseconds>(resolution) / 100, 3333ns);
  // 1 or 2 apart.
  read(sampled_rows("{:.0f}", 1.25));
  EXPECT_TRUE(resolution == 2us && warnings.empty());
  // With two digits, the times from 1000 on are 0 or 100 apart.
  read(sampled_rows("{:.1e}", 4));
  EXPECT_TRUE(resolution == 100us && warnings.empty());
}

TEST_F(Recordings, MissingRowsAreAGap) {
  const std::string got = read(sampled_rows("{}", 10, [](int n) { return n != 20 && (n < 90 || n >= 160); }));
  EXPECT_TRUE(got.starts_with("a=0@0 a?@200 a=0@210 a+@500 a?@900 a=1@1600 a-@2000 ")) << got;
  EXPECT_EQ(resolution, 10us);
}

TEST_F(Recordings, RowsThatAreChangesKeepAFineResolution) {
  const auto changes = [](const std::string& row) {
    std::string bytes = "Time [ms],a\n";
    for (int n = 0; n < 300; ++n) bytes += fmt::format(fmt::runtime(row), n * 5.0, n % 2, 1 - n % 2);
    return bytes;
  };
  read(changes("{0:.6f},{1}\n") + "1500.000000,1\n");
  EXPECT_EQ(resolution, 1us);
  read(changes("{0:.6f},{2}\n{0:.6f},{1}\n"));
  EXPECT_EQ(resolution, 1us);
  read(changes("{0},{1}\n") + "1500.5,1\n");
  EXPECT_EQ(resolution, 1us);
  // But none that is finer than the digits of all its times.
  read(changes("{0:.1f},{1}\n"));
  EXPECT_EQ(resolution, 100us);
}

TEST_F(Recordings, AStatedLengthCountsAsFarAsItIsProven) {
  const auto end_of = [&](const std::string& count, const std::string& rows) {
    const std::string got =
        read("; Channels (1/16)\n; Sample rate: 1 MHz\n; Sample count: " + count + "\nTime(s), a\n" + rows);
    return got.substr(got.find("end@"));
  };
  const std::string changes = "0,0\n0.0005,1\n";
  EXPECT_EQ(end_of("1 M Samples", changes), "end@1000000");
  expect_warning("hold until 1 s");
  EXPECT_EQ(end_of("1.48576 M Samples", changes), "end@1048576");
  EXPECT_EQ(end_of("2.48 K Samples", changes), "end@2048");
  EXPECT_EQ(end_of("2.5 k Samples", "0,0\n0.0023,1\n"), "end@2500");
  EXPECT_EQ(end_of("960  Samples", changes), "end@960");
  EXPECT_EQ(end_of("100 Samples", changes), "end@500");
  EXPECT_EQ(end_of("1 M Samples", "0.0001,0\n0.0005,1\n"), "end@500");
  expect_warning("excerpt");
  EXPECT_EQ(end_of("1 M Samples", "0,0\n1e-06,0\n2e-06,1\n3e-06,1\n"), "end@3");
  expect_warning("states 1000000 samples, but has 4 rows");
}

}  // namespace
}  // namespace laxity::capture
