// What the commands that drive a bench have in common.
#pragma once

#include <chrono>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "outputs/report/summary.hpp"
#include "programs/cli/command.hpp"
#include "run/engine/run.hpp"
#include "run/engine/stored.hpp"

namespace laxity::cli {

Parameter fixture_parameter(const std::string& otherwise = "the virtual board");
Parameter firmware_parameter();
Parameter out_parameter(const std::string& default_name = "NAME");
Parameter json_parameter();

// Throws InputError for anything but a whole number from 1 up.
std::uint64_t positive_number(const Arguments& arguments, const std::string& name, std::uint64_t otherwise);
// From --fixture and --firmware.
bench::Fixture chosen_fixture(const Arguments& arguments);
// The files that the command line names, and the image that the fixture does.
engine::InputFiles input_files(const Arguments& arguments, const bench::Fixture& fixture = {});
// From --out, or else a folder of this name under laxity-runs.
std::filesystem::path chosen_folder(const Arguments& arguments, const std::string& name);

// One line on stderr that rewrites itself. Silent unless that is a terminal.
class ProgressLine {
 public:
  ProgressLine();
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() { clear(); }

  void set_subject(std::string subject) { subject_ = std::move(subject); }
  void show(std::string_view stage, std::optional<double> fraction = {});
  void clear();
  // Always printed.
  void warn(std::string_view message);
  // Shows a run's stages and warnings here, and stops it on Ctrl-C.
  engine::RunOptions run_options(engine::InputFiles inputs = {});

 private:
  bool on_terminal_;
  bool drawn_ = false;
  std::string subject_;
  std::chrono::steady_clock::time_point next_draw_;
};

// From --fixture and --firmware, or else like the stored run's. Warns if that puts a model for a real bench.
bench::Fixture fixture_to_repeat(const engine::StoredRun& stored, const Arguments& arguments,
                                 ProgressLine& progress);

// Prints the table, findings and verdict, or report.json on one line. Returns the verdict's exit code.
// `folder` has the reports, unless it is empty.
ExitCode show_run(const result::Report& report, const std::filesystem::path& folder, bool as_json);
// The last lines of a suite, with the verdict at the very end.
void show_suite(const std::vector<report::Summary>& runs, const std::filesystem::path& folder);

}  // namespace laxity::cli
