#include "run/engine/stamps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "support/base/errors.hpp"
#include "support/base/files.hpp"

namespace laxity::engine {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t stamps_size_limit = 16 << 20;

// Stamps that were left beside another run's manifest do not count.
std::string key_of(const Manifest& manifest) { return "stamps " + manifest.fact("started"); }

fs::file_time_type last_written(const fs::path& file) {
  std::error_code earliest_if_absent;
  return fs::last_write_time(file, earliest_if_absent);
}

}  // namespace

Stamps::Stamps(fs::path folder, const Manifest& manifest) : folder_(std::move(folder)), manifest_(manifest) {
  std::error_code absent;
  if (fs::file_size(folder_ / stamps_file, absent) > stamps_size_limit || absent) return;
  const std::optional<std::string> text =
      unseal(read_file(folder_ / stamps_file, stamps_size_limit), key_of(manifest));
  if (!text) return;
  try {
    for (const nlohmann::json& entry : nlohmann::json::parse(*text))
      stamps_.push_back({entry.at("name"), entry.at("bytes"), entry.at("sha256")});
  } catch (const nlohmann::json::exception&) {
    stamps_.clear();
  }
}

bool Stamps::has(const std::string& name) const {
  return std::ranges::count(stamps_, name, &Manifest::Piece::name) > 0;
}

FileState Stamps::state_of(const std::string& name) const {
  if (!fs::is_regular_file(fs::symlink_status(folder_ / name))) return FileState::changed;
  const auto own = std::ranges::find(stamps_, name, &Manifest::Piece::name);
  if (const Manifest::Piece* piece = own != stamps_.end() ? &*own : manifest_.piece(name))
    return find_damage(folder_, *piece) ? FileState::changed : FileState::as_written;
  if (!manifest_.finished) return FileState::as_written;
  const auto written =
      std::max(last_written(folder_ / file::manifest), last_written(folder_ / "report.json"));
  return last_written(folder_ / name) > written ? FileState::maybe_changed : FileState::as_written;
}

void Stamps::add(const std::vector<std::string>& names) {
  for (const std::string& name : names) {
    std::erase_if(stamps_, [&](const Manifest::Piece& piece) { return piece.name == name; });
    if (!manifest_.piece(name) && fs::is_regular_file(folder_ / name))
      stamps_.push_back(stamp(folder_, name));
  }
  nlohmann::json entries = nlohmann::json::array();
  for (const Manifest::Piece& piece : stamps_)
    entries.push_back({{"name", piece.name}, {"bytes", piece.bytes}, {"sha256", piece.sha256}});
  write_file(folder_ / stamps_file,
             seal(entries.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace), key_of(manifest_)));
}

void keep_as_earlier(const fs::path& file, const fs::path& place) {
  for (int number = 1;; ++number) {
    const fs::path kept = place.parent_path() / fmt::format("{}.earlier{}{}", place.stem().string(),
                                                            number == 1 ? "" : fmt::format("-{}", number),
                                                            place.extension().string());
    if (!is_there(kept)) return move_file(file, kept);
  }
}

}  // namespace laxity::engine
