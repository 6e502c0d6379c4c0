#include <fmt/core.h>
#include <gmock/gmock.h>

#include "model/plan/testing.hpp"
#include "model/plan/writer.hpp"

namespace laxity::plan {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

const Overrides under_fp{.scheduler = "fp", .unit = "ms"};
const Overrides lowest_first{.scheduler = "fp", .most_urgent = "lowest", .unit = "ms"};

std::string ranked_table(std::string_view header, std::string_view a = "1", std::string_view b = "2",
                         std::string_view c = "3") {
  return fmt::format("Task;T;C;{}\na;5;1;{}\nb;10;1;{}\nc;20;1;{}\n", header, a, b, c);
}

// After the plan was stored and read again.
std::string urgency_order(std::string_view text, const Overrides& overrides = under_fp,
                          const std::string& file = "p.csv") {
  std::vector<Task> tasks = parse_plan(to_yaml(parse_plan(text, file, overrides)), "stored.yaml").tasks;
  std::ranges::stable_sort(tasks, std::greater(), &Task::priority);
  std::string names;
  for (const Task& task : tasks) names += task.name;
  return names;
}

TEST(PriorityOrder, AHeaderStatesTheDirection) {
  for (const char* header :
       {"Priority (1 = highest)", "Prio (0 is most urgent)", "Priority (lower is higher)", "Priority, 1=high",
        "Priority [smaller number → higher priority]", "Priority (1=high, 3=low)", "Priority (9 = lowest)",
        "RTOS priority (1-3, 1 highest)", "Priority (larger = less urgent)", "P (1 = highest)",
        "Priority (-20 = highest)"})
    EXPECT_EQ(urgency_order(ranked_table(header)), "abc") << header;
  for (const char* header :
       {"Priority", "Priority (1-3)", "Priority (min 3)", "Priority (higher = more urgent)",
        "Priority (0 = lowest)", "Priority (3 = highest)"})
    EXPECT_EQ(urgency_order(ranked_table(header)), "cba") << header;
  for (const char* header : {"Priority (high to low)", "Priority (highest first)", "Priority (2 = highest)",
                             "Priority (not 1 = highest)"}) {
    EXPECT_THAT(refusal(ranked_table(header), "p.csv", under_fp), HasSubstr("give --most-urgent")) << header;
    EXPECT_EQ(urgency_order(ranked_table(header), lowest_first), "abc");
  }
}

TEST(PriorityOrder, CellsAndCaptionsStateItToo) {
  EXPECT_EQ(urgency_order(ranked_table("Priority", "1 (highest)")), "abc");
  EXPECT_EQ(urgency_order(ranked_table("Priority", "1", "2", "3 - lowest")), "abc");
  EXPECT_EQ(urgency_order(ranked_table("Priority", "1", "2", "3 (highest)")), "cba");
  EXPECT_EQ(urgency_order(ranked_table("Priority", "High (1)", "Normal (2)", "3")), "abc");
  EXPECT_EQ(urgency_order("Lower number = higher priority.\n" + ranked_table("Priority")), "abc");
  EXPECT_EQ(urgency_order("High priority tasks: 1\n" + ranked_table("Priority")), "cba");
  EXPECT_EQ(urgency_order("Lower period = higher priority.\n" + ranked_table("Priority")), "cba");
  EXPECT_EQ(urgency_order("Task|T|C|Prio\n-|-|-|-\na|5|1|1\nb|5|1|2\n\nPriority **1** is the highest.",
                          under_fp, "p.md"),
            "ab");
  for (const Overrides& overrides : {under_fp, lowest_first})
    EXPECT_EQ(urgency_order(ranked_table("Priority", "Low", "Highest", "Above normal"), overrides), "bca");
  EXPECT_THAT(refusal(ranked_table("Priority", "High"), "p.csv", under_fp),
              HasSubstr("p.csv:2: priority: 'High' is not"));
}

TEST(PriorityOrder, StatementsMustAgree) {
  EXPECT_EQ(refusal(ranked_table("Priority (3 = highest)"), "p.csv", lowest_first),
            "p.csv:1: priority: by 'Priority (3 = highest)' the highest number is the most urgent, but by "
            "--most-urgent lowest it is the lowest");
  EXPECT_THAT(refusal(ranked_table("Priority (1 = highest)", "1 (lowest)"), "p.csv", under_fp),
              HasSubstr("but by '1 (lowest)'"));
  EXPECT_THAT(refusal(ranked_table("Priority", "1 (highest)", "2 (low)", "3 (high)"), "p.csv", under_fp),
              HasSubstr("give --most-urgent"));
  EXPECT_THAT(refusal(ranked_table("Priority"), "p.csv", {.scheduler = "fp", .most_urgent = "first"}),
              HasSubstr("--most-urgent: unknown value"));
}

TEST(PriorityOrder, IsShownAndTheReverseOfTheRatesIsWarnedOf) {
  const std::string reversed = remarks_on(ranked_table("Priority"), "p.csv", under_fp);
  EXPECT_THAT(reversed, HasSubstr("warning: p.csv: the priorities run the reverse of the rates"));
  EXPECT_THAT(
      reversed,
      HasSubstr("--most-urgent lowest\nnote: p.csv: priority order, most urgent first: 'c', 'b', 'a'\n"));
  EXPECT_EQ(remarks_on(ranked_table("Priority", "1", "2", "2"), "p.csv", lowest_first),
            "note: p.csv: priority order, most urgent first: 'a', 'b' = 'c'\n");
  EXPECT_THAT(remarks_on("T,C,D,P\n5,1,5,1\n10,1,2,2", "p.csv", under_fp), Not(HasSubstr("reverse")));
  EXPECT_THAT(remarks_on(ranked_table("Priority"), "p.csv", {.scheduler = "rm", .unit = "ms"}),
              HasSubstr("only under --scheduler fp"));
}

TEST(PriorityOrder, APlansKeyTurnsTasksAndServers) {
  const std::string plain =
      "scheduler: fp\nservers: [{name: s, kind: polling, budget: 1ms, period: 8ms, priority: 2}]\ntasks:\n"
      "- {name: a, period: 5ms, wcet: 1ms, priority: 1}\n- {name: b, period: 9ms, wcet: 1ms, priority: 3}\n";
  const std::string keyed = plain + "most_urgent: lowest";
  EXPECT_EQ(remarks_on(keyed, "p.yaml", {}),
            "note: p.yaml: priority order, most urgent first: 'a', 's', 'b'\n");
  const std::string stored = to_yaml(parse_plan(keyed, "p.yaml"));
  EXPECT_EQ(stored, to_yaml(parse_plan(plain, "p.yaml", lowest_first)));
  EXPECT_EQ(parse_plan(stored, "p.yaml").servers.at(0).priority, Priority{-2});
  EXPECT_EQ(urgency_order(keyed, {.most_urgent = "highest"}, "p.yaml"), "ba");
  EXPECT_THAT(remarks_on(keyed, "p.yaml", {.most_urgent = "highest"}),
              HasSubstr("warning: p.yaml:6: --most-urgent highest turns"));

  EXPECT_TRUE(is_portable(stored, "p.yaml", {}));
  EXPECT_FALSE(is_portable(keyed, "p.yaml", {}));
  EXPECT_FALSE(is_portable(plain, "p.yaml", lowest_first));
  EXPECT_FALSE(is_portable(ranked_table("Priority"), "p.csv", under_fp));
}

}  // namespace
}  // namespace laxity::plan
