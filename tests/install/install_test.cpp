// Builds a clone, installs it both ways, deletes it, and uses what was installed. The machine is not changed.
#include <gmock/gmock.h>

#include "support/base/files.hpp"
#include "support/testing/programs.hpp"

namespace laxity::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::AllOf;
using ::testing::HasSubstr;

// The script gets the paths as $1, $2 and so on.
Finished shell(const std::string& script, const std::vector<std::string>& paths) {
  std::vector<std::string> command{"bash", "-euo", "pipefail", "-c", script, "install_test"};
  command.insert(command.end(), paths.begin(), paths.end());
  return run_program(command);
}

struct Installation {
  ScratchFolder folder;
  // The repository is made from the working tree, so that changes are tested before they are committed.
  Finished made = shell(R"sh(
    cd "$1"
    unset GIT_DIR GIT_INDEX_FILE GIT_WORK_TREE
    git init -q --bare origin.git
    git --git-dir=origin.git --work-tree="$2" add --all
    git --git-dir=origin.git --work-tree="$2" -c user.name=test -c user.email= -c commit.gpgsign=false commit -qm test
    git clone -q "file://$1/origin.git" checkout
    cmake -S checkout -B checkout/build -G Ninja -DLAXITY_TESTS=OFF
    cmake --build checkout/build --parallel "$(nproc)"
    cmake --install checkout/build --prefix "$1/my prefix"
    (cd checkout/build && cpack)
    mv checkout/build/laxity_*.deb laxity.deb
    dpkg-deb --extract laxity.deb root
    rm -rf checkout origin.git)sh",
                        {folder.path(), fs::current_path()});
};

const Installation& installation() {
  static const Installation once;
  return once;
}

class Installed : public ::testing::TestWithParam<const char*> {
 protected:
  void SetUp() override {
    ASSERT_EQ(installation().made.exit_code, 0) << installation().made.out << installation().made.err;
  }

  // In a folder of its own, with only the installed programs added to the system's, and $1 their prefix.
  std::string use(const std::string& script) const {
    const Finished finished =
        shell(R"(cd "$2"; export PATH="$1/bin:/usr/bin:/bin" XDG_CACHE_HOME="$2/cache"; )" + script,
              {installation().folder / GetParam(), home.path()});
    EXPECT_EQ(finished.exit_code, 0) << finished.out << finished.err;
    return finished.out;
  }

  ScratchFolder home;
};

TEST_P(Installed, RunsTheStarterPlan) {
  EXPECT_THAT(use("laxity init plan.yaml; laxity run plan.yaml --out run; test -s run/report.html"),
              HasSubstr("PASS"));
}

TEST_P(Installed, RunsAShippedPlanNightlyOnAShippedFixture) {
  EXPECT_THAT(
      use(R"(laxity-nightly --count 1 --seed 1 --fixture virtual-f401re --plans "$1/share/laxity/testplans/rosace.yaml")"),
      HasSubstr("2 passed"));
}

TEST_P(Installed, HasEveryPart) {
  for (const char* part :
       {"bin/laxityd", "bin/laxity-sigrok", "share/laxity/firmware/nucleo-f446re.elf",
        "share/laxity/fixtures/nucleo-f446re.yaml", "share/laxity/schema/plan.schema.json",
        "share/laxity/kit/proto/target.proto", "lib/udev/rules.d/60-laxity.rules",
        "lib/systemd/system/laxityd.service", "lib/systemd/system/laxity-nightly.timer",
        "lib/sysusers.d/laxity.conf", "share/man/man1/laxityd.1", "share/bash-completion/completions/laxityd",
        "share/doc/laxity/copyright", "share/doc/laxity/docs/install.md"}) {
    EXPECT_TRUE(fs::is_regular_file(installation().folder / GetParam() / part)) << part;
  }
}

TEST_P(Installed, DocumentsAndCompletesEveryCommand) {
  const std::string completions = use(R"(
    source "$1/share/bash-completion/completions/laxity"
    offer() { COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)); _laxity; echo "${COMPREPLY[*]}"; }
    for command in $(offer laxity ""); do
      grep -qxF ".SS \\&${command//-/\\-}" "$1/share/man/man1/laxity.1"
      [[ $(laxity "$command" --help) == *Example:*"laxity $command"* ]]
    done
    offer laxity compa
    offer laxity compare --t
    offer laxity compare runs/)");
  EXPECT_EQ(completions, "compare\n--threshold\n\n");
}

TEST_P(Installed, BuildsTheExampleFromTheKit) {
  EXPECT_THAT(use(R"(
    cp -r "$1/share/laxity/kit/examples/pendulum" mine
    cmake -S mine -B build -G Ninja "-DLAXITY_KIT=$1/share/laxity/kit"
    cmake --build build
    laxity run mine/pendulum.yaml --firmware build/pendulum.elf --out run)"),
              HasSubstr("PASS"));
}

INSTANTIATE_TEST_SUITE_P(FromAClone, Installed, ::testing::Values("my prefix"));
INSTANTIATE_TEST_SUITE_P(FromThePackage, Installed, ::testing::Values("root/usr"));

TEST(Package, NamesTheLibrariesThatItNeeds) {
  EXPECT_THAT(run_program({"dpkg-deb", "--field", installation().folder / "laxity.deb", "Depends"}).out,
              AllOf(HasSubstr("libunicorn"), HasSubstr("libsigrok")));
}

TEST(Package, DisablesItsUnitsWhenRemovedAndNotWhenUpgraded) {
  const ScratchFolder tools;
  write_script(tools / "systemctl", "echo \"$@\"\n");
  const auto calls = [&](const std::string& action) {
    return shell(R"(PATH=$1 /bin/sh packaging/debian/prerm "$2")", {tools.path(), action}).out;
  };
  EXPECT_THAT(calls("remove"), HasSubstr("disable laxity-nightly.timer laxityd.service\n"));
  EXPECT_EQ(calls("upgrade"), "");
}

}  // namespace
}  // namespace laxity::testing
