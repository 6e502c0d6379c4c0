// Several laxityd around the real nats-server.
#include <fmt/core.h>

#include <csignal>
#include <set>

#include "farm/nats/connection.hpp"
#include "farm/rpc/limits.hpp"
#include "rig.hpp"
#include "support/base/install.hpp"

namespace laxity::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

class Broker {
 public:
  explicit Broker(Words options = {}) : options_(std::move(options)) { start(); }

  void start() {
    // Debian has it in /usr/sbin, which is not on every user's PATH.
    const char* const program =
        std::filesystem::exists("/usr/sbin/nats-server") ? "/usr/sbin/nats-server" : "nats-server";
    Words command{program, "--addr",      "127.0.0.1",   "--port",
                  port_,   "--jetstream", "--store_dir", store_ / "store"};
    command.insert(command.end(), options_.begin(), options_.end());
    process_ = std::make_unique<Background>(command);
    port_ = process_->await_line("Listening for client connections on 127.0.0.1:");
    process_->await_line("Server is ready");
  }
  void kill() { process_.reset(); }
  void await_orders(std::size_t count) const {
    nats::Connection connection(nats::describe_broker(url(), {}, {}), "test", {});
    wait_until("the broker has the orders", [&] {
      try {
        return connection.load({"LAXITY1_ORDERS", "laxity.1.order.*"}, count).has_value();
      } catch (const nats::BrokerError&) {
        return false;
      }
    });
  }
  void lose_store() { std::filesystem::remove_all(store_ / "store"); }

  std::string url() const { return "nats://127.0.0.1:" + port_; }
  Words member(const std::string& name, Words options = {}) const {
    options.insert(options.end(), {"--name", name, "--nats", url(), "--nats-lease", "3s"});
    return options;
  }

 private:
  const Words options_;
  ScratchFolder store_;
  std::string port_ = "-1";
  std::unique_ptr<Background> process_;
};

using ManyHosts = FarmTest;

TEST_F(ManyHosts, KillsAFreezeABrokerRestartARestoreAndACloneStillGiveEachJobItsOwnResult) {
  constexpr int plans = 300;
  Broker broker;
  Daemon origin(broker.member("origin"));
  Daemon victim(broker.member("victim"));
  Daemon sleeper(broker.member("sleeper"));
  const auto submit = start_laxity({"submit", many_plans(plans), "--to", origin.address(), "--out", out()});
  const std::string batch = submit->await_line("as batch ");
  const auto job_on = [&](const Daemon& worker) { return worker.board().attempt().job() - 1; };

  victim.hold_a_run();
  const auto killed_job = job_on(victim);
  victim.kill();

  const pid_t held = sleeper.hold_a_run();
  const auto frozen_job = job_on(sleeper);
  sleeper.process().signal(SIGSTOP);
  wait_until("both jobs were run elsewhere", [&] {
    const std::vector<messages::Job> jobs = origin.jobs();
    return jobs.at(killed_job).has_outcome() && jobs.at(frozen_job).has_outcome();
  });
  ::kill(held, SIGCONT);
  sleeper.process().signal(SIGCONT);
  victim.start();
  wait_until("both late attempts are kept", [&] {
    const std::vector<messages::Job> jobs = origin.jobs();
    return jobs.at(killed_job).attempts_size() >= 2 && jobs.at(frozen_job).attempts_size() >= 2;
  });

  broker.kill();
  EXPECT_GT(origin.status().open_jobs(), 0U);
  wait_until("the origin misses the broker", [&] { return !origin.status().troubles().empty(); });
  broker.start();
  submit->signal(SIGKILL);
  submit->wait();

  const Finished fetch = origin.laxity({"fetch", batch, "--out", out()});
  EXPECT_EQ(fetch.exit_code, 1) << fetch.err;
  expect_one_result_each(origin, plans);
  std::set<std::string> hosts;
  for (const messages::Job& job : origin.jobs()) hosts.insert(job.attempts().at(0).host());
  EXPECT_EQ(hosts, (std::set<std::string>{"origin", "sleeper", "victim"}));

  // Plans of the same names and the opposite verdicts get the same numbers, on a restored and a cloned state.
  constexpr int more_plans = 30;
  origin.kill();
  origin.back_up(folder_ / "backup");
  origin.start();
  origin.submit_detached({many_plans(more_plans)});
  wait_until("the first have ended", [&] { return origin.finished_jobs() > plans; });
  origin.kill();
  origin.restore(folder_ / "backup");
  origin.start();
  Daemon clone(broker.member("clone"), folder_ / "backup");
  const std::string restored = origin.submit_detached({many_plans(more_plans, Most::fail)});
  const std::string cloned = clone.submit_detached({many_plans(more_plans)});
  victim.kill();
  victim.start();
  EXPECT_EQ(origin.laxity({"fetch", restored, "--out", folder_ / "restored"}).exit_code, 1);
  EXPECT_EQ(clone.laxity({"fetch", cloned, "--out", folder_ / "cloned"}).exit_code, 1);
  expect_results(folder_ / "restored", more_plans, Most::fail);
  expect_results(folder_ / "cloned", more_plans, Most::pass);
}

TEST_F(ManyHosts, AJobAfterARestoreDoesNotGetTheResultOfTheLostJobOfItsNumber) {
  Broker broker;
  Daemon desk(broker.member("desk", {"--no-boards"}));
  desk.kill();
  desk.back_up(folder_ / "backup");
  desk.start();
  const auto waiting = start_laxity(
      {"submit", plan("p"), failing_plan("lost"), "--to", desk.address(), "--out", folder_ / "lost"});
  waiting->await_line("Queued");
  broker.await_orders(2);
  desk.kill();
  desk.restore(folder_ / "backup");
  desk.start();
  const std::string batch = desk.submit_detached({failing_plan("other/p")});
  Daemon worker(broker.member("worker"));
  ASSERT_EQ(desk.laxity({"fetch", batch, "--out", out()}).exit_code, 1);
  EXPECT_EQ(attempts_of(desk.jobs().at(0)), "virtual:fail");

  EXPECT_EQ(waiting->wait(), 3);
  EXPECT_THAT(waiting->output(), HasSubstr("no longer has job 1"));
  desk.kill();
  EXPECT_THAT(desk.maintain("--rebuild-history").out, HasSubstr("Added 1 job "));
  desk.start();
  EXPECT_EQ(desk.jobs().at(1).name(), "lost");
}

TEST_F(ManyHosts, TwoLiveDaemonsWithOneIdentitySaySoUntilOneGetsItsOwn) {
  Broker broker;
  Daemon first(broker.member("first", {"--no-boards"}));
  const std::string batch = first.submit_detached({failing_plan("in-both")});
  first.kill();
  Daemon copy(broker.member("copy"), first.state());
  first.start();
  wait_until("both say so", [&] {
    return first.troubles().find("daemon, copy, has the same id") != std::string::npos &&
           copy.troubles().find("daemon, first, has the same id") != std::string::npos;
  });
  EXPECT_THAT(first.troubles(), HasSubstr("--new-identity"));
  for (const Daemon* daemon : {&first, &copy})
    EXPECT_EQ(daemon->laxity({"fetch", batch, "--out", out()}).exit_code, 1);

  copy.kill();
  EXPECT_EQ(copy.maintain("--new-identity").exit_code, 0);
  copy.start();
  wait_until("the warning is gone",
             [&] { return first.status().troubles().empty() && copy.status().troubles().empty(); });
  EXPECT_EQ(first.laxity({"submit", plan("p"), "--strict", "--out", out()}).exit_code, 0);
  EXPECT_EQ(copy.jobs().size(), 1U);
}

TEST_F(ManyHosts, JobsFindTheirBoardWithTheirImageAndAreRetriedOnAnotherHost) {
  Broker broker;
  Daemon desk(broker.member("desk", {"--no-boards"}));
  Daemon sick(broker.member("a", {"--fixture", sick_fixture("sick")}));
  Daemon good(broker.member("b", {"--fixture", file("good.yaml", "tags: [can]")}));
  wait_until("all know both boards",
             [&] { return desk.status().boards_size() + sick.status().boards_size() == 4; });

  desk.submit_detached({endless_plan(), "--tag", "can"});
  wait_until("its progress is seen", [&] { return desk.jobs().at(0).running_on().name() == "good"; });
  const std::string image = read_file(data_folder() / "firmware/nucleo-f446re.elf", rpc::max_image_bytes) +
                            std::string(2'000'000, 'x');
  const std::string batch = desk.submit_detached({plan("p"), "--firmware", file("own.elf", image)});
  wait_until("the sick board has tried", [&] { return desk.jobs().at(1).attempts_size() > 0; });
  desk.laxity({"cancel", "1"});

  EXPECT_EQ(desk.laxity({"fetch", batch, "--out", out()}).exit_code, 0);
  EXPECT_EQ(attempts_of(desk.jobs().at(1)), "sick:inconclusive good:pass");
  EXPECT_EQ(attempts_of(desk.jobs().at(0)), "good:cancelled");
  EXPECT_TRUE(fetched("p/firmware.elf") == image);
  EXPECT_EQ(run_laxity({"report", out() + "/p"}).exit_code, 0);
}

TEST_F(ManyHosts, JobsOutlastTheirOriginsDeathAndTheLossOfTheBrokersStore) {
  constexpr int plans = 10;
  Broker broker;
  Daemon desk(broker.member("desk", {"--no-boards"}));
  const std::string batch = desk.submit_detached({many_plans(plans)});
  // The daemon takes jobs before it has reached the broker.
  wait_until("the broker is reached",
             [&] { return !desk.jobs().at(0).obstacle().starts_with("The broker"); });
  EXPECT_EQ(desk.jobs().at(0).obstacle(), "There is no board.");
  {
    Daemon worker(broker.member("first"));
    wait_until("the jobs are with the broker", [&] { return desk.finished_jobs() > 0; });
  }
  desk.kill();
  broker.kill();
  broker.lose_store();
  desk.start();
  broker.start();
  Daemon worker(broker.member("second"));
  EXPECT_EQ(desk.laxity({"fetch", batch, "--out", out()}).exit_code, 1);
  expect_one_result_each(desk, plans);
}

// The server's configuration is the one in docs/farm.md.
TEST_F(ManyHosts, TheBrokerMayAskForTlsAndCredentialsWhichAreNeverLogged) {
  const std::string tls = certificate("broker");
  Broker broker({"--config", file("nats.conf", fmt::format(R"(
    tls {{ cert_file: "{0}.pem", key_file: "{0}.key" }}
    authorization {{ users = [{{
      user: farm, password: "right-password"
      permissions {{
        publish: ["laxity.>", "$JS.API.>", "$JS.ACK.>"]
        subscribe: ["laxity.>", "_INBOX.>"]
      }}
    }}] }})",
                                                           tls))});
  Daemon daemon(broker.member(
      "a", {"--nats-ca", tls + ".pem", "--nats-credentials", file("c", "farm:right-password")}));
  EXPECT_EQ(daemon.laxity({"submit", plan("p"), "--out", out()}).exit_code, 0);
  EXPECT_THAT(daemon.process().output() + daemon.laxity({"status"}).out, Not(HasSubstr("-password")));

  for (const auto& [password, ca] :
       {std::pair("wrong-password", tls), {"right-password", certificate("other")}}) {
    Background refused({programs_folder() / "laxityd", "--listen", "127.0.0.1:0", "--state",
                        folder_ / "state", "--nats-ca", ca + ".pem", "--nats",
                        broker.url().insert(7, fmt::format("farm:{}@", password))});
    EXPECT_EQ(refused.wait(), 2);
    EXPECT_THAT(refused.output(), Not(HasSubstr("-password")));
  }
}

}  // namespace
}  // namespace laxity::testing
