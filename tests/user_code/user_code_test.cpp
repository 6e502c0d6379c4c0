// Users' own functions, built with laxity_add_image and run on the virtual board.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "support/base/files.hpp"
#include "support/testing/programs.hpp"

namespace laxity::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

class UserCode : public ::testing::Test {
 protected:
  Finished run(const std::string& tasks, int sleepers = 0) {
    std::string plan = "scheduler: rm\nprotocol: pip\nduration: 40ms\ntasks:\n" + tasks + "\n";
    for (int task = 0; task < sleepers; ++task)
      plan += fmt::format("- {{name: s{}, period: 20ms, body: [{{call: short_float, wcet: 12us}}]}}\n", task);
    write_file(folder / "plan.yaml", plan);
    return run_laxity({"run", folder / "plan.yaml", "--fixture", "virtual-f401re", "--firmware",
                       TEST_IMAGES "/user_functions.elf", "--out", folder / "run"});
  }

  nlohmann::json json(const char* file) const {
    return nlohmann::json::parse(read_file(folder / "run" / file, 1 << 24));
  }

  std::string messages(const std::string& kind) const {
    std::string all;
    const nlohmann::json report = json("report.json");
    for (const auto& finding : report.at("findings")) {
      if (finding.at("kind") == kind) all += finding.at("message").get<std::string>() + "\n";
    }
    return all;
  }

  ScratchFolder folder;
};

TEST_F(UserCode, ThePendulumComesUpright) {
  const Finished finished = run_laxity({"run", "examples/pendulum/pendulum.yaml", "--firmware",
                                        TEST_IMAGES "/pendulum.elf", "--out", folder / "run"});
  ASSERT_EQ(finished.exit_code, 0) << finished.out << finished.err;
  EXPECT_TRUE(json("report.json").at("findings").empty());
  ASSERT_EQ(run_laxity({"report", folder / "run", "--whole-trace"}).exit_code, 0);

  std::vector<int> tilts;
  const nlohmann::json trace = json("perfetto.json");
  for (const auto& event : trace.at("traceEvents")) {
    const std::string name = event.value("name", "");
    if (name.starts_with("mark ")) tilts.push_back(std::stoi(name.substr(5)));
  }
  // It starts at 300 mrad, and a triple pole at -10 rad/s leaves 0.3 * 200 * exp(-14) rad after 1.4 s.
  ASSERT_EQ(tilts.size(), 15U);
  EXPECT_NEAR(tilts.front(), 300, 1);
  EXPECT_EQ(tilts.back(), 0);
}

TEST_F(UserCode, FloatingPointRegistersSurvivePreemption) {
  const Finished finished = run(R"(
- {name: often, period: 130us, body: [{call: short_float, wcet: 12us}]}
- {name: plain, period: 170us, wcet: 10us}
- {name: seldom, period: 4ms, body: [{call: long_float, wcet: 1002us}, {call: use_table, wcet: 1us}]})");
  EXPECT_EQ(finished.exit_code, 0) << finished.out << finished.err;
  EXPECT_EQ(messages("assumption_broken"), "");
}

TEST_F(UserCode, FortyTasksWithTheFpuAndTheTableFitTheSmallestBoard) {
  const Finished finished = run("- {name: often, period: 150us, deadline: 1ms, wcet: 5us}", 39);
  EXPECT_EQ(finished.exit_code, 0) << finished.out << finished.err;
}

TEST_F(UserCode, AFunctionIsHeldToItsDeclaredWcet) {
  run("- {name: a, period: 10ms, body: [{call: long_float, wcet: 990us}]}");
  EXPECT_THAT(messages("assumption_broken"), AllOf(HasSubstr("Job 0 of 'a' overruns"), HasSubstr("990 us")));
}

TEST_F(UserCode, AFunctionThatTakesThreeTimesItsWcetFailsAStrictRun) {
  const std::string task =
      "- {name: a, period: 10ms, requirements: [R-1], body: [{call: long_float, wcet: 333us}]}";
  EXPECT_THAT(run(task).out, HasSubstr("0 of 1 hard task is guaranteed (void bounds: a)"));
  EXPECT_EQ(json("report.json").at("verdict"), "pass");
  EXPECT_EQ(json("report.json").at("requirements").at(0).at("evidence"), "observed");

  EXPECT_EQ(run(task + "\nstrict: true").exit_code, 1);
  EXPECT_EQ(json("report.json").at("requirements").at(0).at("verdict"), "fail");
}

TEST_F(UserCode, AnUndeclaredLockBreaksAnAssumption) {
  run(R"(
- {name: a, period: 10ms, body: [{call: use_lock, wcet: 20us}]}
- {name: b, period: 20ms, body: [{call: use_lock, wcet: 20us, uses: [bus]}]})");
  EXPECT_THAT(messages("assumption_broken"), HasSubstr("of 'a' took the lock 'bus'"));
  EXPECT_THAT(messages("assumption_broken"), ::testing::Not(HasSubstr("of 'b'")));
}

TEST_F(UserCode, ACrashIsReportedWithItsAddress) {
  EXPECT_EQ(run("- {name: a, period: 10ms, body: [{call: crash, wcet: 1us}]}").exit_code, 1);
  const Finished symbols = run_program({"arm-none-eabi-nm", "-C", TEST_IMAGES "/user_functions.elf"});
  const std::size_t line = symbols.out.rfind('\n', symbols.out.find("laxity_function_crash")) + 1;
  EXPECT_THAT(messages("firmware_fault"), HasSubstr("crashed at pc 0x" + symbols.out.substr(line, 8)));
}

TEST_F(UserCode, AStackOverflowNamesItsTask) {
  // Sixty stacks have some 340 bytes each, and the function takes 1,500.
  EXPECT_EQ(run("- {name: deep, period: 10ms, body: [{call: overflow, wcet: 100us}]}", 59).exit_code, 1);
  EXPECT_THAT(messages("firmware_fault"), AllOf(HasSubstr("overflowed its stack"), HasSubstr("'deep'")));
}

TEST_F(UserCode, ReturningWithALockEndsTheRun) {
  EXPECT_EQ(run("- {name: a, period: 10ms, body: [{call: keep_lock, wcet: 9us, uses: [bus]}]}").exit_code, 1);
  EXPECT_THAT(messages("firmware_fault"), AllOf(HasSubstr("returned with one"), HasSubstr("'a'")));
}

TEST_F(UserCode, AFunctionThatTheImageLacksIsBadInput) {
  const Finished finished = run("- {name: a, period: 10ms, body: [{call: absent, wcet: 1us}]}");
  EXPECT_EQ(finished.exit_code, 2);
  EXPECT_THAT(finished.err, AllOf(HasSubstr("plan.yaml"), HasSubstr("absent")));
}

}  // namespace
}  // namespace laxity::testing
