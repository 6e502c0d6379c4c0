#include <gmock/gmock.h>

#include "model/plan/testing.hpp"
#include "model/plan/writer.hpp"
#include "support/sheets/testing.hpp"

namespace laxity::plan {
namespace {

using namespace std::chrono_literals;
using sheets::example_rows;
using sheets::ExampleBook;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

const Overrides in_ms{.scheduler = "rm", .unit = "ms"};

std::vector<Task> tasks_of(std::string_view table, const std::string& file = "p.csv") {
  return parse_plan(table, file, in_ms).tasks;
}

TEST(TaskTable, EveryDialectGivesTheSamePlan) {
  const std::string expected =
      to_yaml(parse_plan("scheduler: dm\ntasks:\n- {name: a, period: 10ms, wcet: 1500us, deadline: 8ms}\n"
                         "- {name: b, period: 2s, wcet: 250us}",
                         "p.yaml"));
  for (const char* table : {
           "Task,T,C,D\na,10ms,1.5ms,8ms\nb,2s,250us,\n",
           "NAME,Period (ms),WCET [\xb5s],deadline_ms,Notes\r\na,10,1500,8,\"x, y\"\r\nb,2 s,250,-,\r\n",
           "Tasks; March\n;;\nID;Task name;Period / ms;C in ms;D "
           "(ms);U\n1;a;10;1,500;8;15%\n\n2;b;2000;0,25;;0%\n;Total;;1,75;;15%\n",
           "sep=;\nName;Period T;WCET;Deadline\n;[ms];[ms];[ms]\na;10;1.500;8\nb;2000;0.25\n",
           " task \t Rate (Hz) \t Execution time (us) \t D \t# mine\n# a "
           "remark\na\t100\t1500\t8ms\t?\nb\t0.5\t250\n",
           ",P,E,D\na,10ms,\"1,5ms\",8ms\nb,2s,250us\n",
       }) {
    EXPECT_EQ(to_yaml(parse_plan(table, "p.CSV", {"dm"})), expected) << table;
    EXPECT_EQ(to_yaml(parse_plan(table, "p.txt", {"dm"})), expected) << table;
  }
}

TEST(TaskTable, BesideAPeriodPIsThePriority) {
  const Task task = parse_plan("C,T,P,Requirements\n1ms,5ms,7,R1; R2\n", "p.csv", {"fp"}).tasks.at(0);
  EXPECT_EQ(std::tie(task.name, task.period, task.priority), std::tuple("task1", 5ms, Priority{7}));
  EXPECT_THAT(task.requirements, ElementsAre("R1", "R2"));
}

TEST(TaskTable, RefusesWhatIsAmbiguous) {
  EXPECT_THAT(refusal("T,C\n5ms,1ms", "p.csv"), HasSubstr("--scheduler"));
  const std::pair<const char*, const char*> cases[] = {
      {"T,C\n5ms,1", "p.csv:2: wcet: '1' has no unit"},
      {"T (ms);C (us)\n5;1.500", "p.csv:2: wcet: '1.500 us' is ambiguous"},
      {"T (ms),C (us)\n5,\"1,500\"", "p.csv:2: wcet: '1,500 us' is ambiguous"},
      {"T (us)\tC (us)\n10000\t6.500", "p.csv:2: wcet: '6.500' is ambiguous"},
      {"T (ms);C (us)\n2,5;1,500\n2.5;1", "p.csv:2: wcet: '1,500' is ambiguous"},
      {"T (ms),C (ms)\n5,1,5", "p.csv:2: the row has 3 cells"},
      {"T,C,Deadlin\n5ms,1ms,2ms", "did you mean 'deadline'?"},
      {"T,C,Period\n5ms,1ms,2ms", "p.csv:1: repeated column"},
      {"T,C (Hz)\n5ms,1", "unit that does not fit"},
      {"Name,T,C (ticks)\na,5ms,1", "unknown unit"},
      {"Name,T\na,5ms", "no column for the execution time"},
      {"Name,T,C\na,,1ms", "p.csv:2: tasks: 'a' needs one of"},
      {"T,,C\n5ms,2ms,1ms", "p.csv:2: '2ms' is in a column with no header"},
      {"Name,T,C\na,5ms,1ms\nTotal,5ms,1ms", "p.csv:3: 'Total' could be a task or a row of totals"},
      {"T (ms),C (ms)\nms,us\n5,1", "p.csv:2: the unit 'us' contradicts"},
      {"Name,T,C\n", "there are none"},
  };
  for (const auto& [table, message] : cases) EXPECT_THAT(refusal(table, "p.csv", {"rm"}), HasSubstr(message));
}

TEST(TaskTable, TheUnitFlagIsTheLastResort) {
  const std::vector<Task> tasks = tasks_of("T,C (us),D,Unit\n2,100,1500us,\n3,100,2,s");
  EXPECT_EQ(std::tie(tasks[0].period, tasks[0].wcet, tasks[0].deadline), std::tuple(2ms, 100us, 1500us));
  EXPECT_EQ(tasks[1].period, 3s);
  EXPECT_THAT(refusal("T,C\n5,1", "p.csv", {"rm"}), HasSubstr("--unit ms"));
  EXPECT_THAT(refusal("Rate,C\n5,1", "p.csv", in_ms), HasSubstr("rate: '5' has no unit"));
  EXPECT_THAT(refusal("T (ticks),C (ticks)\n5,1", "p.csv", in_ms), HasSubstr("unknown unit"));
  EXPECT_THAT(refusal("T,C\n5,1", "p.csv", {.scheduler = "rm", .unit = "Hz"}),
              HasSubstr("--unit: 'Hz' is no unit"));
}

TEST(TaskTable, PassesOverColumnsThatItHasNoUseFor) {
  for (const std::string header :
       {"BCET", "ACET", "WCRT", "PE", "CPU %", "Stack (bytes)", "Core", "Periodic", "State", "Filter",
        "Avg exec time", "WCET (cycles)", "Deadline misses", "Budget", "Interval"}) {
    const std::string table = "Task,WCET,Period," + header + "\na,2,8,1";
    EXPECT_EQ(remarks_on(table, "p.csv", in_ms), "note: p.csv:1: passed over the column '" + header + "'\n");
    const Task task = tasks_of(table).at(0);
    EXPECT_EQ(std::tie(task.wcet, task.period, task.deadline), std::tuple(2ms, 8ms, 8ms));
  }
  EXPECT_THAT(remarks_on("T,C,PE\n5,1,0\n5,1,1", "p.csv", in_ms),
              HasSubstr("all tasks were put on one processor"));
  EXPECT_EQ(remarks_on("T,C,PE\n5,1,0\n5,1,0", "p.csv", in_ms),
            "note: p.csv:1: passed over the column 'PE'\n");
  EXPECT_THAT(remarks_on("T,C,Mutex\n5,1,bus", "p.csv", in_ms),
              HasSubstr("warning: p.csv:1: the column 'Mutex' may bear"));
}

TEST(TaskTable, ReadsOrRefusesAColumnWhoseLossCouldPassATaskSet) {
  const auto task = [](const std::string& header) { return tasks_of("T,C," + header + "\n8,2,3").at(0); };
  for (const char* header :
       {"Dead line", "Rel. deadline", "Deadline D_i (ms)", "DL", "deadlineMs", "Deadline (relative)"})
    EXPECT_EQ(task(header).deadline, 3ms) << header;
  EXPECT_EQ(task("Max. release jitter").jitter, 3ms);
  EXPECT_EQ(task("Blocking time (B) [us]").blocking, 3us);
  for (const std::string header :
       {"Dealdine", "Deadlin (ms)", "Jiter", "Blockng time", "Prioirty", "WECT", "Ofset", "Abs. deadline",
        "Deadline (% of T)", "D (ticks)", "Input jitter", "Jit", "Critical section (us)", "Due"}) {
    EXPECT_THAT(refusal("T,C," + header + "\n8,2,3", "p.csv", in_ms), HasSubstr("column '" + header + "'"));
  }
  EXPECT_THAT(refusal("T,Runtime,WCET at 48 MHz\n8,2,3", "p.csv", in_ms), HasSubstr("may give the wcet"));
  EXPECT_THAT(refusal("T,BCET,D\n8,2,3", "p.csv", in_ms), HasSubstr("no column for the execution time"));
}

TEST(TaskTable, FindsTheNames) {
  EXPECT_EQ(tasks_of("Core,Function,Interval,Burst time\n0,f,5,1\n0,g,5,1").at(1).name, "g");
  EXPECT_EQ(tasks_of("Task,Name,T,C\n1,poll,5,1").at(0).name, "poll");
  EXPECT_EQ(tasks_of("T,C,Role\n5,1,poll").at(0).name, "task1");
}

TEST(TaskTable, DropsARowOfTotalsButNoTask) {
  const std::string two = "Task,T,C\na,2.5,0.33\nb,10,1.33\n";
  for (const char* row : {"Total,12.5,1.66", "TOTAL:,12.5,1.67", "Sum of all tasks,12.5,1.7", "Total,,1.66",
                          "Hyperperiod,10,", "Total utilization,0.27,-"}) {
    EXPECT_EQ(tasks_of(two + row).size(), 2U) << row;
    EXPECT_THAT(remarks_on(two + row, "p.csv", in_ms), HasSubstr("p.csv:4: passed over the row"));
  }
  EXPECT_EQ(tasks_of(two + "Subtotal,12.5,1.66\nc,5,1\nd,5,1\nSubtotal,10,2\nTotal,22.5,3.66").size(), 4U);
  EXPECT_EQ(tasks_of(two + "total_current,12.5,1.66").size(), 3U);
  EXPECT_THAT(remarks_on(two + "Total load,20,1.66", "p.csv", in_ms),
              HasSubstr("read 'Total load' as a task"));
  EXPECT_THAT(refusal(two + "Total,20,1.66", "p.csv", in_ms), HasSubstr("could be a task"));
  EXPECT_THAT(refusal(two + "Total,12.5,2.1", "p.csv", in_ms), HasSubstr("could be a task"));
  EXPECT_THAT(refusal(two + "totalizer,,1", "p.csv", in_ms), HasSubstr("needs one of"));
  EXPECT_THAT(refusal(two + "c,,", "p.csv", in_ms), HasSubstr("needs one of"));
  EXPECT_THAT(remarks_on(two + "\nMeasured in May,,", "p.csv", in_ms),
              HasSubstr("passed over the row 'Measured in May'"));
}

TEST(TaskTable, APeriodBesideARateMustAgreeAndTheShorterCounts) {
  const std::pair<const char*, Duration> agreeing[] = {
      {"10,100", 10ms}, {"33.3,30", 33300us}, {"16.7,60", 16'666'666ns}, {"16,60", 16ms},
      {"3,333", 3ms},   {"-,50", 20ms},       {"50 Hz,", 20ms},          {"10 ms (100 Hz),", 10ms}};
  for (const auto& [cells, period] : agreeing)
    EXPECT_EQ(tasks_of(std::string("C,T,f (Hz)\n1,") + cells).at(0).period, period) << cells;
  for (const char* cells : {"10,50", "10.0,102", "1 s,2", "10 ms (50 Hz),", "10 ms / 50 Hz,", "16.9,60.0"})
    EXPECT_THAT(refusal(std::string("C,T,f (Hz)\n1,") + cells, "p.csv", in_ms), HasSubstr("disagrees"))
        << cells;
}

TEST(TaskTable, TakesNotesAndBoundsOnlyWhereTheyAreSafe) {
  for (const char* cell : {"~2", "≈ 2 ms", "≤2", "< 2 ms", "2 ms*", "2 (measured)", "2000 (us)",
                           "2 ms (typ. 1 ms)", "2 (I2C read)", "1-2 ms", "2 ms max", "2 (20%)"})
    EXPECT_EQ(tasks_of(std::string("T,C\n10,") + cell).at(0).wcet, 2ms) << cell;
  for (const char* cell : {">2", "2 ms (max 5 ms)", "2 ms (+ 2 ms)", "2 (x4)", "2 (3)", "2 (per axis)",
                           "2 ms each", "2 (ticks)", "1 ms 500 us", "3-2", "10²", "TBD"})
    EXPECT_THAT(refusal(std::string("T,C\n10,") + cell, "p.csv", in_ms), HasSubstr("p.csv:2: wcet: "))
        << cell;
  for (const char* cell : {"≥ 10", "≤ 100 Hz", "10–50 ms", "20-100 Hz"}) {
    const Task task = tasks_of(std::string("C,T\n1,") + cell).at(0);
    EXPECT_EQ(std::tie(task.period, task.sporadic), std::tuple(10ms, true)) << cell;
  }
  EXPECT_THAT(refusal("T,C\n≤10,1", "p.csv", in_ms), HasSubstr("leaves the worst case open"));
  EXPECT_THAT(refusal("T,C,D\n10,1,≥5", "p.csv", in_ms), HasSubstr("leaves the worst case open"));
  for (const char* cell : {"—", "N/A", "--", "= T"})
    EXPECT_EQ(tasks_of(std::string("T,C,D\n10,1,") + cell).at(0).deadline, 10ms);
}

TEST(TaskTable, HasThePinsConvention) {
  const std::vector<Task> tasks = tasks_of("T,C,Active low,Pins\n5,1,Yes,toggle\n5,1,FALSE,\n5,1,,");
  EXPECT_EQ(std::tie(tasks[0].active_low, tasks[1].active_low, tasks[2].active_low),
            std::tuple(true, false, std::nullopt));
  EXPECT_EQ(tasks[0].pins, PinConvention::toggle);
}

TEST(TaskTable, IsFoundInAReadme) {
  const std::string readme =
      "# Robot\n| Pin | Use |\n|-|-|\n| 1 | LED |\n## Timing\n| Task | T<sub>i</sub> | WCET[^1] |\n|-|-|-|\n"
      "| `pid` | **8 ms** | ~1.7 ms |\n| **Total** | | 21% |\n";
  for (const char* file : {"README.md", "README"}) {
    const std::vector<Task> tasks = tasks_of(readme, file);
    ASSERT_EQ(tasks.size(), 1U);
    EXPECT_EQ(std::tie(tasks[0].name, tasks[0].period, tasks[0].wcet, tasks[0].line),
              std::tuple("pid", 8ms, 1700us, 8));
  }
  const std::string two = readme + "## Later\nT|C\n-|-\n4|1";
  EXPECT_THAT(
      refusal(two, "r.md", in_ms),
      HasSubstr("line 6 under 'Timing', the table on line 11 under 'Later'; choose one with --sheet"));
  for (const char* wanted : {"later", "11"})
    EXPECT_EQ(parse_plan(two, "r.md", {.scheduler = "rm", .unit = "ms", .sheet = wanted}).tasks.at(0).period,
              4ms);
  EXPECT_THAT(refusal("# Robot\nNo table: none.", "r.md", in_ms), HasSubstr("r.md: has no task table"));
  EXPECT_THAT(refusal("T|C\n-|-\n4|1|2", "r.md", in_ms),
              HasSubstr("r.md:3: '2' is in a column with no header"));
  EXPECT_EQ(tasks_of("tasks: [{name: a, period: 4ms, wcet: 1ms}]", "r.md").at(0).period, 4ms);
}

TEST(TaskTable, IsFoundInAWorkbook) {
  const std::string table =
      example_rows("Timing; _; _,Task,Period,WCET; _,_,ms,ms; _,Control; _,a,10,1.125,_,99; _,b,_,0.5");
  const std::string merged = "<mergeCell ref='B5:D5'/><mergeCell ref='C6:C7'/>";
  ExampleBook book{{{example_rows("Author,Ann"), "Cover"},
                    {table, "Now", "visible", merged},
                    {example_rows("T,C;4,1"), "Old", "hidden"}}};
  const std::vector<Task> tasks = parse_plan(book.bytes(), "p.xlsx", {"rm"}).tasks;
  ASSERT_EQ(tasks.size(), 2U);
  EXPECT_EQ(std::tie(tasks[0].wcet, tasks[1].name, tasks[1].period), std::tuple(1125us, "b", 10ms));
  EXPECT_THAT(remarks_on(book.bytes(), "p.xlsx", {"rm"}),
              HasSubstr("read the sheet 'Now', and not the hidden sheet 'Old'"));
  book.sheets[2].state = "visible";
  EXPECT_THAT(refusal(book.bytes(), "p.xlsx", in_ms),
              HasSubstr("several task tables: the sheet 'Now', the sheet 'Old'"));
  EXPECT_EQ(parse_plan(book.bytes(), "p.xlsx", {.scheduler = "rm", .unit = "ms", .sheet = "old"})
                .tasks.at(0)
                .period,
            4ms);
  EXPECT_THAT(refusal(book.bytes(), "p.xlsx", {.scheduler = "rm", .sheet = "Cover"}),
              HasSubstr("no task table 'Cover'"));
}

TEST(TaskTable, AWorkbooksErrorsNameTheCell) {
  const auto said = [](std::string_view table, const std::string& merged = "") {
    return refusal(ExampleBook{{{.rows = example_rows(table), .merged = merged}}}.bytes(), "p.xlsx", in_ms);
  };
  EXPECT_THAT(said("T,C;5,-1"), HasSubstr("p.xlsx: sheet 'Tasks', cell B2: wcet: '-1 ms' must be positive"));
  EXPECT_THAT(said("T,C,J;5,1,<c><f>B2</f></c>"), HasSubstr("cell C2: jitter: holds a formula"));
  EXPECT_EQ(said("T,C,Share;5,1,<c><f>B2</f></c>"), "accepted");
  EXPECT_THAT(said("T,C,D;5,1", "<mergeCell ref='B2:C2'/>"), HasSubstr("cell C2: deadline: is merged"));
  EXPECT_THAT(said("T,C;5,1,2"), HasSubstr("cell C2: '2' is in a column with no header"));
  EXPECT_THAT(said("T,C,Jiter;5,1,1"), HasSubstr("cell C1: unknown column"));
}

TEST(TaskTable, AHiddenRowStillCounts) {
  const std::string bytes =
      ExampleBook{{{example_rows("T,C;5,1") + "<row hidden='1'><c><v>8</v></c><c><v>2</v></c></row>"}}}
          .bytes();
  EXPECT_EQ(tasks_of(bytes, "p.xlsx").at(1).period, 8ms);
  EXPECT_THAT(remarks_on(bytes, "p.xlsx", in_ms), HasSubstr("row 3: this row is hidden"));
}

TEST(ForeignFiles, AreRefusedByNameWhateverTheirExtension) {
  const std::pair<const char*, const char*> cases[] = {
      {"<?xml version='1.0'?>\n<simulation duration='9'>\n<sched class='x'/></simulation>",
       "is a SimSo file"},
      {"<?xml version='1.0'?>\n<!DOCTYPE cheddar [\n]>\n<cheddar><tasks/></cheddar>", "is a Cheddar file"},
      {"-- two tasks\nProcessing_Resource (\n  Type => Regular_Processor,\n  Name => cpu);",
       "is a MAST model"},
      {"<mast_mdl:MAST_MODEL Model_Name='m'/>", "is a MAST model"},
      {"{\n/* one\n thread */\n\"tasks\" : {\"t\": {\"run\": 10, \"sleep\": 90,}}}", "is an rt-app file"},
      {R"({"tasks": {"t": {"loop": 1}}, "global": {}})", "is an rt-app file"},
      {"<?xml version='1.0'?><project/>", "is XML"},
  };
  for (const auto& [text, name] : cases) {
    for (const char* file : {"f.xml", "f.json", "f.yaml", "f.csv", "f.txt", "f.md", "f"})
      EXPECT_THAT(refusal(text, file), HasSubstr(name)) << file;
  }
  EXPECT_THAT(refusal(R"({"scheduler": "rm", "tasks": {"a": {"run": "1ms"}}})", "f.json"),
              HasSubstr("must be a list"));
}

}  // namespace
}  // namespace laxity::plan
