#include "farm/nats/broker.hpp"

#include <gtest/gtest.h>

#include "support/base/errors.hpp"
#include "support/base/files.hpp"

namespace laxity::nats {
namespace {

TEST(Broker, CredentialsAreTakenOutOfTheAddresses) {
  const Broker broker = describe_broker("nats://farm:p@ss@127.0.0.1:1,localhost", {}, {});
  EXPECT_EQ(broker.servers, (std::vector<std::string>{"nats://127.0.0.1:1", "nats://localhost:4222"}));
  EXPECT_EQ(broker.user, "farm");
  EXPECT_EQ(broker.secret, "p@ss");
}

TEST(Broker, AnotherHostNeedsTlsAndCredentials) {
  const ScratchFolder folder;
  const std::string file = folder / "credentials";
  write_file(file, "token\n");
  EXPECT_THROW(describe_broker("nats://broker.example", file, {}), InputError);
  EXPECT_THROW(describe_broker("tls://localhost,tls://broker.example", {}, {}), InputError);
  EXPECT_EQ(describe_broker("tls://broker.example", file, {}).secret, "token");
}

TEST(Broker, ABadUrlIsNotQuoted) {
  for (const char* url :
       {"nats://farm:hunter2", "http://farm:hunter2@localhost", "farm:hunter2,x@localhost", ""}) {
    try {
      describe_broker(url, {}, {});
      ADD_FAILURE() << url;
    } catch (const InputError& error) {
      EXPECT_EQ(std::string(error.what()).find("hunter2"), std::string::npos);
    }
  }
}

}  // namespace
}  // namespace laxity::nats
