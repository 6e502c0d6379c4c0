#include "model/plan/generator.hpp"

#include <gtest/gtest.h>

#include <set>

#include "model/plan/reader.hpp"
#include "model/plan/writer.hpp"

namespace laxity::plan {
namespace {

using namespace std::chrono_literals;

const std::vector<Plan>& plans() {
  static const std::vector<Plan> all = [] {
    std::vector<Plan> made;
    for (std::uint64_t seed = 0; seed < 2000; ++seed) made.push_back(generate(seed));
    return made;
  }();
  return all;
}

TEST(Generator, PlansAreShortAndReadBackTheSame) {
  for (const Plan& plan : plans()) {
    const std::string text = to_yaml(plan);
    ASSERT_EQ(to_yaml(parse_plan(text, "other.yaml")), text);
    ASSERT_TRUE(plan.duration >= 50ms && plan.duration <= 300ms) << text;
    for (const Task& task : plan.tasks)
      ASSERT_TRUE(task.period >= 2ms && task.wcet <= task.period * 11 / 10) << text;
  }
}

TEST(Generator, APlansNameIsEnoughToMakeItAgain) {
  EXPECT_EQ(plans()[34].name, "pip-34");
  EXPECT_EQ(to_yaml(generate(34, family_named("PIP"))), to_yaml(plans()[34]));
  EXPECT_THROW(family_named("pipe"), InputError);
}

TEST(Generator, CoversEveryMechanism) {
  std::string all;
  for (const Plan& plan : plans()) all += to_yaml(plan);
  for (const char* mechanism : {"scheduler: rm",
                                "scheduler: dm",
                                "scheduler: fp",
                                "scheduler: edf",
                                "scheduler: share",
                                "scheduler: timeline",
                                "preemptive: false",
                                "protocol: npp",
                                "protocol: pip",
                                "protocol: pcp",
                                "protocol: ipcp",
                                "protocol: srp",
                                "body: [{lock",
                                "kind: polling",
                                "kind: deferrable",
                                "kind: sporadic",
                                "kind: slack",
                                "kind: tbs",
                                "kind: cbs",
                                "steps: 2",
                                "steps: optimal",
                                "hard: true",
                                "server: s2",
                                "server: immediate",
                                "server: background",
                                "kind: poisson",
                                "skip: 2",
                                "blue_when_possible",
                                "elastic:",
                                "kind: join",
                                "kind: leave",
                                "kind: period",
                                "split:",
                                "on_slot_overrun: abort",
                                "on_overrun: abort",
                                "on_overrun: skip_next",
                                "extra_gap:",
                                "jitter:",
                                "execution:",
                                "kind: overrun",
                                "kind: long_section",
                                "kind: early",
                                "kind: burst",
                                "kind: jitter",
                                "kind: storm",
                                "kind: mask"}) {
    EXPECT_NE(all.find(mechanism), std::string::npos) << mechanism;
  }
}

TEST(Generator, WithoutCeilingsLocksNestInOneOrder) {
  for (const Plan& plan : plans()) {
    if (plan.protocol != Protocol::none && plan.protocol != Protocol::pip) continue;
    for (const Task& task : plan.tasks) {
      std::set<std::string> held;
      for (const Step& step : task.body) {
        if (step.kind == Step::Kind::unlock) held.erase(plan.resources[index(step.resource)]);
        if (step.kind != Step::Kind::lock) continue;
        const std::string& name = plan.resources[index(step.resource)];
        ASSERT_TRUE(held.empty() || *held.rbegin() < name) << plan.name;
        held.insert(name);
      }
    }
  }
}

}  // namespace
}  // namespace laxity::plan
