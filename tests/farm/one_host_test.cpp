// One laxityd and the client commands.
#include <fmt/core.h>
#include <netinet/in.h>
#include <sys/resource.h>
#include <sys/socket.h>

#include <csignal>

#include "farm/rpc/limits.hpp"
#include "rig.hpp"
#include "support/base/descriptor.hpp"
#include "support/base/install.hpp"

namespace laxity::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

using OneHost = FarmTest;

TEST_F(OneHost, FetchedRunsAreWholeAndAFailureIsNotRetried) {
  Daemon daemon({"--fixture", "virtual", "--fixture", "virtual"});
  const Finished run = daemon.laxity({"submit", plan("good"), failing_plan("late"), "--out", out()});
  EXPECT_EQ(run.exit_code, 1) << run.err;
  EXPECT_EQ(run.err, "");
  EXPECT_THAT(run.out, AllOf(HasSubstr("PASS         good"), HasSubstr("FAIL         late")));
  EXPECT_EQ(daemon.jobs().at(1).attempts_size(), 1);
  EXPECT_THAT(fetched("junit.xml"), HasSubstr("<failure"));
  EXPECT_EQ(run_laxity({"report", out() + "/good"}).exit_code, 0);
  EXPECT_EQ(run_laxity({"report", out() + "/late"}).exit_code, 1);

  EXPECT_THAT(daemon.laxity({"history", "--verdict", "fail"}).out,
              AllOf(HasSubstr("late"), Not(HasSubstr("good"))));
  EXPECT_THAT(daemon.laxity({"status", "1", "--json"}).out, HasSubstr("\"pass\""));
  EXPECT_THAT(daemon.laxity({"status"}).out, HasSubstr("0 open jobs, 2 boards"));
  EXPECT_THAT(daemon.laxity({"boards"}).out, HasSubstr("virtual-2"));
  EXPECT_EQ(daemon.laxity({"fetch", "1", "--out", out()}).exit_code, 0);
  EXPECT_EQ(daemon.laxity({"fetch", "3", "--out", out()}).exit_code, 2);
}

TEST_F(OneHost, ATableIsRunAsItWasRead) {
  Daemon daemon;
  const ScratchFolder folder;
  // Below the 6 ms of slow, fast could not finish in 5.
  write_file(folder / "ranks.md", "Task|T|C|Priority\n-|-|-|-\nslow|20|6|2\nfast|5|1|1\n");
  const Finished run = daemon.laxity({"submit", folder / "ranks.md", "--scheduler", "fp", "--unit", "ms",
                                      "--most-urgent", "lowest", "--out", out()});
  EXPECT_EQ(run.exit_code, 0) << run.err;
  EXPECT_THAT(fetched("ranks/plan.yaml"), HasSubstr("{name: fast, period: 5ms, priority: -1, wcet: 1ms}"));
}

TEST_F(OneHost, NamesStayInsideTheOutputFolderAndNobodysFileIsReplaced) {
  Daemon daemon;
  const std::string more = "duration: 20ms\nname: ";
  const Words submit{"submit",
                     plan("a", more + "../x"),
                     plan("b", more + "\"=1+<script>\\e[2J\""),
                     plan("c", more + "twin"),
                     plan("d", more + "twin"),
                     "--out",
                     out()};
  const std::string notes = file("out/twin/notes.txt", "mine");
  for (int time = 0; time < 2; ++time) {
    const Finished run = daemon.laxity(submit);
    EXPECT_EQ(run.exit_code, 0) << run.err;
    EXPECT_THAT(run.out + daemon.laxity({"history"}).out, Not(HasSubstr("\x1b")));
  }
  EXPECT_FALSE(fs::exists(folder_ / "x"));
  EXPECT_THAT(fetched("_.._x/report.json"), HasSubstr("../x"));
  EXPECT_THAT(fetched("twin-2/farm.json"), HasSubstr("twin"));
  EXPECT_EQ(fetched("twin/notes.txt"), "mine");

  file("other/twin/report.json", "mine");
  EXPECT_EQ(daemon.laxity({"submit", submit[3], "--out", folder_ / "other"}).exit_code, 2);
  EXPECT_EQ(daemon.jobs().size(), 8U);
}

TEST_F(OneHost, TheUsersImageTravelsWithThePlans) {
  Daemon daemon;
  // Bytes after its end make the image another one, and several parcels long.
  const std::string image = read_file(data_folder() / "firmware/nucleo-f446re.elf", rpc::max_image_bytes) +
                            std::string(600'000, 'x');
  const Finished run =
      daemon.laxity({"submit", plan("p"), "--firmware", file("own.elf", image), "--out", out()});
  EXPECT_EQ(run.exit_code, 0) << run.err;
  EXPECT_TRUE(fetched("p/firmware.elf") == image);

  EXPECT_EQ(
      daemon.laxity({"submit", plan("p"), "--firmware", file("bad.elf", "text"), "--out", out()}).exit_code,
      2);
  EXPECT_EQ(attempts_of(daemon.jobs().at(1)), "virtual:refused");
  EXPECT_EQ(daemon.laxity({"fetch", "2", "--out", out()}).exit_code, 2);
  EXPECT_THAT(fetched("p/report.json"), HasSubstr("inconclusive"));
}

TEST_F(OneHost, ARefusedSubmitLeavesTheFolderAsItWas) {
  Daemon daemon({"--max-queue", "3"});
  ASSERT_EQ(daemon.laxity({"submit", plan("p"), "--out", out()}).exit_code, 0);
  const auto before = contents_of(out());
  const std::pair<Words, int> refusals[] = {
      {{plan("p"), "--tag", "oven"}, 2},
      {{plan("p"), many_plans(4)}, 3},
      {{plan("p"), plan("q"), "--firmware", file("bad.elf", "text")}, 2},
      {{out() + "/p/plan.yaml"}, 2}};
  for (auto [arguments, exit_code] : refusals) {
    arguments.insert(arguments.begin(), {"submit", "--out", out()});
    EXPECT_EQ(daemon.laxity(arguments).exit_code, exit_code) << arguments.back();
    EXPECT_TRUE(contents_of(out()) == before) << arguments.back();
  }
  file("out/p/jobs.csv", "mine");
  EXPECT_EQ(daemon.laxity({"submit", plan("p"), "--out", out()}).exit_code, 2);
  EXPECT_EQ(fetched("p/jobs.csv"), "mine");
}

TEST_F(OneHost, StrictTravelsWithThePlan) {
  Daemon daemon;
  const std::string understated =
      file("p.yaml", "{scheduler: rm, tasks: [{name: t, period: 10ms, wcet: 1ms, body: [{run: 2ms}]}]}");
  const Finished plain = daemon.laxity({"submit", understated, "--out", out()});
  EXPECT_EQ(plain.exit_code, 0);
  EXPECT_THAT(plain.out,
              ::testing::EndsWith("PASS: 1 passed. 0 of 1 hard task is guaranteed (void bounds: 1).\n"));
  EXPECT_EQ(daemon.laxity({"submit", understated, "--strict", "--out", out()}).exit_code, 1);
}

TEST_F(OneHost, ARefusedReservationHoldsNoBoard) {
  Daemon daemon;
  EXPECT_EQ(daemon.laxity({"reserve", "--for", "25h"}).exit_code, 2);
  EXPECT_FALSE(daemon.board().has_lease());
}

TEST_F(OneHost, AFrozenDaemonIsGivenUpOnAfterTheRetryTime) {
  Daemon daemon;
  const Words submit{"submit", endless_plan(), "--retry-for", "2s", "--to", daemon.address(), "--out", out()};
  const auto waiting = start_laxity(submit);
  waiting->await_line("Queued");
  daemon.process().signal(SIGSTOP);
  // Not a test of speed: one wait that ignores the option takes 30 s.
  const auto limit = std::chrono::steady_clock::now() + std::chrono::seconds(28);
  EXPECT_EQ(waiting->wait(), 3);
  const Finished latecomer = run_laxity(submit);
  EXPECT_EQ(latecomer.exit_code, 3);
  EXPECT_THAT(latecomer.err, HasSubstr("it does not answer\n"));
  EXPECT_LT(std::chrono::steady_clock::now(), limit);
}

TEST_F(OneHost, APlanGetsTheBoardThatItRequiresOrARefusal) {
  Daemon daemon({"--fixture", "virtual", "--fixture", file("small.yaml", "board: nucleo-f401re"), "--fixture",
                 file("tagged.yaml", "tags: [Lab, can]"), "--max-queue", "3"});
  const Finished run =
      daemon.laxity({"submit", plan("a", "duration: 20ms\nrequires: {board: nucleo-f401re}"),
                     plan("b", "duration: 20ms\nrequires: {tags: [can, lab]}"), "--out", out()});
  EXPECT_EQ(run.exit_code, 0) << run.err;
  EXPECT_EQ(attempts_of(daemon.jobs().at(0)), "small:pass");
  EXPECT_EQ(attempts_of(daemon.jobs().at(1)), "tagged:pass");

  const Finished unfit =
      daemon.laxity({"submit", plan("c"), plan("d", "requires: {tags: [oven]}"), "--detach"});
  EXPECT_EQ(unfit.exit_code, 2);
  EXPECT_THAT(unfit.err, HasSubstr("d.yaml: this daemon has no board with the tag oven"));
  const Finished too_many = daemon.laxity({"submit", many_plans(4), "--detach"});
  EXPECT_EQ(too_many.exit_code, 3);
  EXPECT_THAT(too_many.err, HasSubstr("the queue is full"));
  EXPECT_EQ(daemon.jobs().size(), 2U);
}

TEST_F(OneHost, CancellingStopsARunAndIsNoPass) {
  Daemon daemon;
  const std::string batch = daemon.submit_detached({endless_plan(), plan("behind")});
  wait_until("it shows progress",
             [&] { return daemon.jobs().at(0).running_on().progress().stage() == "running"; });
  EXPECT_EQ(daemon.laxity({"cancel", batch}).out, "Cancelled 2 jobs\n");
  EXPECT_EQ(daemon.laxity({"fetch", batch, "--out", out()}).exit_code, 3);
  EXPECT_EQ(daemon.laxity({"submit", plan("next"), "--out", out()}).exit_code, 0);
  EXPECT_EQ(attempts_of(daemon.jobs().at(0)), "virtual:cancelled");
  EXPECT_EQ(attempts_of(daemon.jobs().at(1)), "");
}

TEST_F(OneHost, AReservationGoesAheadOfTheQueueAndOutlastsARestart) {
  Daemon daemon;
  const std::string reserved = daemon.laxity({"reserve", "--holder", "night shift"}).out;
  const std::string lease = reserved.substr(reserved.rfind(' ') + 1, rpc::id_digits);
  const std::string batch = daemon.submit_detached({plan("nightly")});
  daemon.kill();
  daemon.start();
  const Finished second = daemon.laxity({"reserve", "virtual"});
  EXPECT_EQ(second.exit_code, 3);
  EXPECT_THAT(second.err, HasSubstr("reserved by night shift"));
  EXPECT_EQ(daemon.laxity({"submit", plan("mine"), "--lease", lease, "--out", out()}).exit_code, 0);
  EXPECT_FALSE(daemon.jobs().at(0).has_outcome());
  EXPECT_EQ(daemon.laxity({"reserve", "--renew", lease, "--for", "200ms"}).exit_code, 0);
  EXPECT_EQ(daemon.laxity({"fetch", batch, "--out", out()}).exit_code, 0);
  EXPECT_EQ(daemon.laxity({"release", lease}).exit_code, 2);
  EXPECT_EQ(daemon.laxity({"reserve"}).exit_code, 0);
  EXPECT_EQ(daemon.laxity({"release", "virtual"}).exit_code, 0);
  EXPECT_FALSE(daemon.board().has_lease());
}

TEST_F(OneHost, TheBoardOfAKilledClientIsFreeAgainSoon) {
  Daemon daemon;
  const auto holder = start_laxity({"reserve", "--hold", "--to", daemon.address()});
  holder->await_line("Reserved virtual");
  holder->signal(SIGKILL);
  holder->wait();
  EXPECT_LT(rpc::from_wire(daemon.board().lease().ends()), rpc::wall_clock() + std::chrono::seconds(10));
  EXPECT_EQ(daemon.laxity({"submit", plan("p"), "--out", out()}).exit_code, 0);
}

TEST_F(OneHost, AnInconclusiveRunIsRetriedOnAnotherBoardAndBothAttemptsAreKept) {
  Daemon daemon({"--fixture", sick_fixture("sick"), "--fixture", "virtual"});
  daemon.submit_detached({endless_plan(), "--board", "virtual"});
  wait_until("the good board is busy", [&] { return daemon.board(1).has_attempt(); });
  const std::string batch = daemon.submit_detached({plan("p")});
  wait_until("the sick board has tried", [&] { return daemon.jobs().at(1).attempts_size() > 0; });
  daemon.laxity({"cancel", "1"});
  EXPECT_EQ(daemon.laxity({"fetch", batch, "--out", out()}).exit_code, 0);
  EXPECT_EQ(attempts_of(daemon.jobs().at(1)), "sick:inconclusive virtual:pass");
  EXPECT_EQ(run_laxity({"report", out() + "/p/attempts/1"}).exit_code, 3);

  EXPECT_EQ(daemon.laxity({"submit", plan("p"), "--board", "virtual", "--out", out()}).exit_code, 0);
  EXPECT_FALSE(fs::exists(out() + "/p/attempts"));
}

TEST_F(OneHost, AWedgedProbeIsPowerCycledThenQuarantinedAndReturnsOnceMended) {
  // A port of ours on which nothing answers.
  Descriptor dead;
  dead.reset(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof address;
  ASSERT_EQ(bind(dead.get(), reinterpret_cast<sockaddr*>(&address), size), 0);
  getsockname(dead.get(), reinterpret_cast<sockaddr*>(&address), &size);
  const std::string fixture =
      file("wedged.yaml",
           fmt::format("probe: {{bitbang_port: {0}}}\nserial: {{port: {1}/tty}}\n"
                       "analyzer: {{driver: 'beaglelogic:conn=tcp/127.0.0.1/{0}:logic_channels=8'}}\n"
                       "power_cycle: [touch, {1}/cycled]\n",
                       ntohs(address.sin_port), folder_.path().string()));
  Daemon daemon({"--fixture", fixture});
  EXPECT_EQ(daemon.laxity({"submit", plan("first"), "--out", out()}).exit_code, 3);
  EXPECT_EQ(attempts_of(daemon.jobs().at(0)), "wedged:inconclusive wedged:inconclusive wedged:inconclusive");
  EXPECT_TRUE(fs::exists(folder_ / "cycled"));
  wait_until("it is quarantined", [&] { return daemon.board().quarantined(); });

  const std::string batch = daemon.submit_detached({plan("second")});
  daemon.kill();
  daemon.start();
  daemon.process().await_line("failed its health check");
  EXPECT_EQ(daemon.jobs().at(1).obstacle(), "Every board is quarantined.");
  file("wedged.yaml", "drivers: in_process");
  EXPECT_EQ(daemon.laxity({"fetch", batch, "--out", out()}).exit_code, 0);
  EXPECT_EQ(attempts_of(daemon.jobs().at(1)), "wedged:pass");
}

TEST_F(OneHost, AJobDoesNotWaitForEverForAHealthyBoard) {
  Daemon daemon({"--fixture", sick_fixture("sick"), "--board-wait", "100ms"});
  EXPECT_EQ(daemon.laxity({"submit", plan("a"), plan("b"), "--out", out()}).exit_code, 3);
  EXPECT_THAT(fetched("b/report.json"), HasSubstr("Every board is quarantined."));
}

TEST_F(OneHost, ADriverThatCrashesOrHangsCostsOneAttempt) {
  Daemon daemon({"--fixture", "virtual", "--fixture", "virtual", "--stall-limit", "10s"});
  daemon.submit_detached({endless_plan(), "--board", "virtual"});
  ::kill(daemon.hold_a_run(), SIGKILL);
  wait_until("the crash is recorded", [&] { return daemon.jobs().at(0).attempts_size() == 1; });
  const pid_t hung = daemon.hold_a_run();
  EXPECT_EQ(daemon.laxity({"submit", plan("p"), "--board", "virtual-2", "--out", out()}).exit_code, 0);
  wait_until("the hang is recorded", [&] { return daemon.jobs().at(0).attempts_size() == 2; });
  EXPECT_FALSE(is_alive(hung));
  EXPECT_THAT(daemon.jobs().at(0).attempts(0).outcome().reason(), HasSubstr("crashed"));
  EXPECT_THAT(daemon.jobs().at(0).attempts(1).outcome().reason(), HasSubstr("no progress"));
}

TEST_F(OneHost, ADaemonKilledUnderAWaitingSubmitStillGivesOneResultEach) {
  constexpr int plans = 60;
  Daemon daemon;
  const auto submit = start_laxity({"submit", many_plans(plans), "--to", daemon.address(), "--out", out()});
  for (const int signal : {SIGKILL, SIGKILL, SIGTERM}) {
    const std::size_t before = daemon.finished_jobs();
    wait_until("another job has ended", [&] { return daemon.finished_jobs() > before; });
    const pid_t board = daemon.hold_a_run();
    if (signal == SIGTERM) ::kill(board, SIGCONT);
    daemon.process().signal(signal);
    EXPECT_EQ(daemon.process().wait(), signal == SIGTERM ? 0 : 128 + SIGKILL);
    wait_until("the board's process has died too", [&] { return !is_alive(board); });
    daemon.start();
  }
  EXPECT_EQ(submit->wait(), 1);
  expect_one_result_each(daemon, plans);
  int interrupted = 0;
  for (const messages::Job& job : daemon.jobs()) {
    EXPECT_THAT(attempts_of(job), ::testing::MatchesRegex("(virtual:interrupted )*virtual:(pass|fail)"));
    interrupted += job.attempts_size() - 1;
  }
  EXPECT_GE(interrupted, 2);
}

TEST_F(OneHost, AFailureJudgedJustBeforeTheDaemonDiedIsNotRunAgain) {
  Daemon daemon;
  daemon.submit_detached({endless_plan()});
  daemon.hold_a_run();
  const fs::path run = daemon.state() / "spool" / daemon.board().attempt().id() / "run";
  daemon.kill();
  ASSERT_EQ(run_laxity({"run", failing_plan("late"), "--out", out()}).exit_code, 1);
  fs::remove_all(run);
  fs::copy(out(), run);
  daemon.start();
  EXPECT_EQ(attempts_of(daemon.jobs().at(0)), "virtual:fail");
  EXPECT_EQ(daemon.status().open_jobs(), 0U);
}

TEST_F(OneHost, AFailureInARunThatWasKilledIsNotRunAgain) {
  Daemon daemon;
  daemon.submit_detached(
      {plan("late", "duration: 10h\ninject: [{kind: overrun, task: t, job: 1, extra: 9ms}]")});
  wait_until("the miss is on disk", [&] { return daemon.board().progress().fraction() > 0.003; });
  daemon.kill();
  daemon.start();
  EXPECT_EQ(attempts_of(daemon.jobs().at(0)), "virtual:fail");
  EXPECT_EQ(daemon.laxity({"fetch", "1", "--out", out()}).exit_code, 1);
  EXPECT_EQ(run_laxity({"report", out() + "/late"}).exit_code, 1);
}

TEST_F(OneHost, ABoardWithADamagedImageIsQuarantinedAndRefusesNoJob) {
  file("cut.elf", "\177ELF");
  Daemon daemon({"--fixture", file("sick.yaml", "firmware: cut.elf"), "--fixture", "virtual"});
  EXPECT_EQ(daemon.laxity({"submit", many_plans(9), "--out", out()}).exit_code, 0);
  daemon.laxity({"submit", plan("again"), "--board", "sick", "--detach"});
  daemon.process().await_line("failed its health check");
  EXPECT_TRUE(daemon.board().quarantined());
}

TEST_F(OneHost, APlanThatOverflowsTheTraceIsNotBlamedOnTheBoard) {
  Daemon daemon;
  const std::string fast =
      file("fast.yaml", "{scheduler: rm, duration: 200ms, tasks: [{name: t, period: 30us, wcet: 1us}]}");
  EXPECT_EQ(daemon.laxity({"submit", fast, "--out", out()}).exit_code, 3);
  EXPECT_EQ(daemon.laxity({"submit", plan("next"), "--out", out()}).exit_code, 0);
  EXPECT_EQ(daemon.board().quarantines(), 0U);
}

TEST_F(OneHost, WhileNothingCanBeWrittenNothingIsAcceptedOrLost) {
  constexpr int plans = 20;
  Daemon daemon;
  const std::string batch = daemon.submit_detached({many_plans(plans)});
  const pid_t board = daemon.hold_a_run();
  // To its processes, a file size limit of zero is a full disk, and it needs no privileges.
  const auto limit_files = [&](rlim_t bytes) {
    const rlimit limit{bytes, RLIM_INFINITY};
    prlimit(daemon.process().id(), RLIMIT_FSIZE, &limit, nullptr);
    for (const pid_t process : daemon.board_processes()) prlimit(process, RLIMIT_FSIZE, &limit, nullptr);
  };
  limit_files(0);
  ::kill(board, SIGCONT);
  wait_until("the daemon tells of it", [&] { return !daemon.status().troubles().empty(); });
  EXPECT_EQ(daemon.laxity({"submit", plan("more"), "--detach"}).exit_code, 3);
  limit_files(RLIM_INFINITY);
  EXPECT_EQ(daemon.laxity({"fetch", batch, "--out", out()}).exit_code, 1);
  expect_one_result_each(daemon, plans);
  EXPECT_EQ(daemon.board().quarantines(), 0U);
}

TEST_F(OneHost, PruningKeepsFailuresAndAPrunedFetchLeavesTheLocalCopy) {
  Daemon daemon({"--keep-days", "0"});
  daemon.laxity({"submit", plan("good"), failing_plan("late"), "--out", out()});
  daemon.kill();
  daemon.start();
  wait_until("the pass is pruned", [&] { return daemon.jobs().at(0).pruned(); });
  EXPECT_FALSE(fs::exists(daemon.state() / "runs/1"));
  EXPECT_EQ(daemon.laxity({"fetch", "1", "--out", out()}).exit_code, 3);
  EXPECT_EQ(run_laxity({"report", out() + "/good"}).exit_code, 0);
  EXPECT_EQ(daemon.laxity({"fetch", "2", "--out", folder_ / "again"}).exit_code, 1);
  EXPECT_TRUE(fs::exists(folder_ / "again/late/uart.bin"));
}

TEST_F(OneHost, AStateFolderHasOneDaemon) {
  Daemon daemon;
  const Finished second =
      run_program({programs_folder() / "laxityd", "--listen", "127.0.0.1:0", "--state", daemon.state()});
  EXPECT_EQ(second.exit_code, 2);
  EXPECT_THAT(second.err, HasSubstr("in use by another laxityd"));
}

}  // namespace
}  // namespace laxity::testing
