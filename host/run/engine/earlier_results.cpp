#include "run/engine/earlier_results.hpp"

#include <unistd.h>

#include <algorithm>

#include "run/engine/folder.hpp"
#include "run/engine/stamps.hpp"
#include "support/base/errors.hpp"
#include "support/base/files.hpp"
#include "support/base/sha256.hpp"

namespace laxity::engine {
namespace {

namespace fs = std::filesystem;

// A hidden file has one of these before its name. The second sort is kept in the end.
constexpr std::string_view replaced_prefix = ".laxity-replaced=";
constexpr std::string_view doubtful_prefix = ".laxity-doubtful=";

// A hunt or a soak, which names its plans only as it finds them.
bool is_search(const Manifest& manifest) {
  return manifest.kind == Manifest::Kind::collection && manifest.files.empty();
}

bool is_found_plan(const std::string& name) {
  return name.ends_with(".yaml") && name != file::plan && name != file::fixture;
}

std::vector<fs::path> entries_of(const fs::path& folder) {
  std::error_code none_if_absent;
  return {fs::directory_iterator(folder, none_if_absent), fs::directory_iterator()};
}

bool has_hidden_results(const fs::path& folder) {
  return is_there(folder / (std::string(replaced_prefix) + file::manifest));
}

// Calls visit(hidden file, its own place).
template <typename Visit>
void for_each_hidden(const fs::path& folder, std::string_view prefix, Visit visit) {
  for (const fs::path& entry : entries_of(folder)) {
    const std::string name = entry.filename();
    if (name.starts_with(prefix)) visit(entry, folder / name.substr(prefix.size()));
  }
}

struct Fates {
  std::vector<std::pair<std::string, std::string_view>> to_hide;  // each with its prefix
  std::vector<std::string> staying;
};

Fates decide_fates(const fs::path& folder, const Manifest& earlier, const Manifest& coming,
                   const Safeguards& safeguards) {
  const auto refuse = [&](const std::string& name, const std::string& why) {
    throw InputError(Place{(folder / name).string()},
                     why + " and would be overwritten; move it, or choose another --out");
  };
  const std::string changed = "was changed since Laxity wrote it,";
  if (!earlier.intact) refuse(file::manifest, changed);
  const Stamps stamps(folder, earlier);
  Fates fates;
  for (const std::string& name : earlier.files) {
    if (name == file::manifest || !is_there(folder / name)) continue;
    const bool needed = is_search(coming) ? is_found_plan(name) : coming.lists(name);
    const bool is_input = safeguards.inputs.contains(folder / name);
    const FileState state = stamps.state_of(name);
    if (needed && state == FileState::changed) refuse(name, changed);
    if (needed && is_input) {
      const auto digest = safeguards.digests.find(name);
      if (digest == safeguards.digests.end() || digest->second != sha256_of_file(folder / name))
        refuse(name, "is an input of this command,");
      fates.staying.push_back(name);
    } else if (!needed && (is_input || is_found_plan(name) || state != FileState::as_written)) {
      if (state == FileState::as_written) fates.staying.push_back(name);
    } else {
      fates.to_hide.emplace_back(name, state == FileState::as_written ? replaced_prefix : doubtful_prefix);
    }
  }
  return fates;
}

void remove_drafts(const fs::path& folder) {
  for (const fs::path& entry : entries_of(folder)) {
    if (drafted_name(entry)) unlink(entry.c_str());
  }
}

}  // namespace

void require_free(const fs::path& path) {
  if (!is_there(path)) return;
  throw InputError(Place{path.string()},
                   "is not from an earlier run and would be overwritten; move it, or choose another --out");
}

std::vector<std::string> hide_earlier(const fs::path& folder, const Manifest& coming,
                                      const Safeguards& safeguards) {
  const std::optional<Manifest> earlier = read_manifest(folder);
  if (!earlier) require_free(folder / file::manifest);
  for (const std::string& name : coming.files) {
    if (!earlier || (name != file::manifest && !earlier->lists(name))) require_free(folder / name);
  }
  Fates fates = earlier ? decide_fates(folder, *earlier, coming, safeguards) : Fates{};

  discard_earlier(folder);
  remove_drafts(folder);
  if (!earlier) return {};
  const auto hidden = [&](const std::string& name, std::string_view prefix) {
    return folder / (std::string(prefix) + name);
  };
  for (const auto& [name, prefix] : fates.to_hide) move_file(folder / name, hidden(name, prefix));
  // These stay until they are replaced, so that a clearing that is cut short can be taken up again.
  for (const char* name : {file::manifest, stamps_file}) {
    if (!is_there(folder / name)) continue;
    write_file(hidden(name, replaced_prefix), read_file(folder / name, SIZE_MAX));
    fs::last_write_time(hidden(name, replaced_prefix), fs::last_write_time(folder / name));
  }
  return std::move(fates.staying);
}

void restore_earlier(const fs::path& folder) {
  if (has_hidden_results(folder)) remove_file(folder / stamps_file);
  for (const std::string_view prefix : {replaced_prefix, doubtful_prefix})
    for_each_hidden(folder, prefix, move_file);
}

bool discard_earlier(const fs::path& folder) {
  const bool any = has_hidden_results(folder);
  for_each_hidden(folder, doubtful_prefix, keep_as_earlier);
  for_each_hidden(folder, replaced_prefix,
                  [](const fs::path& hidden, const fs::path&) { remove_file(hidden); });
  return any;
}

void remove_results(const fs::path& folder) {
  const std::optional<Manifest> manifest = fs::is_symlink(folder) ? std::nullopt : read_manifest(folder);
  if (!manifest || !manifest->intact) return;
  const FolderLock lock(folder);
  for (const std::string& run : manifest->runs) remove_results(folder / run);
  if (!fs::is_symlink(folder / file::attempts)) {
    for (const fs::path& attempt : entries_of(folder / file::attempts)) remove_results(attempt);
    rmdir((folder / file::attempts).c_str());
  }
  // All are looked at first, since the state of one can depend on another's time.
  const Stamps stamps(folder, *manifest);
  std::vector<std::string> names = manifest->files;
  std::erase_if(names, [&](const std::string& name) {
    return !is_there(folder / name) || stamps.state_of(name) != FileState::as_written;
  });
  names.insert(names.end(), {stamps_file, file::manifest});
  discard_earlier(folder);
  remove_drafts(folder);
  for (const std::string& name : names) remove_file(folder / name);
  rmdir(folder.c_str());
}

}  // namespace laxity::engine
