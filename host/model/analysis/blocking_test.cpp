#include <gtest/gtest.h>

#include "model/analysis/examples.hpp"

namespace laxity::analysis::examples {
namespace {

using namespace std::chrono_literals;

std::string section(const std::string& lock, int micros, const std::string& inner = {}) {
  return "{lock: " + lock + ", body: [{run: " + std::to_string(micros) + "us}" +
         (inner.empty() ? "" : ", " + inner) + "]}";
}

// Periods of 1, 2, 3, ... ms.
std::string lockers(const std::string& scheduler, const std::string& protocol,
                    const std::vector<std::string>& bodies) {
  std::vector<std::string> keys;
  for (const std::string& body : bodies)
    keys.push_back("period: " + std::to_string(keys.size() + 1) + "ms, body: [" + body + "]");
  return tasks("scheduler: " + scheduler + "\nprotocol: " + protocol, keys);
}

const std::vector<std::string> flat{
    section("a", 1) + "," + section("b", 2), section("b", 9) + "," + section("c", 3),
    section("a", 8) + "," + section("b", 7),
    section("a", 6) + "," + section("b", 5) + "," + section("c", 4) + "," + section("d", 20)};

TEST(Blocking, EachProtocolsTerm) {
  EXPECT_EQ(blockings(analyzed(lockers("rm", "npp", flat))), (Micros{20, 20, 20, 0}));
  for (const std::string ceilings : {"pcp", "ipcp", "srp"}) {
    EXPECT_EQ(blockings(analyzed(lockers("rm", ceilings, flat))), (Micros{9, 8, 6, 0}));
  }
  // 9 on b with 8 on a; then 8 on a with 5 on b, or 7 on b with 6 on a.
  const Analysis inheritance = analyzed(lockers("rm", "pip", flat));
  EXPECT_EQ(blockings(inheritance), (Micros{17, 13, 6, 0}));
  EXPECT_EQ(inheritance.actors[0].response, 20us);
  ASSERT_EQ(inheritance.actors[0].blockers.size(), 2U);
}

// t0 waits for a, whose holder waits for b. t1's longer section on b alone blocks nobody.
TEST(Blocking, InheritancePassesAlongNestedLocks) {
  const std::vector<std::string> chain{
      section("a", 1), section("a", 2, section("b", 3)) + "," + section("b", 50), section("b", 40)};
  EXPECT_EQ(blockings(analyzed(lockers("rm", "pip", chain))), (Micros{45, 40, 0}));
  EXPECT_EQ(blockings(analyzed(lockers("rm", "pcp", chain))), (Micros{5, 40, 0}));
}

// t0 takes no lock, but can arrive with a deadline just after that of a blocked job of t1.
TEST(Blocking, UnderEdfItIsPushedThroughEarlierDeadlines) {
  const std::vector<std::string> bodies{"{run: 1us}", section("a", 2), section("a", 30)};
  EXPECT_EQ(blockings(analyzed(lockers("edf", "srp", bodies))), (Micros{30, 30, 0}));
  EXPECT_EQ(blockings(analyzed(lockers("rm", "srp", bodies))), (Micros{0, 30, 0}));
}

TEST(Blocking, SectionsCarryTheirOverheads) {
  const Overheads costs{.step = 1us, .section = 2us, .contention = 4us, .uncertainty = 500ns};
  const std::vector<std::string> bodies{section("a", 1), section("a", 10, section("b", 10))};
  EXPECT_EQ(blockings(analyzed(lockers("rm", "pip", bodies), costs)), (Micros{34.5, 0}));
}

TEST(PlainSemaphores, OnlyTasksThatAnInversionTouchesLoseTheirBounds) {
  const Analysis result =
      analyzed(lockers("rm", "none", {"{run: 1us}", section("a", 2), "{run: 4us}", section("a", 8)}));
  // t2 never waits for t3, but t1's jobs can pile up ahead of it.
  EXPECT_EQ(responses(result), (Micros{1, none, 15, 15}));
  EXPECT_EQ(blockings(result), (Micros{0, none, 0, 0}));
  EXPECT_FALSE(result.schedulable);
  EXPECT_TRUE(warns(
      result,
      "t1 has an unbounded priority inversion: it can wait for a lock held by t3, whom t2 can pre-empt"));
}

TEST(LockOrder, OppositeOrdersCanDeadlockUnlessCeilingsPreventIt) {
  const std::vector<std::string> bodies{"{run: 1us}", section("a", 1, section("b", 1)),
                                        section("b", 2, section("a", 2)), section("a", 1)};
  const Analysis prone = analyzed(lockers("rm", "pip", bodies));
  EXPECT_EQ(responses(prone), (Micros{1, none, none, none}));
  EXPECT_EQ(prone.decided_by, "lock order");
  EXPECT_TRUE(warns(prone, "deadlock is possible: t1 and t2 nest the locks a, b"));
  EXPECT_TRUE(analyzed(lockers("rm", "pcp", bodies)).schedulable);
}

TEST(LockOrder, OneTaskOrACommonOuterLockCannotDeadlock) {
  const std::string forwards = section("a", 1, section("b", 1));
  const std::string backwards = section("b", 1, section("a", 1));
  EXPECT_TRUE(analyzed(lockers("rm", "pip", {forwards + "," + backwards, section("a", 1)})).schedulable);
  EXPECT_TRUE(
      analyzed(lockers("rm", "pip", {section("g", 1, forwards), section("g", 1, backwards)})).schedulable);
}

}  // namespace
}  // namespace laxity::analysis::examples
