// Tells the formats apart by their content, since names get changed.
#include "evidence/capture/recording.hpp"

#include <array>
#include <fstream>

#include "evidence/capture/formats.hpp"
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

std::unique_ptr<Recording> open_by_content(const std::filesystem::path& path, std::optional<double> rate_hz) {
  const Place place{path.string()};
  if (std::error_code ignored; std::filesystem::is_other(path, ignored)) {
    throw InputError(place, "is a pipe or a device; save the recording to a file");
  }
  text::LineReader lines(path);
  const std::string magic = first_bytes(path);
  if (magic.starts_with("PK\3\4") || magic.starts_with("PK\5\6")) return open_sr(path, rate_hz);
  if (magic.starts_with("\x1f\x8b")) throw InputError(place, "is packed with gzip; unpack it first");
  if (magic == "<SALEAE>") throw InputError(place, "is Saleae's binary format; export the raw data as CSV");
  if (magic.empty() && !lines.next()) throw InputError(place, "is empty");
  return is_vcd(text::LineReader(path)) ? open_vcd(std::move(lines), rate_hz)
                                        : open_csv(std::move(lines), rate_hz);
}

}  // namespace

std::unique_ptr<Recording> open_recording(const std::filesystem::path& path, const ReadOptions& options) {
  auto recording = open_by_content(path, options.sample_rate_hz);
  if (recording->channels().empty()) throw InputError({path.string()}, "has no one-bit logic channel");
  return recording;
}

}  // namespace laxity::capture
