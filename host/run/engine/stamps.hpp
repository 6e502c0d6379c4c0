// Tells the files that are still as Laxity wrote them from those that somebody has changed since.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "run/engine/manifest.hpp"

namespace laxity::engine {

// Apart from the manifest, which must not change when a run is judged again.
inline constexpr char stamps_file[] = ".laxity-stamps.json";

enum class FileState {
  as_written,
  changed,
  maybe_changed,  // it has no stamp, as in a folder of the first release, and is newer than the results
};

class Stamps {
 public:
  // The manifest is the folder's, and must outlive this.
  Stamps(std::filesystem::path folder, const Manifest& manifest);

  bool has(const std::string& name) const;
  // Of a file that the manifest lists, and that is there.
  FileState state_of(const std::string& name) const;
  // Stamps those of the files that are there, as they are now, and stores all stamps.
  void add(const std::vector<std::string>& names);

 private:
  std::filesystem::path folder_;
  const Manifest& manifest_;
  std::vector<Manifest::Piece> stamps_;
};

// Moves a file to a free name beside `place`: report.earlier.html, report.earlier-2.html and so on.
// No manifest lists those, so nothing ever removes them.
void keep_as_earlier(const std::filesystem::path& file, const std::filesystem::path& place);

}  // namespace laxity::engine
