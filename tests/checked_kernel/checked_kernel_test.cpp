// The kernel with its assertions on, run by the real program on the virtual board.
#include <gmock/gmock.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "support/base/files.hpp"
#include "support/testing/programs.hpp"

namespace laxity::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;

std::string messages(const fs::path& run, const std::string& kind) {
  const nlohmann::json report = nlohmann::json::parse(read_file(run / "report.json", 1 << 24));
  std::string all;
  for (const auto& finding : report.at("findings")) {
    if (finding.at("kind") == kind) all += finding.at("message").get<std::string>() + "\n";
  }
  return all;
}

// The line of firmware/ that a crash's message points at, found as docs/own-code.md says.
std::string source_line_of(const std::string& crash) {
  const std::size_t address = crash.find("0x");
  if (address == std::string::npos) return "no address in: " + crash;
  const std::string place =
      run_program({"arm-none-eabi-addr2line", "-e", CHECKED_IMAGE, crash.substr(address, 10)}).out;
  const std::size_t folder = place.rfind("firmware/");
  if (folder == std::string::npos) return "not in the firmware: " + place;
  const std::size_t colon = place.find(':', folder);
  std::ifstream source(place.substr(folder, colon - folder));
  std::string line;
  for (int left = std::stoi(place.substr(colon + 1)); left > 0; --left) std::getline(source, line);
  return line;
}

TEST(CheckedKernel, NoShippedPlanBreaksAnInvariant) {
  const ScratchFolder folder;
  const Finished suite =
      run_laxity({"run", "testplans", "--firmware", CHECKED_IMAGE, "--out", folder / "suite"});
  EXPECT_EQ(suite.exit_code, 0) << suite.out << suite.err;

  std::ptrdiff_t runs = 0;
  for (const fs::directory_entry& run : fs::directory_iterator(folder / "suite")) {
    if (!run.is_directory()) continue;
    ++runs;
    EXPECT_EQ(messages(run, "firmware_fault") + messages(run, "policy_violation"), "") << run;
  }
  EXPECT_EQ(runs, std::ranges::count_if(fs::recursive_directory_iterator("testplans"), [](const auto& entry) {
              return entry.path().extension() == ".yaml";
            }));
}

// To a soak, a firmware_fault or a policy_violation is an alarm, and any alarm makes it exit with 1.
TEST(CheckedKernel, NoGeneratedPlanBreaksAnInvariant) {
  const ScratchFolder folder;
  const Finished soak =
      run_laxity({"soak", "--count", "2000", "--firmware", CHECKED_IMAGE, "--out", folder / "soak"});
  EXPECT_EQ(soak.exit_code, 0) << soak.out << soak.err;
}

TEST(CheckedKernel, ABrokenInvariantIsAFirmwareFaultThatLocatesIt) {
  for (const auto& [function, assertion] :
       {std::pair<std::string, std::string>{"unlock_a_free_lock", "KERNEL_ASSERT(lock.holder == &thread)"},
        {"finish_with_a_lock", "KERNEL_ASSERT(core_.running->held == 0)"},
        {"enter_unmasked", "KERNEL_ASSERT(platform::interrupts_masked())"}}) {
    const ScratchFolder folder;
    write_file(folder / "plan.yaml",
               "scheduler: rm\nprotocol: pip\nduration: 20ms\n"
               "tasks: [{name: a, period: 10ms, body: [{call: " +
                   function + ", wcet: 50us, uses: [bus]}]}]");
    const Finished run =
        run_laxity({"run", folder / "plan.yaml", "--firmware", CHECKED_IMAGE, "--out", folder / "run"});
    EXPECT_EQ(run.exit_code, 1) << function << run.out << run.err;
    EXPECT_THAT(source_line_of(messages(folder / "run", "firmware_fault")), HasSubstr(assertion));
  }
}

}  // namespace
}  // namespace laxity::testing
