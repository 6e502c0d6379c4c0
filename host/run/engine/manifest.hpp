// manifest.json: which files of a folder are Laxity's, and what the evidence was when it was recorded.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "evidence/task_pins/options.hpp"

namespace laxity::engine {

namespace file {
inline constexpr char manifest[] = "manifest.json";
inline constexpr char plan[] = "plan.yaml";
inline constexpr char fixture[] = "fixture.yaml";
inline constexpr char calibration[] = "calibration.json";
inline constexpr char scenario[] = "scenario.bin";  // the first release stored none
inline constexpr char firmware[] = "firmware.elf";
inline constexpr char uart[] = "uart.bin";
inline constexpr char pins[] = "capture.vcd";
inline constexpr char recording_stem[] = "capture";  // a recording keeps its own extension
inline constexpr char probe_log[] = "probe.log";
inline constexpr char jobs[] = "jobs.csv";
inline constexpr char perfetto[] = "perfetto.json";
inline constexpr char attempts[] = "attempts";  // a folder, in a run that was fetched from a farm
}  // namespace file

// The files that judging writes. Those that carry the verdict come first.
std::vector<std::string> result_files();
// Those, and the others that a run on a bench writes.
std::vector<std::string> run_files(bool with_own_image);
std::vector<std::string> evidence_files(bool with_own_image);
std::vector<std::string> suite_files();

struct Manifest {
  // `collection`: a suite's index, or the plans that a search wrote.
  enum class Kind { run, recording, collection };
  struct Piece {
    std::string name;
    std::uint64_t bytes = 0;
    std::string sha256;
  };

  Kind kind = Kind::run;
  std::string name;
  std::vector<std::string> files;  // all that a later run may replace
  std::vector<std::string> runs;   // a suite's folders; others beside them are left from earlier suites
  bool finished = false;
  std::vector<Piece> evidence;
  bool is_virtual = true;
  std::uint32_t nonce = 0;
  task_pins::Options recording;         // from the command line
  std::optional<std::string> failure;   // why the bench stopped early
  std::vector<std::string> shortfalls;  // predicted before the run
  std::vector<std::pair<std::string, std::string>> provenance;

  bool intact = true;  // as read: nothing in it was changed since it was written

  bool lists(const std::string& file_name) const;
  const Piece* piece(std::string_view file_name) const;
  std::string fact(std::string_view key) const;
};

// The provenance that every folder starts with: when, and by which version.
Manifest begin_manifest(Manifest::Kind kind, std::string name, std::vector<std::string> files);
Manifest begin_suite(std::vector<std::string> runs);

void write_manifest(const std::filesystem::path& folder, const Manifest& manifest);
// None if the folder has no manifest of ours. Throws InputError for one in a later format.
std::optional<Manifest> read_manifest(const std::filesystem::path& folder);
// The run folders that a suite's manifest lists. Empty if the folder has none.
std::vector<std::string> runs_of_suite(const std::filesystem::path& folder);

Manifest::Piece stamp(const std::filesystem::path& folder, const std::string& file_name);
// How the file differs from its stamp, in a sentence.
std::optional<std::string> find_damage(const std::filesystem::path& folder, const Manifest::Piece& piece);

// Wraps a JSON document with a key and a digest, so that any later change shows.
std::string seal(std::string_view json, const std::string& key);
// The document, if it is unchanged and has this key.
std::optional<std::string> unseal(std::string_view text, const std::string& key);

}  // namespace laxity::engine
