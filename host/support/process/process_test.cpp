#include <fcntl.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <csignal>
#include <thread>

#include "support/base/descriptor.hpp"
#include "support/base/files.hpp"
#include "support/process/spawn.hpp"

namespace laxity::process {
namespace {

class Spawn : public ::testing::Test {
 protected:
  Descriptor create(const char* name) const {
    return Descriptor(open((folder / name).c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0600));
  }
  std::string text(const char* name) const { return read_file(folder / name, 1 << 16); }

  // Both streams.
  std::string output_of(Launch launch) const {
    const Descriptor output = create("output");
    launch.files = {inherited, output.get(), output.get()};
    reap(spawn(launch));
    return text("output");
  }

  static int error_of(const Launch& launch) {
    try {
      reap(spawn(launch));
    } catch (const std::system_error& error) {
      return error.code().value();
    }
    return 0;
  }

  ScratchFolder folder;
};

TEST_F(Spawn, AnExitCodeIsAShells) {
  EXPECT_EQ(exit_code(reap(spawn({.command = {"sh", "-c", "exit 7"}}))), 7);
  EXPECT_EQ(exit_code(reap(spawn({.command = {"sh", "-c", "kill -KILL $$"}}))), 128 + SIGKILL);
}

TEST_F(Spawn, TheChildHasTheNameFolderAndEnvironmentGiven) {
  EXPECT_EQ(output_of({.command = {"alias", "-c", "echo $0 $PWD $ONE $HOME"},
                       .program = "/bin/sh",
                       .folder = "/",
                       .environment = std::vector<std::string>{"ONE=1"}}),
            "alias / 1\n");
}

TEST_F(Spawn, FilesMaySwapTheirNumbers) {
  const Descriptor first = create("first");
  const Descriptor second = create("second");
  Launch launch{.command = {"sh", "-c",
                            "echo a >/dev/fd/" + std::to_string(first.get()) + "; echo b >/dev/fd/" +
                                std::to_string(second.get())}};
  launch.files.resize(std::max(first.get(), second.get()) + 1, inherited);
  launch.files[first.get()] = second.get();
  launch.files[second.get()] = first.get();
  reap(spawn(launch));
  EXPECT_EQ(text("first"), "b\n");
  EXPECT_EQ(text("second"), "a\n");
}

TEST_F(Spawn, NoOtherDescriptorIsPassedOn) {
  const Descriptor ours = create("ours");
  EXPECT_EQ(exit_code(reap(spawn({.command = {"test", "-e", "/dev/fd/" + std::to_string(ours.get())}}))), 1);
}

TEST_F(Spawn, IsolationIsInPlaceOnReturn) {
  for (const Isolation isolation : {Isolation::none, Isolation::group, Isolation::session}) {
    const pid_t child = spawn({.command = {"sleep", "60"}, .isolation = isolation});
    EXPECT_EQ(getpgid(child), isolation == Isolation::none ? getpgid(0) : child);
    EXPECT_EQ(getsid(child), isolation == Isolation::session ? child : getsid(0));
    kill(child, SIGKILL);
    reap(child);
  }
}

TEST_F(Spawn, TheChildDiesWithItsThread) {
  pid_t child = 0;
  std::thread([&] { child = spawn({.command = {"sleep", "3"}}); }).join();
  EXPECT_EQ(exit_code(reap(child)), 128 + SIGKILL);
}

TEST_F(Spawn, ASignalThatWeBlockReachesTheChild) {
  std::thread([] {
    sigset_t blocked;
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &blocked, nullptr);
    const pid_t child = spawn({.command = {"sleep", "3"}});
    kill(child, SIGTERM);
    EXPECT_EQ(exit_code(reap(child)), 128 + SIGTERM);
  }).join();
}

TEST_F(Spawn, WhatCannotBeRunThrowsItsCause) {
  write_file(folder / "text", "no program");
  EXPECT_EQ(error_of({.command = {"laxity-no-such-program"}}), ENOENT);
  EXPECT_EQ(error_of({.command = {folder / "text"}}), EACCES);
  EXPECT_EQ(error_of({.command = {"true"}, .folder = folder / "text"}), ENOTDIR);
}

TEST_F(Spawn, WhatCannotBeRunMayEndAsUnderAShell) {
  const Descriptor log = create("log");
  const pid_t child = spawn({.command = {folder / "absent"},
                             .files = {inherited, inherited, log.get()},
                             .if_not_runnable = IfNotRunnable::exit_127});
  EXPECT_EQ(exit_code(reap(child)), 127);
  EXPECT_EQ(text("log"), "Error: the program cannot be run\n");
}

}  // namespace
}  // namespace laxity::process
