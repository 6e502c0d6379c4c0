#include "run/engine/manifest.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <ctime>
#include <nlohmann/json.hpp>

#include "support/base/errors.hpp"
#include "support/base/files.hpp"
#include "support/base/ids.hpp"
#include "support/base/install.hpp"
#include "support/base/sha256.hpp"

namespace laxity::engine {
namespace {

using Json = nlohmann::ordered_json;

constexpr int format_version = 1;
constexpr std::size_t manifest_size_limit = 4 << 20;
constexpr int depth_limit = 8;
constexpr std::array<std::string_view, 3> kind_names = {"run", "recording", "collection"};

std::string dump(const Json& json) { return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n"; }

// Not an object if the text is no JSON. Deep nesting is dropped, because dump() recurses.
Json parse(std::string_view text) {
  return Json::parse(
      text, [](int depth, Json::parse_event_t, Json&) { return depth <= depth_limit; }, false);
}

std::string sealed(Json json) {
  json["seal"] = sha256(dump(json));
  return dump(json);
}

bool holds(Json json) {
  if (!json.is_object() || !json.contains("seal")) return false;
  const Json stated = json["seal"];
  json.erase("seal");
  return stated == sha256(dump(json));
}

// A manifest may come from anyone, and must not reach outside its folder.
bool stays_inside(const std::string& name) {
  return !name.empty() && name != "." && name != ".." &&
         name.find_first_of(std::string_view("/\0", 2)) == std::string::npos;
}

task_pins::Options read_recording_options(const Json& json) {
  const auto number = [&](const char* key) {
    return json.contains(key) ? std::optional(json[key].get<double>()) : std::nullopt;
  };
  const auto time = [&](const char* key) {
    return json.contains(key) ? std::optional(Duration{json[key].get<Duration::rep>()}) : std::nullopt;
  };
  const auto instant = [&](const char* key) {
    const std::optional<Duration> since = time(key);
    return since ? std::optional(Instant(*since)) : std::nullopt;
  };
  return {{number("given_sample_rate_hz"), json.value("force_sample_rate", false), number("threshold_volts"),
           number("hysteresis_volts")},
          time("given_kernel_cost_ns"),
          instant("from_ns"),
          instant("until_ns"),
          time("min_pulse_ns")};
}

void write_recording_options(Json& json, const task_pins::Options& options) {
  if (options.file.sample_rate_hz) json["given_sample_rate_hz"] = *options.file.sample_rate_hz;
  if (options.file.force_sample_rate) json["force_sample_rate"] = true;
  if (options.file.threshold_volts) json["threshold_volts"] = *options.file.threshold_volts;
  if (options.file.hysteresis_volts) json["hysteresis_volts"] = *options.file.hysteresis_volts;
  if (options.kernel_cost) json["given_kernel_cost_ns"] = options.kernel_cost->count();
  if (options.from) json["from_ns"] = options.from->time_since_epoch().count();
  if (options.until) json["until_ns"] = options.until->time_since_epoch().count();
  if (options.min_pulse) json["min_pulse_ns"] = options.min_pulse->count();
}

std::optional<Manifest> decode(const Json& json) {
  Manifest manifest;
  const auto kind = std::ranges::find(kind_names, json.at("laxity").get<std::string>());
  if (kind == kind_names.end()) return std::nullopt;
  manifest.kind = static_cast<Manifest::Kind>(kind - kind_names.begin());
  json.at("name").get_to(manifest.name);
  json.at("files").get_to(manifest.files);
  if (json.contains("runs")) json["runs"].get_to(manifest.runs);
  json.at("finished").get_to(manifest.finished);
  for (const auto& piece : json.at("evidence").items()) {
    if (!stays_inside(piece.key())) return std::nullopt;
    manifest.evidence.push_back({piece.key(), piece.value().at("bytes"), piece.value().at("sha256")});
  }
  json.at("virtual").get_to(manifest.is_virtual);
  json.at("nonce").get_to(manifest.nonce);
  manifest.recording = read_recording_options(json);
  if (json.contains("failure")) manifest.failure = json["failure"].get<std::string>();
  json.at("shortfalls").get_to(manifest.shortfalls);
  for (const auto& fact : json.at("provenance").items()) {
    manifest.provenance.emplace_back(fact.key(), fact.value().get<std::string>());
  }
  if (!std::ranges::all_of(manifest.files, stays_inside) || !std::ranges::all_of(manifest.runs, stays_inside))
    return std::nullopt;
  return manifest;
}

std::string utc_now() {
  const std::time_t now = std::time(nullptr);
  std::tm parts{};
  std::array<char, 32> text{};
  return {text.data(), std::strftime(text.data(), text.size(), "%FT%TZ", gmtime_r(&now, &parts))};
}

}  // namespace

std::vector<std::string> result_files() {
  return {"report.json", "junit.xml", "summary.md", "report.html", file::perfetto, file::jobs};
}

std::vector<std::string> evidence_files(bool with_own_image) {
  std::vector<std::string> names = {file::plan,     file::fixture, file::calibration,
                                    file::scenario, file::uart,    file::pins};
  if (with_own_image) names.emplace_back(file::firmware);
  return names;
}

std::vector<std::string> run_files(bool with_own_image) {
  std::vector<std::string> names = result_files();
  std::ranges::move(evidence_files(with_own_image), std::back_inserter(names));
  names.emplace_back(file::probe_log);
  return names;
}

std::vector<std::string> suite_files() { return {"junit.xml", "summary.md", "index.html"}; }

bool Manifest::lists(const std::string& file_name) const { return std::ranges::count(files, file_name) > 0; }

const Manifest::Piece* Manifest::piece(std::string_view file_name) const {
  const auto found = std::ranges::find(evidence, file_name, &Piece::name);
  return found == evidence.end() ? nullptr : &*found;
}

std::string Manifest::fact(std::string_view key) const {
  for (const auto& [known, value] : provenance) {
    if (known == key) return value;
  }
  return {};
}

Manifest begin_manifest(Manifest::Kind kind, std::string name, std::vector<std::string> files) {
  return {.kind = kind,
          .name = std::move(name),
          .files = std::move(files),
          .provenance = {{"started", utc_now()}, {"recorded_by", fmt::format("laxity {}", version())}}};
}

Manifest begin_suite(std::vector<std::string> runs) {
  Manifest manifest = begin_manifest(Manifest::Kind::collection, "suite", suite_files());
  manifest.runs = std::move(runs);
  return manifest;
}

void write_manifest(const std::filesystem::path& folder, const Manifest& manifest) {
  Json json;
  json["format"] = format_version;
  json["laxity"] = kind_names[index(manifest.kind)];
  json["name"] = manifest.name;
  json["files"] = manifest.files;
  if (!manifest.runs.empty()) json["runs"] = manifest.runs;
  json["finished"] = manifest.finished;
  json["evidence"] = Json::object();
  for (const Manifest::Piece& piece : manifest.evidence) {
    json["evidence"][piece.name]["bytes"] = piece.bytes;
    json["evidence"][piece.name]["sha256"] = piece.sha256;
  }
  json["virtual"] = manifest.is_virtual;
  json["nonce"] = manifest.nonce;
  write_recording_options(json, manifest.recording);
  if (manifest.failure) json["failure"] = *manifest.failure;
  json["shortfalls"] = manifest.shortfalls;
  json["provenance"] = Json::object();
  for (const auto& [key, value] : manifest.provenance) json["provenance"][key] = value;
  write_file(folder / file::manifest, sealed(std::move(json)));
}

std::optional<Manifest> read_manifest(const std::filesystem::path& folder) {
  const std::filesystem::path path = folder / file::manifest;
  std::error_code error;
  if (std::filesystem::file_size(path, error) > manifest_size_limit || error) return std::nullopt;
  const Json json = parse(read_file(path, manifest_size_limit));
  const bool intact = holds(json);
  try {
    if (intact && json.at("format").get<int>() > format_version) {
      throw InputError(Place{path.string()},
                       fmt::format("format: {} is newer than this laxity reads ({}); upgrade laxity",
                                   json["format"].get<int>(), format_version));
    }
    std::optional<Manifest> manifest = decode(json);
    if (manifest) manifest->intact = intact;
    return manifest;
  } catch (const Json::exception&) {
    return std::nullopt;
  }
}

std::vector<std::string> runs_of_suite(const std::filesystem::path& folder) {
  return read_manifest(folder).value_or(Manifest{}).runs;
}

Manifest::Piece stamp(const std::filesystem::path& folder, const std::string& file_name) {
  return {file_name, std::filesystem::file_size(folder / file_name), sha256_of_file(folder / file_name)};
}

std::optional<std::string> find_damage(const std::filesystem::path& folder, const Manifest::Piece& piece) {
  std::error_code error;
  const std::uintmax_t bytes = std::filesystem::file_size(folder / piece.name, error);
  if (error) return fmt::format("{} is missing from the run's folder.", piece.name);
  if (bytes != piece.bytes) {
    return fmt::format("{} was {} after the run: it has {} bytes, and had {}.", piece.name,
                       bytes < piece.bytes ? "cut" : "changed", bytes, piece.bytes);
  }
  if (sha256_of_file(folder / piece.name) == piece.sha256) return std::nullopt;
  return fmt::format("{} was changed after the run: its SHA-256 is not the recorded one.", piece.name);
}

std::string seal(std::string_view json, const std::string& key) {
  Json wrapper;
  wrapper["format"] = format_version;
  wrapper["key"] = key;
  wrapper["content"] = parse(json);
  return sealed(std::move(wrapper));
}

std::optional<std::string> unseal(std::string_view text, const std::string& key) {
  Json wrapper = parse(text);
  if (!holds(wrapper) || wrapper["format"] != format_version || wrapper["key"] != key) return std::nullopt;
  return dump(wrapper["content"]);
}

}  // namespace laxity::engine
