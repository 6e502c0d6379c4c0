#include <gtest/gtest.h>

#include "trial.hpp"

namespace laxity::simulated {
namespace {

TEST(SimulatedRecordings, AreNeverJudgedWronglyAndMostlyDecided) {
  Tally with_finishes;
  for (std::uint64_t seed = 1; seed <= 10'000; ++seed) {
    const Trial trial = run_trial(seed);
    EXPECT_FALSE(trial.false_pass() || trial.false_failure()) << "seed " << seed << ": " << trial.reason;
    if (trial.pins != plan::PinConvention::toggle) {
      with_finishes.add(trial);
    } else {
      EXPECT_NE(trial.verdict, result::Verdict::pass) << "seed " << seed;
    }
  }
  EXPECT_GT(with_finishes.comfortable, 2000U);
  EXPECT_GE(with_finishes.comfortable_and_passed * 100, with_finishes.comfortable * 95);
  // A judge that never decides would have no false failure either.
  EXPECT_GT(with_finishes.late, 2000U);
  EXPECT_GE(with_finishes.late_and_failed * 100, with_finishes.late * 60);
}

}  // namespace
}  // namespace laxity::simulated
