#include <gmock/gmock.h>

#include "evidence/laxity_kernel/calibration/calibration.hpp"

namespace laxity::calibration {
namespace {

using namespace std::chrono_literals;

// The figures are those of docs/tolerances.md.
TEST(Ceilings, ACostPastItsCeilingIsAViolation) {
  const std::pair<const char*, Duration> ceilings[] = {{"switch", 2us},
                                                       {"frame", 4us},
                                                       {"preempted.sliver", 2us},
                                                       {"disturbed.sliver", 2us},
                                                       {"own.bare", 3us},
                                                       {"own.drawn", 15us},
                                                       {"shallow.finish", 6us},
                                                       {"deep.release", 9us},
                                                       {"pip.lock", 10us},
                                                       {"pcp.refusal", 10us},
                                                       {"srp.unlock", 10us},
                                                       {"none.unlock", 30us},
                                                       {"tbs_step.release", 50us},
                                                       {"share.timer", 100us},
                                                       {"slack.finish", 250us},
                                                       {"elastic.change", 400us},
                                                       {"elastic.settle", 100us},
                                                       {"elastic.finish", 30us}};
  for (const auto& [name, ceiling] : ceilings) {
    SCOPED_TRACE(name);
    Calibration calibration;
    calibration.costs.note(cost_named(name).value(), ceiling);
    EXPECT_THAT(check_ceilings(calibration), testing::IsEmpty());
    calibration.costs.note(cost_named(name).value(), ceiling + 1ns);
    const std::vector<events::Finding> findings = check_ceilings(calibration);
    ASSERT_EQ(findings.size(), 1U);
    EXPECT_EQ(findings[0].kind, events::Finding::Kind::policy_violation);
    EXPECT_THAT(findings[0].message, testing::HasSubstr(std::string("'") + name + "'"));
  }
}

TEST(Ceilings, RaiseEveryCostButHideNoExcess) {
  Calibration calibration;
  calibration.costs.note({Family::deep, Kind::finish}, 1us);
  calibration.costs.note({Family::shallow, Kind::finish}, 7us);
  const Calibration slowest = at_ceilings(calibration);
  EXPECT_EQ(slowest.costs.at({Family::deep, Kind::finish}), 9us);
  EXPECT_EQ(slowest.costs.at({Family::elastic, Kind::settle}), 100us);
  EXPECT_EQ(slowest.costs.at({Family::shallow, Kind::finish}), 7us);
  EXPECT_EQ(check_ceilings(slowest).size(), 1U);
}

}  // namespace
}  // namespace laxity::calibration
