#include "evidence/laxity_kernel/scenario/stored_scenario.hpp"

#include <gmock/gmock.h>

#include "evidence/laxity_kernel/scenario/testing.hpp"

namespace laxity::scenario::stored {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;

const std::string cyclic =
    "scheduler: timeline\ntasks: [{name: a, period: 1ms, wcet: 100us}, {name: b, period: 2ms, wcet: "
    "100us}]\n";

std::string message_of(const std::string& yaml) {
  const plan::Plan plan = parsed(yaml);
  const std::vector<std::uint8_t> bytes = make_scenario(plan, analysis::analyze(plan)).message;
  return {bytes.begin(), bytes.end()};
}

std::optional<plan::Plan> pinned(const std::string& yaml, const std::string& message) {
  const plan::Plan plan = parsed(yaml);
  return pin_choices(plan, analysis::analyze(plan), *read_scenario(plan, message, "scenario.bin").decoded);
}

TEST(StoredScenario, ItsTableWinsOverTodaysSearch) {
  EXPECT_FALSE(pinned(cyclic, message_of(cyclic)));
  const plan::SlotTable table{{ActorId{0}}, {ActorId{1}, ActorId{0}}};
  EXPECT_EQ(pinned(cyclic, message_of(cyclic + "table: [[a], [b, a]]")).value().table, table);
}

TEST(StoredScenario, ItsElasticPeriodsWinOverTodaysCompression) {
  const std::string elastic =
      "scheduler: edf\ntasks: [{name: a, period: 1ms, wcet: 900us, elastic: {max_period: 9ms}}]\n";
  EXPECT_FALSE(pinned(elastic, message_of(elastic)));
  const plan::Task task =
      pinned(elastic, message_of(elastic + "target_utilization: 0.5")).value().tasks.at(0);
  EXPECT_EQ(task.period, 1800us);
  EXPECT_EQ(task.deadline, 1800us);
  EXPECT_FALSE(task.elastic);
}

TEST(StoredScenario, OneThatIsDamagedOrOfAnotherPlanIsRefused) {
  const auto refusal = [](const std::string& yaml, const std::string& message) {
    return refusal_of([&] { read_scenario(parsed(yaml), message, "scenario.bin"); });
  };
  const std::string message = message_of(cyclic);
  EXPECT_THAT(refusal(cyclic, message.substr(0, message.size() / 2)),
              HasSubstr("scenario.bin: is not a scenario"));
  // Its first field is the version.
  EXPECT_THAT(refusal(cyclic, "\x08\x02" + message.substr(2)), HasSubstr("a later Laxity"));
  for (const std::string& other :
       {cyclic + "table: [[a], [b, a]]", cyclic + "interrupts: [{name: i, cost: 1us, min_gap: 1ms}]",
        "scheduler: rm" + cyclic.substr(cyclic.find('\n')),
        std::string("scheduler: timeline\ntasks: [{name: a, period: 1ms, wcet: 1us}]")}) {
    EXPECT_THAT(refusal(other, message), HasSubstr("is not the scenario of the plan")) << other;
  }
}

}  // namespace
}  // namespace laxity::scenario::stored
