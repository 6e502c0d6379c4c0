#include <gmock/gmock.h>

#include <algorithm>
#include <cctype>

#include "model/plan/reader.hpp"
#include "run/engine/rig.hpp"
#include "trials.hpp"

namespace laxity::testing {
namespace {

using namespace std::chrono_literals;
using ::testing::ContainsRegex;
using ::testing::HasSubstr;

class FailingBench : public ::testing::TestWithParam<std::string> {};

TEST_P(FailingBench, IsHarmlessOrInconclusiveWithItsCauseNamed) {
  constexpr std::size_t instants = 10;
  const FaultResult result = try_fault(GetParam(), instants);
  for (const std::string& account : result.wrong) ADD_FAILURE() << account;
  EXPECT_EQ(result.harmless + result.inconclusive + result.proven, instants);
}

std::string test_name(const ::testing::TestParamInfo<std::string>& info) {
  std::string name = info.param + std::to_string(info.index);
  std::ranges::replace_if(
      name, [](unsigned char letter) { return std::isalnum(letter) == 0; }, '_');
  return name;
}

INSTANTIATE_TEST_SUITE_P(Each, FailingBench, ::testing::ValuesIn(fault_names()), test_name);

std::string findings_of(const result::Report& report) {
  std::string all;
  for (const result::ReportedFinding& reported : report.findings) all += reported.finding.message + "\n";
  return all;
}

TEST(Trace, AnOverflowIsCountedAndDoesNotPass) {
  // 20,000 jobs a second are more than the link carries at even 5 bytes each.
  const plan::Plan plan = plan::parse_plan(
      "{scheduler: rm, duration: 500ms, tasks: [{name: a, period: 50us, wcet: 5us}]}", "p.yaml");
  EXPECT_FALSE(target::predict_shortfalls(plan, {}).empty());
  const result::Report report = engine::Rig({}).try_plan(plan);
  EXPECT_EQ(report.verdict, result::Verdict::inconclusive);
  EXPECT_THAT(findings_of(report), ContainsRegex("overflowed, and [1-9][0-9]* frames"));
}

TEST(Trace, AClockThatStandsStillIsDetected) {
  const plan::Plan plan = plan::parse_plan(
      "{scheduler: rm, duration: 50ms, tasks: [{name: a, period: 5ms, wcet: 1ms}]}", "p.yaml");
  for (const Duration at : {0ms, 25ms}) {
    const result::Report report =
        engine::Rig({.faults = {{bench::Fault::Kind::stop_clock, at}}}).try_plan(plan);
    EXPECT_EQ(report.verdict, result::Verdict::inconclusive);
    EXPECT_THAT(findings_of(report), HasSubstr("clock stands still"));
  }
}

}  // namespace
}  // namespace laxity::testing
