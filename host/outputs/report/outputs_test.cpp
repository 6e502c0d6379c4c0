#include "outputs/report/outputs.hpp"

#include <gmock/gmock.h>

#include "outputs/report/perfetto.hpp"
#include "outputs/report/requirements.hpp"
#include "outputs/report/sample_report.hpp"
#include "support/base/files.hpp"

namespace laxity::report {
namespace {

using namespace std::chrono_literals;
using sample::at;
using ::testing::AllOf;
using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::ThrowsMessage;

std::size_t occurrences(std::string_view text, std::string_view part) {
  std::size_t count = 0;
  for (std::size_t place = text.find(part); place != text.npos; place = text.find(part, place + 1)) ++count;
  return count;
}

class Outputs : public ::testing::Test {
 protected:
  std::string file(const std::string& name) const { return read_file(folder / name, 1 << 28); }
  void write(const Report& report, const std::string& run = "") const {
    std::filesystem::create_directories(folder / run);
    write_reports(report, folder / run);
  }

  ScratchFolder folder;
};

TEST_F(Outputs, JobsAppearWholeWithTheContractsColumnsFirst) {
  const Report report = sample::late_job("=1+<script>");
  const auto jobs = create_jobs_csv(folder / "jobs.csv", report.plan);
  jobs->add({ActorId{0}, 3, at(3600s + 1ns), 4010us, 20ns, 2ms, Outcome::missed});
  jobs->add({.actor = ActorId{1}, .arrival = at(-1500ns), .outcome = Outcome::skipped});
  EXPECT_FALSE(exists(folder / "jobs.csv"));
  jobs->finish();
  EXPECT_EQ(file("jobs.csv"),
            "task,job,release_us,response_us,blocking_us,outcome,execution_us\n"
            "'=1+<script>,3,3600000000.001,4010.000,0.020,missed,2000.000\n"
            "low,0,-1.500,0.000,0.000,skipped,0.000\n");
}

TEST_F(Outputs, TheTerminalShowsTheTableTheFindingsAndTheVerdict) {
  EXPECT_EQ(to_terminal(summarize(sample::late_job())),
            "plan of high (virtual, 20 ms)\n\n"
            "task  jobs  deadline    bound  measured  margin  blocking  blocking bound\n"
            "high     1      4 ms  5.02 ms   4.01 ms  -10 us      2 ms            3 ms  1 missed\n"
            "low      1     20 ms        -      4 ms   16 ms      0 us            0 us\n\n"
            "Deadline miss: high was 10 us late.\n\n"
            "FAIL: high missed its deadline. 0 of 2 hard tasks are guaranteed "
            "(a bound past the deadline: high; no bound: low).\n");
  EXPECT_THAT(to_terminal(summarize(sample::late_job("\x1b[2J"))), Not(HasSubstr("\x1b")));
}

TEST_F(Outputs, TheTerminalCountsRepeatsAndHidesNoOtherKind) {
  Report report = sample::late_job();
  report.findings.resize(5, report.findings[0]);
  for (std::size_t job = 0; job < 5; ++job)
    report.findings[job].finding.message = "job " + std::to_string(job);
  report.findings[3].more = 10;
  report.findings[4].cause = "kernel";
  EXPECT_THAT(
      to_terminal(summarize(report)),
      HasSubstr(
          "\n\nDeadline miss: job 0\nDeadline miss: job 1 (12 more like it)\nDeadline miss: job 4\n\n"));
}

TEST_F(Outputs, AJobThatNeverFinishedLeavesNoMargin) {
  Report report = sample::late_job();
  report.actors[0].aborted = report.actors[1].unfinished = 1;
  EXPECT_EQ(summarize(report).tasks[0].margin(), -10us);
  EXPECT_EQ(summarize(report).tasks[1].margin(), std::nullopt);
  EXPECT_THAT(to_terminal(summarize(report)), ContainsRegex(">= 4 ms +- "));
}

TEST_F(Outputs, ReportJsonReadsBack) {
  write(sample::late_job("a \"b\"\n"));
  const Summary run = read_summary(folder.path());
  EXPECT_EQ(run.verdict, Verdict::fail);
  EXPECT_EQ(run.uncertainty, 100ns);
  EXPECT_EQ(run.provenance_of("seed"), "7");
  ASSERT_EQ(run.tasks.size(), 2);
  EXPECT_EQ(run.tasks[0].name, "a \"b\"\n");
  EXPECT_EQ(run.tasks[0].margin(), -10us);
  EXPECT_EQ(run.tasks[0].bound_margin(), 1010us);
  EXPECT_EQ(run.tasks[0].blocking_margin(), 1ms);
  EXPECT_EQ(run.tasks[1].response_bound, std::nullopt);
  ASSERT_EQ(run.findings.size(), 1);
  EXPECT_EQ(run.findings[0].kind, "deadline_miss");
  EXPECT_EQ(run.findings[0].job, 0);
  EXPECT_EQ(run.findings[0].time, at(5ms));
}

TEST_F(Outputs, ADamagedReportIsRefusedWithTheCause) {
  const std::pair<std::string, std::string> cases[] = {
      {R"({"format": 1, "name": "x", "verd)", "is not valid JSON"},
      {R"({"format": 2, "name": "x", "verdict": "pass"})", "'format' is not 1"},
      {R"({"format": 1, "name": "x"})", "'verdict' is missing"},
      {R"({"format": 1, "name": "x", "verdict": "fine"})", "'verdict' is not pass"},
      {R"({"format": 1, "name": "x", "verdict": "pass", "tasks": [{"name": "t", "jobs": -1}]})",
       "'jobs' has a"},
      {R"({"format": 1, "name": "x", "verdict": "pass", "length_us": 1e99})", "'length_us' is out of range"},
      {"[]", "an object is expected"},
      {std::string(100'000, '['), "nested too deeply"}};
  for (const auto& [content, cause] : cases) {
    write_file(folder / "report.json", content);
    EXPECT_THAT([&] { read_summary(folder.path()); },
                ThrowsMessage<InputError>(AllOf(HasSubstr("report.json"), HasSubstr(cause))));
  }
}

TEST_F(Outputs, ANameStaysTextEverywhere) {
  write(sample::late_job("=1+<script>"), "run");
  write_suite({folder / "run"}, folder.path());
  for (const char* name :
       {"run/report.html", "run/junit.xml", "run/summary.md", "index.html", "junit.xml", "summary.md"}) {
    EXPECT_THAT(file(name), AllOf(HasSubstr("=1+&lt;script&gt;"), Not(HasSubstr("<script>")))) << name;
  }
  EXPECT_THAT(file("run/report.json"), HasSubstr(R"("name": "=1+<script>")"));
  EXPECT_THAT(file("run/perfetto.json"), HasSubstr(R"("name":"=1+<script>")"));
}

TEST_F(Outputs, JunitTellsFailuresFromErrors) {
  Report report = sample::late_job();
  write(report, "failed");
  EXPECT_THAT(file("failed/junit.xml"),
              AllOf(HasSubstr(R"(tests="3" failures="2" errors="0")"), Not(HasSubstr("<error")),
                    HasSubstr(R"(<failure type="deadline_miss" message="high was 10 us late.">)")));
  report.verdict = Verdict::inconclusive;
  write(report, "lost");
  EXPECT_THAT(file("lost/junit.xml"),
              AllOf(HasSubstr(R"(failures="0" errors="3")"), Not(HasSubstr("<failure"))));
  report.verdict = Verdict::pass;
  write(report, "passed");
  EXPECT_THAT(file("passed/junit.xml"), AllOf(Not(HasSubstr("<error")), Not(HasSubstr("<failure"))));
}

TEST_F(Outputs, ASuiteCountsARunWithoutAReportAsInconclusive) {
  Report report = sample::late_job();
  report.verdict = Verdict::pass;
  write(report, "a #1");
  write_suite({folder / "a #1", folder / "crashed"}, folder / "");
  EXPECT_THAT(file("summary.md"), HasSubstr("## INCONCLUSIVE: 1 passed, 1 inconclusive"));
  EXPECT_THAT(file("junit.xml"), HasSubstr(R"(<testsuites name="laxity" tests="4" failures="0" errors="1")"));
  EXPECT_THAT(file("index.html"),
              AllOf(HasSubstr("href=\"a%20%231/report.html\""), Not(HasSubstr("href=\"crashed"))));
}

TEST_F(Outputs, ARunThatNeverStartedIsStillReported) {
  Report report{.plan = sample::late_job().plan, .reason = "The probe is missing."};
  write(report);
  EXPECT_EQ(read_summary(folder.path()).tasks.at(1).verdict, Verdict::inconclusive);
  report.plan = {.name = "only a name"};
  write(report);
  EXPECT_THAT(file("report.html"), HasSubstr("The probe is missing."));
}

TEST_F(Outputs, ThePartsOfAResponseStandBesideTheBoundsTerms) {
  write(sample::late_job());
  const std::string page = file("report.html");
  for (const char* row :
       {"Own execution<td class=n>2000.000<td class=n>2000.000",
        "Blocking<td class=n>2000.000<td class=n>3000.000",
        "low on bus <small>(direct)</small><td class=n>2000.000<td class=n>3000.000",
        "Kernel<td class=n>10.000<td class=n>19.900", "Response<td class=n>4010.000<td class=n>5020.000"}) {
    EXPECT_THAT(page, HasSubstr(row));
  }
}

TEST_F(Outputs, ThePageStaysUnderFiveMegabytes) {
  write(sample::crowded(60, 3000));
  const std::string page = file("report.html");
  EXPECT_LT(page.size(), 5'000'000);
  EXPECT_EQ(occurrences(page, "<figure"), 180);
}

TEST(Requirements, HaveTheWorstVerdictOfTheirTasks) {
  Summary run = summarize(sample::late_job());
  const auto verdicts = [&] {
    const auto traced = trace_requirements(run);
    return std::pair(traced.at(0).verdict, traced.at(1).verdict);
  };
  EXPECT_EQ(verdicts(), std::pair(Verdict::fail, Verdict::pass));
  // The plan expects the miss: the run passes, and the requirement is still not met.
  run.verdict = run.tasks[0].verdict = Verdict::pass;
  EXPECT_EQ(verdicts(), std::pair(Verdict::fail, Verdict::pass));
  run.verdict = Verdict::inconclusive;
  EXPECT_EQ(verdicts().second, Verdict::inconclusive);
}

TEST_F(Outputs, OverlappingWindowsAreExportedOnce) {
  Report report = sample::late_job();
  report.windows.push_back(report.windows[0]);
  report.windows[0].end = at(2ms);
  write(report);
  const std::string trace = file("perfetto.json");
  EXPECT_EQ(occurrences(trace, R"("name":"high","ts":1000.000,"dur":1000.000)"), 1);
  EXPECT_EQ(occurrences(trace, R"("ph":"b")"), 2);
  EXPECT_EQ(occurrences(trace, R"("ph":"e")"), 2);
}

TEST_F(Outputs, AWholeRunIsExportedAsItIsTold) {
  const Report report = sample::late_job();
  const auto trace = create_perfetto_export(folder / "whole.json", report.plan);
  trace->released({ActorId{1}, 0, at(0ms), at(0ms), at(20ms)});
  trace->locked(at(0ms), ActorId{1}, ResourceId{0}, events::LockEvent::acquired);
  for (int ms = 0; ms < 2000; ++ms)
    trace->ran({at(ms * 1ms), at((ms + 1) * 1ms), events::Slice::Kind::job, ActorId{1}});
  trace->finish();
  const std::string events = file("whole.json");
  EXPECT_EQ(occurrences(events, R"("dur":1000.000})"), 2000);
  EXPECT_THAT(events, ContainsRegex(R"("name":"low","ts":0.000,"dur":2000000.000\}\]\}$)"));
}

}  // namespace
}  // namespace laxity::report
