#include "evidence/laxity_kernel/scenario/elastic_weights.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "evidence/laxity_kernel/scenario/testing.hpp"

namespace laxity::scenario {
namespace {

// The load is 0.1 + 0.5 + 0.5 + 0.2 = 1.3. Task a can give up only 0.05, so b and c share the other 0.25.
plan::Plan springs(std::string_view a, std::string_view b, std::string_view c) {
  return parsed(fmt::format(R"(scheduler: edf
duration: 1s
tasks:
  - {{name: a, period: 10ms, wcet: 1ms, elastic: {{max_period: 20ms, coefficient: {}}}}}
  - {{name: b, period: 10ms, wcet: 5ms, elastic: {{max_period: 100ms, coefficient: {}}}}}
  - {{name: c, period: 10ms, wcet: 5ms, elastic: {{max_period: 100ms, coefficient: {}}}}}
  - {{name: rigid, period: 10ms, wcet: 2ms}}
changes: [{{at: 50ms, kind: leave, task: rigid}}])",
                            a, b, c));
}

TEST(ElasticWeights, TheLargestCoefficientBecomesTwoToTheTwentieth) {
  // 2^20 / 3 = 349,525.3, rounded up.
  EXPECT_THAT(elastic_weights(springs("6", "3", "2")), testing::ElementsAre(1'048'576, 524'288, 349'526, 0));
}

TEST(ElasticWeights, NoneWithoutChanges) {
  plan::Plan plan = springs("6", "3", "2");
  plan.changes.clear();
  EXPECT_THAT(elastic_weights(plan), testing::IsEmpty());
}

TEST(ElasticWeights, DecimalsTakeOverWhereTwentyBitsWouldChangeAShare) {
  // Twenty bits would make b : c = 2 : 3 of 1 : 2. The sum times 1000 is the last to stay below 4e9.
  EXPECT_THAT(elastic_weights(springs("1000000", "1", "2")),
              testing::ElementsAre(1'000'000'000, 1000, 2000, 0));
}

TEST(ElasticWeights, RefusesCoefficientsThatNineDigitsCannotTellApart) {
  // Times 1000, 0.0014 and 0.002 become 1 and 2.
  const plan::Plan plan = springs("1000000", "0.0014", "0.002");
  EXPECT_THAT(refusal_of([&] { elastic_weights(plan); }),
              testing::StartsWith("plan.yaml:5: coefficient: 0.0014 is too fine"));
  EXPECT_THAT(refusal_of([&] { check_fits(plan); }), testing::HasSubstr("too fine"));
}

}  // namespace
}  // namespace laxity::scenario
