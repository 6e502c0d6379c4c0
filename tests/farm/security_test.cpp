// Tokens, TLS, and clients that do not keep to the protocol.
#include <list>

#include "farm/rpc/limits.hpp"
#include "rig.hpp"
#include "support/base/install.hpp"

namespace laxity::testing {
namespace {

namespace fs = std::filesystem;
using namespace std::string_literals;
using ::testing::HasSubstr;

const std::string token = "right-0123456789abcdef";

class RawClient {
 public:
  explicit RawClient(const Daemon& daemon)
      : link_(rpc::parse_address(daemon.address()), "", std::chrono::seconds{30}) {}

  RawClient& send(const std::string& bytes) {
    link_.send(bytes);
    return *this;
  }
  RawClient& send(const messages::Request& request) { return send(rpc::frame(request.SerializeAsString())); }

  RawClient& send_hello(std::uint32_t protocol = rpc::protocol_version) {
    messages::Request request;
    request.mutable_hello()->set_protocol(protocol);
    return send(request);
  }
  RawClient& greet() {
    EXPECT_TRUE(send_hello().reply().has_welcome());
    return *this;
  }

  messages::Reply reply() {
    messages::Reply reply;
    EXPECT_TRUE(reply.ParseFromString(link_.receive_frame()));
    return reply;
  }
  // Also checks that the daemon hangs up.
  std::string refusal() {
    std::string message = reply().refusal().message();
    EXPECT_THROW(link_.receive_frame(), client::LinkLost);
    return message;
  }

 private:
  client::Link link_;
};

using Security = FarmTest;

TEST_F(Security, AnotherAddressWithoutTlsAndATokenIsRefusedBeforeAnythingIsBound) {
  // The state folder is made before the socket is, and this one cannot be: no case gets as far as binding.
  const std::string state = file("in-the-way", "") + "/state";
  const std::string tls = certificate("daemon");
  for (Words command : {Words{}, Words{"--token-file", file("token", token)},
                        Words{"--tls-cert", tls + ".pem", "--tls-key", tls + ".key"}}) {
    command.insert(command.begin(),
                   {programs_folder() / "laxityd", "--listen", "0.0.0.0:0", "--state", state});
    const Finished run = run_program(command);
    EXPECT_EQ(run.exit_code, 2);
    EXPECT_THAT(run.err, HasSubstr("needs TLS and a token"));
  }
}

TEST_F(Security, OnlyTheRightTokenAndCertificateGetInAndNoTokenIsWrittenDown) {
  const std::string tls = certificate("daemon");
  const std::string right = file("token", token + '\n');
  Daemon daemon({"--token-file", right, "--tls-cert", tls + ".pem", "--tls-key", tls + ".key"});
  const auto served = start_laxity({"submit", many_plans(3), "--to", daemon.address(), "--ca", tls + ".pem",
                                    "--token-file", right, "--out", out()});

  const Finished wrong = daemon.laxity(
      {"status", "--ca", tls + ".pem", "--token-file", file("wrong", "wrong-0123456789abcdef")});
  EXPECT_EQ(wrong.exit_code, 2);
  EXPECT_THAT(wrong.err, HasSubstr("the token is wrong"));
  EXPECT_THAT(daemon.laxity({"status", "--ca", tls + ".pem"}).err, HasSubstr("a token is needed"));
  EXPECT_THAT(daemon.laxity({"status", "--ca", certificate("other") + ".pem", "--token-file", right}).err,
              HasSubstr("is not trusted"));
  EXPECT_THAT(daemon.laxity({"status", "--token-file", right}).err, HasSubstr("if it uses TLS"));
  EXPECT_EQ(served->wait(), 0);

  std::string written = daemon.process().output() + served->output() + wrong.err;
  for (const fs::path& folder : {daemon.state(), fs::path(out())}) {
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
      if (entry.is_regular_file()) written += read_file(entry.path(), rpc::max_image_bytes);
    }
  }
  EXPECT_EQ(written.find(token), std::string::npos);
  EXPECT_EQ(written.find("wrong-0123"), std::string::npos);
}

TEST_F(Security, BadMessagesAreRefusedWhileOthersAreServed) {
  Daemon daemon({"--idle-limit", "3s"});
  const auto served = start_laxity({"submit", many_plans(5), "--to", daemon.address(), "--out", out()});
  messages::Request status;
  status.set_status(true);
  EXPECT_THAT(RawClient(daemon).send("GET / HTTP/1.1\r\n\r\n").refusal(),
              HasSubstr("larger than the limit of 4096"));
  EXPECT_THAT(RawClient(daemon).greet().send("\0\x10\0\1"s).refusal(),
              HasSubstr("larger than the limit of 1048576"));
  EXPECT_THAT(RawClient(daemon).greet().send(rpc::frame("\xff\xff")).refusal(), HasSubstr("not a request"));
  EXPECT_THAT(RawClient(daemon).send_hello(2).refusal(), HasSubstr("speaks protocol 1"));
  EXPECT_THAT(RawClient(daemon).send(status).refusal(), HasSubstr("greeting"));
  EXPECT_THAT(RawClient(daemon).greet().send("\0\0\0\x09half"s).refusal(), HasSubstr("idle"));
  RawClient(daemon).greet().send("\0\0\0\x09half"s);
  daemon.process().await_line("a message was cut off");
  EXPECT_EQ(served->wait(), 0);
}

TEST_F(Security, AClientThatNeverReadsIsDroppedWhileOthersAreServed) {
  Daemon daemon({"--idle-limit", "3s"});
  ASSERT_EQ(daemon.laxity({"submit", plan("p"), "--out", out()}).exit_code, 0);
  messages::Request fetch;
  fetch.set_fetch(1);
  std::string flood;
  for (int count = 0; count < 5000; ++count) flood += rpc::frame(fetch.SerializeAsString());
  RawClient deaf(daemon);
  deaf.greet().send(flood);
  EXPECT_EQ(daemon.laxity({"submit", plan("q"), "--out", out()}).exit_code, 0);
  daemon.process().await_line("dropped a client that did not read");
}

TEST_F(Security, SilentConnectionsDoNotCrowdClientsOutAndClientsHaveALimit) {
  Daemon daemon({"--max-connections", "2"});
  std::list<RawClient> others;
  for (int count = 0; count < 300; ++count) others.emplace_back(daemon);
  others.emplace_back(daemon).greet();
  others.emplace_back(daemon).greet();
  EXPECT_THAT(RawClient(daemon).send_hello().refusal(), HasSubstr("limit of 2 connections"));
  others.pop_back();
  EXPECT_EQ(daemon.laxity({"status"}).exit_code, 0);
}

TEST_F(Security, ARequestNamesNoPathAndNoCommandOfTheHost) {
  Daemon daemon;
  const std::string hosts_plan = plan("on-the-host");
  const std::string trace = folder_ / "trace";
  messages::Request request;
  messages::Submit& submit = *request.mutable_submit();
  submit.set_batch(rpc::random_batch());
  submit.set_batch_size(4);
  const std::string valid = read_file(hosts_plan, rpc::max_plan_bytes);
  for (const std::string& content :
       {""s, valid + "firmware: " + hosts_plan, valid + "power_cycle: touch " + trace,
        valid + "name: '}; exec touch " + trace + "; [exec touch " + trace + "]'"}) {
    messages::Submit::Entry& entry = *submit.add_entries();
    entry.set_name(trace);
    entry.mutable_plan()->set_file_name(hosts_plan);
    entry.mutable_plan()->set_content(content);
  }
  EXPECT_EQ(RawClient(daemon).greet().send(request).reply().count(), 4U);
  wait_until("all have ended", [&] { return daemon.finished_jobs() == 4; });
  for (int job = 0; job < 3; ++job) EXPECT_EQ(attempts_of(daemon.jobs().at(job)), "virtual:refused");
  EXPECT_FALSE(fs::exists(trace));

  submit.set_image("../runs");
  EXPECT_THAT(RawClient(daemon).greet().send(request).refusal(), HasSubstr("not been uploaded"));
  submit.set_batch("../x");
  EXPECT_THAT(RawClient(daemon).greet().send(request).refusal(), HasSubstr("a batch's id"));
  request.mutable_upload()->set_image(std::string(64, '0'));
  request.mutable_upload()->mutable_parcel()->add_pieces()->set_path(trace);
  EXPECT_THAT(RawClient(daemon).greet().send(request).refusal(), HasSubstr("leads out of its folder"));
}

}  // namespace
}  // namespace laxity::testing
