// A scratch folder in which tests write plans, run laxity and read what it left.
#pragma once

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "support/base/files.hpp"
#include "support/base/install.hpp"
#include "support/base/sha256.hpp"
#include "support/testing/programs.hpp"

namespace laxity::testing {

inline constexpr char passing_plan[] = R"(
name: steady
scheduler: rm
duration: 60ms
tasks:
  - {name: fast, period: 10ms, wcet: 2ms}
  - {name: slow, period: 20ms, wcet: 9ms}
)";

// Job 2 of fast takes 2 + 7 ms from 20 ms, job 3 takes 2, and slow needs 10 more by 40 ms.
inline constexpr char overrun_plan[] = R"(
name: overrun
scheduler: rm
duration: 60ms
tasks:
  - {name: fast, period: 10ms, wcet: 2ms}
  - {name: slow, period: 20ms, wcet: 10ms}
inject: [{kind: overrun, task: fast, job: 2, extra: 7ms}]
)";

class Workplace : public ::testing::Test {
 protected:
  std::string path(const std::string& name) const { return (folder_ / name).string(); }
  bool has(const std::string& name) const { return std::filesystem::exists(path(name)); }
  std::string text(const std::string& name) const { return read_file(path(name), 1 << 26); }
  nlohmann::json json(const std::string& name) const { return nlohmann::json::parse(text(name)); }

  void put(const std::string& name, std::string_view content) const {
    std::filesystem::create_directories((folder_ / name).parent_path());
    write_file(path(name), content);
  }

  // Runs laxity here. `environment` is such as {"XDG_CACHE_HOME=/x"}.
  Finished laxity(const std::vector<std::string>& arguments,
                  const std::vector<std::string>& environment = {}) const {
    std::vector<std::string> command = {"env", "-C", folder_.path().string()};
    command.insert(command.end(), environment.begin(), environment.end());
    command.push_back((programs_folder() / "laxity").string());
    command.insert(command.end(), arguments.begin(), arguments.end());
    return run_program(command);
  }

  Finished run(std::string_view plan, const std::string& out, std::vector<std::string> more = {}) const {
    put("plan.yaml", plan);
    more.insert(more.begin(), {"run", "plan.yaml", "--out", out});
    return laxity(more);
  }

  // Replaces a piece of evidence as if the run had left it so.
  void restamp(const std::string& run, const std::string& piece, const std::string& content) const {
    put(run + '/' + piece, content);
    auto manifest = nlohmann::ordered_json::parse(text(run + "/manifest.json"));
    manifest["evidence"][piece] = {{"bytes", content.size()}, {"sha256", sha256(content)}};
    manifest.erase("seal");
    manifest["seal"] = sha256(manifest.dump(2) + "\n");
    put(run + "/manifest.json", manifest.dump());
  }

 private:
  ScratchFolder folder_;
};

MATCHER_P(Exits, code, "") {
  *result_listener << "exit " << arg.exit_code << "\n" << arg.out << arg.err;
  return arg.exit_code == code;
}

}  // namespace laxity::testing
