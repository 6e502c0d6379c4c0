// A whole source of evidence, as small as one can be. docs/architecture.md takes it as its example.
#include <gtest/gtest.h>

#include <functional>
#include <sstream>

#include "judge/verdict/judge.hpp"
#include "model/plan/reader.hpp"

namespace laxity::judge {
namespace {

// The log of an ideal simulator, whose kernel takes no time. Each event is its time in microseconds, a word,
// and the task's place in the plan.
class TextLog : public events::Source {
 public:
  TextLog(const plan::Plan& plan, const std::string& text) : tasks_(plan.tasks.size()), words_(text) {}

  Description describe() const override {
    const events::Capabilities::Thread each{.arrivals = true, .execution = true};
    return {
        .shows = {
            .threads = std::vector(tasks_, each), .switches = true, .handlers = true, .kernel_costs = true}};
  }

  Summary decode(events::ThreadEventSink& sink) override {
    Instant time;
    std::string word;
    for (std::uint32_t microseconds = 0, number = 0; words_ >> microseconds >> word >> number;) {
      if (number >= tasks_) throw InputError("the log names a task that the plan lacks");
      const ActorId task{number};
      time = Instant{std::chrono::microseconds{microseconds}};
      if (word == "ready") sink.activated({time, task});
      if (word == "run") sink.switched_in(time, task);
      if (word == "end") sink.job_ended(time, task, events::Ending::finished);
      if (word == "idle") sink.switched_in(time, events::idle);
    }
    return {.end = time, .complete = words_.eof()};
  }

 private:
  std::size_t tasks_;
  std::istringstream words_;
};

using Change = std::function<void(events::Source::Description&)>;

class ChangedLog final : public TextLog {
 public:
  using TextLog::TextLog;

  Description describe() const override {
    Description description = TextLog::describe();
    if (change) change(description);
    return description;
  }

  Change change;
};

class NewSource : public ::testing::Test, public result::JobSink {
 protected:
  result::Report judged(const std::string& log, const Change& change = {}) {
    const plan::Plan plan = plan::parse_plan(plan_, "plan.yaml");
    ChangedLog source(plan, log);
    source.change = change;
    return judge(source, plan, analysis::analyze(plan), *this);
  }

  void add(const result::JobRow& /*row*/) override {}
  void finish() override {}

  // By hand, the bounds are 200 us and 700 us.
  std::string plan_ =
      "scheduler: rm\ntasks: [{name: a, period: 1ms, wcet: 200us}, {name: b, period: 2ms, wcet: 500us}]\n";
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

TEST_F(NewSource, CannotPassOnEvidenceThatStopsShort) {
  EXPECT_EQ(judged(healthy_ + "  garbage").verdict, result::Verdict::inconclusive);
  EXPECT_EQ(judged(healthy_ + "  9000 idle 0").verdict, result::Verdict::inconclusive);
}

TEST_F(NewSource, IsNeitherGuaranteedNorFailedByCostsThatItDoesNotKnow) {
  const Change unknown_costs = [](auto& source) { source.shows.kernel_costs = false; };
  const std::string slow_dispatch = "0 ready 0  0 ready 1  3 run 0  203 end 0  203 run 1  703 end 1";
  EXPECT_EQ(judged(slow_dispatch).verdict, result::Verdict::fail);
  EXPECT_EQ(judged(slow_dispatch, unknown_costs).verdict, result::Verdict::pass);
  EXPECT_EQ(judged(healthy_, unknown_costs).actors[0].gap, result::Gap::unknown_kernel_cost);
}

TEST_F(NewSource, IsNotFailedForBlockingThatMayBeTheKernelsTime) {
  const std::string slow_switch =
      "0 ready 1  0 run 1  100 ready 0  103 run 0  200 end 0  200 run 1  300 end 1";
  EXPECT_EQ(judged(slow_switch).verdict, result::Verdict::fail);
  EXPECT_EQ(judged(slow_switch, [](auto& source) { source.shows.handlers = false; }).verdict,
            result::Verdict::pass);
}

TEST_F(NewSource, IsNotGuaranteedIfItsKernelDoesNotPassInheritanceAlongNestedLocks) {
  plan_ = R"(
scheduler: rm
protocol: pip
tasks:
  - {name: a, period: 1ms, body: [{lock: r, body: [{run: 200us}]}]}
  - {name: b, period: 2ms, body: [{lock: r, body: [{lock: s, body: [{run: 500us}]}]}]})";
  EXPECT_EQ(judged(healthy_).actors[0].gap, std::nullopt);
  const Change one_level = [](auto& source) {
    source.kernel.inheritance = events::KernelProfile::Inheritance::one_level;
  };
  EXPECT_EQ(judged(healthy_, one_level).actors[0].gap, result::Gap::unbounded_inversion);
}

}  // namespace
}  // namespace laxity::judge
