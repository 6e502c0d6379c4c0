// Tells the formats apart by their content, since names get changed.
#include "evidence/capture/recording.hpp"

#include <array>
#include <fstream>

#include "evidence/capture/formats.hpp"
#include "evidence/capture/logic2_binary.hpp"
#include "support/archive/zip_reader.hpp"
#include "support/text/csv.hpp"
#include "support/text/words.hpp"

namespace laxity::capture {
namespace {

std::string first_bytes(const std::filesystem::path& path) {
  std::array<char, 8> bytes{};
  std::ifstream file(path, std::ios::binary);
  file.read(bytes.data(), bytes.size());
  return {bytes.data(), static_cast<std::size_t>(file.gcount())};
}

bool is_vcd(text::LineReader lines) {
  while (const auto line = lines.next()) {
    const std::string word = text::fold(line->substr(0, 200));
    for (const std::string_view keyword : {"$date", "$version", "$comment", "$timescale", "$scope", "$var"}) {
      if (word.starts_with(keyword)) return true;
    }
    if (static_cast<std::size_t>(lines.place().line) > text::CsvReader::max_title_lines) break;
  }
  return false;
}

bool is_dsview_session(const std::filesystem::path& path) {
  const archive::ZipReader zip(path);
  return zip.find("header") && !zip.find("metadata");
}

bool is_logic2_export(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::is_directory(path, ignored) || first_bytes(path) == logic2_magic;
}

std::unique_ptr<RecordingReader> open_by_content(const std::filesystem::path& path,
                                                 const ReadOptions& options) {
  const Place place{path.string()};
  if (std::error_code ignored; std::filesystem::is_other(path, ignored)) {
    throw InputError(place, "is a pipe or a device; save the recording to a file");
  }
  if (is_logic2_export(path)) return open_logic2(logic2_files(path), options);
  const auto open = [&path] { return text::LineReader(path); };
  const std::string magic = first_bytes(path);
  if (magic.starts_with("PK\3\4") || magic.starts_with("PK\5\6"))
    return is_dsview_session(path) ? open_dsl(path, options) : open_sr(path, options);
  if (magic.starts_with("\x1f\x8b")) throw InputError(place, "is packed with gzip; unpack it first");
  if (magic.empty() && !open().next()) throw InputError(place, "is empty");
  return is_vcd(open()) ? open_vcd(open(), options) : open_csv(open, options);
}

}  // namespace

std::unique_ptr<Recording> open_recording(const std::filesystem::path& path, const ReadOptions& options) {
  auto recording = open_by_content(path, options);
  if (recording->channels().empty()) throw InputError({path.string()}, "has no one-bit logic channel");
  if ((options.threshold_volts || options.hysteresis_volts) && !recording->applies_threshold())
    recording->warn("No analog column was read, so --threshold and --hysteresis have no effect.");
  return recording;
}

std::vector<RecordingFile> recording_files(const std::filesystem::path& path) {
  if (!is_logic2_export(path)) return {{path, ""}};
  std::vector<RecordingFile> files;
  for (const Logic2File& file : logic2_files(path))
    files.push_back({file.path, logic2_file_name(file.channel)});
  return files;
}

}  // namespace laxity::capture
