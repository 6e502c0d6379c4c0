// A whole source of evidence, as small as one can be. docs/architecture.md takes it as its example.
#include <gtest/gtest.h>

#include <sstream>

#include "judge/verdict/judge.hpp"
#include "model/plan/reader.hpp"

namespace laxity::judge {
namespace {

// A log with a line for each event: its time in microseconds, a word, and the task's place in the plan.
class TextLog final : public events::Source {
 public:
  TextLog(const plan::Plan& plan, const std::string& text) : plan_(plan), lines_(text) {}

  Description describe() const override {
    const events::Capabilities::Thread each{.arrivals = true, .execution = true};
    return {.shows = {.threads = std::vector(plan_.actor_count(), each),
                      .switches = true,
                      .locks = true,
                      .kernel_costs = knows_costs}};
  }

  Summary decode(events::ThreadEventSink& sink) override {
    Instant time;
    std::string word;
    for (std::uint32_t microseconds = 0, task = 0; lines_ >> microseconds >> word >> task;) {
      time = Instant{std::chrono::microseconds{microseconds}};
      if (word == "ready") sink.activated({time, ActorId{task}});
      if (word == "run") sink.switched_in(time, ActorId{task});
      if (word == "end") sink.job_ended(time, ActorId{task}, events::Ending::finished);
      if (word == "idle") sink.switched_in(time, events::idle);
    }
    return {.end = time, .complete = lines_.eof()};
  }

  bool knows_costs = true;

 private:
  const plan::Plan& plan_;
  std::istringstream lines_;
};

class NewSource : public ::testing::Test, public result::JobSink {
 protected:
  result::Report judged(const std::string& log, bool knows_costs = true) {
    TextLog source(plan_, log);
    source.knows_costs = knows_costs;
    return judge(source, plan_, analysis_, *this);
  }

  void add(const result::JobRow& /*row*/) override {}
  void finish() override {}

  // By hand, the bounds are 200 us and 700 us.
  const plan::Plan plan_ = plan::parse_plan(
      "scheduler: rm\ntasks: [{name: a, period: 1ms, wcet: 200us}, {name: b, period: 2ms, wcet: 500us}]",
      "plan.yaml");
  const analysis::Analysis analysis_ = analysis::analyze(plan_);
  const std::string healthy_ = "0 ready 0  0 ready 1  0 run 0  200 end 0  200 run 1  700 end 1  700 idle 0";
};

TEST_F(NewSource, GetsJobsBoundsAndAGuarantee) {
  const result::Report report = judged(healthy_);
  EXPECT_EQ(report.verdict, result::Verdict::pass) << report.reason;
  EXPECT_EQ(report.actors[1].max_response, std::chrono::microseconds{700});
  EXPECT_EQ(report.actors[1].gap, std::nullopt);
}

TEST_F(NewSource, GetsThePolicyCheck) {
  const result::Report report = judged("0 ready 0  0 ready 1  0 run 1  50 end 1  50 run 0  100 end 0");
  EXPECT_EQ(report.verdict, result::Verdict::fail);
  EXPECT_EQ(report.findings.at(0).finding.kind, events::Finding::Kind::policy_violation);
}

TEST_F(NewSource, GetsBrokenAssumptions) {
  const result::Report report = judged("0 ready 0  0 ready 1  0 run 0  300 end 0  300 run 1  800 end 1");
  EXPECT_EQ(report.findings.at(0).finding.kind, events::Finding::Kind::assumption_broken);
  EXPECT_EQ(report.actors[1].gap, result::Gap::void_bounds);
}

TEST_F(NewSource, GuaranteesNothingThatItDoesNotDeclare) {
  EXPECT_EQ(judged(healthy_, false).actors[0].gap, result::Gap::unknown_kernel_cost);
  EXPECT_EQ(judged(healthy_ + "  garbage").verdict, result::Verdict::inconclusive);
}

}  // namespace
}  // namespace laxity::judge
